"""The options of a run, checked before any work is done."""

import math
import numbers
import os
import re
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .limits import MAX_STARTS, MAX_THREADS, MAX_TOP

DEFAULT_SECONDS = 10.0
_DEVICE = re.compile(r"auto|cpu|gpu(:\d{1,4}(,\d{1,4})*)?")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_whole(name: str, value: Any, lowest: int, highest: int) -> None:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (is_whole and lowest <= int(value) <= highest):
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")


def check_seconds(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}")


@dataclass(frozen=True)
class Options:
    """The keywords of `solve` that say how to search."""

    starts: int | None = None
    device: str = "auto"
    strategy: str = "auto"
    time_limit: float | None = None
    rounds: int | None = None
    target: float | None = None
    seed: int | None = None
    threads: int | None = None
    top: int = 1
    bound: bool = False
    highs: bool = True
    prove: bool = False
    patience: float | None = None
    certifies: bool = False  # whether the run is to write a certificate
    # What benchmarks switch off: "presolve", "annealing", "recombination", "proofs", or any name in a
    # result's statistics.
    without: frozenset[str] = frozenset()
    is_tied_to_rounds: bool = False  # whether the run has a checkpoint, a cluster or a device of its own

    def __post_init__(self) -> None:
        ranges = {
            "starts": (1, MAX_STARTS),
            "rounds": (1, 2**62),
            "seed": (0, 2**64 - 1),
            "threads": (1, MAX_THREADS),
        }
        for name, (lowest, highest) in ranges.items():
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), lowest, highest)
                object.__setattr__(self, name, int(getattr(self, name)))
        check_whole("top", self.top, 1, MAX_TOP)
        if self.time_limit is not None:
            check_seconds("the time limit", self.time_limit)
        if self.patience is not None:
            check_seconds("the patience", self.patience)
        object.__setattr__(self, "bound", self.bound or self.prove)
        is_finite = isinstance(self.target, numbers.Real) and abs(self.target) < math.inf
        if self.target is not None and not is_finite:
            raise InputError(f"the target must be a finite number or 'best', not {self.target!r}")
        if self.strategy not in ("auto", "paper"):
            raise InputError(f"the strategy must be 'auto' or 'paper', not {self.strategy!r}")
        if not (isinstance(self.device, str) and _DEVICE.fullmatch(self.device)):
            choices = "'auto', 'cpu', 'gpu' or like 'gpu:0,1'"
            raise InputError(f"the device must be {choices}, not {self.device!r}")

    @property
    def is_repeatable(self) -> bool:
        """Whether the same seed must give the same solution, so that no choice may depend on the clock."""
        return self.rounds is not None

    @property
    def shows_bound(self) -> bool:
        """Whether the result has the best bound that the run has proven."""
        return self.bound or self.certifies

    @property
    def needs_rounds(self) -> bool:
        """Whether the run asks for something that only the round loop gives, however short it is."""
        asks_for_more = self.is_repeatable or self.starts is not None or self.top > 1 or self.shows_bound
        return asks_for_more or self.is_tied_to_rounds or self.device.startswith("gpu")

    @property
    def reduces(self) -> bool:
        """Whether presolve applies."""
        return self.strategy == "auto" and "presolve" not in self.without

    @property
    def tries_proofs(self) -> bool:
        """Whether the exact methods beyond enumeration are tried. They end a run by the clock."""
        return self.prove or (self.reduces and not self.is_repeatable and "proofs" not in self.without)

    @property
    def horizon(self) -> float:
        """The seconds of which optional steps get their shares. A repeatable run cuts none short."""
        return math.inf if self.is_repeatable else min(self.seconds, self.patience or math.inf)

    @property
    def seconds(self) -> float:
        """The time limit. There is a default only if nothing else would end the run."""
        if self.time_limit is not None:
            return float(self.time_limit)
        return DEFAULT_SECONDS if not self.rounds and self.patience is None else math.inf
