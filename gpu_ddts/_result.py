"""What a run returns, and what it shows while it runs."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._terms import Array
from .core.files import FilePath, atomically

FORMAT_VERSION = 1
Number = int | float


@dataclass(frozen=True, eq=False)
class Progress:
    """The best so far, as a callback sees it."""

    objective: Number
    solution: Array = field(repr=False)
    elapsed: float
    rounds: int
    moves: int
    bound: Number | None
    feasible: bool = True
    sweeps: int = 0


@dataclass(frozen=True, eq=False)
class Result:
    """Every objective here was computed from its solution, on the user's own problem."""

    instance: str | None
    sense: str
    labels: Sequence[Hashable] = field(repr=False)
    objective: Number
    solution: Array = field(repr=False)  # in the order of `labels`; int8, or int64 with integers or parts
    best_known: Number | None
    optimal: bool
    bound: Number | None
    device: str
    strategy: str
    seed: int
    starts: int
    rounds: int
    moves: int  # of tabu search
    sweeps: int  # of annealing, summed over trajectories
    elapsed: float
    time_to_best: float
    stop_reason: str
    history: list[tuple[float, Number]] = field(repr=False)  # (seconds, objective) of each feasible gain
    top: list[tuple[Number, Array]] = field(repr=False)  # (objective, solution), best first
    warnings: list[str] = field(repr=False)
    feasible: bool = True
    violations: dict[str, Number] = field(default_factory=dict, repr=False)  # by the broken row's name
    # "search", "highs", "greedy", "presolve", "enumeration", "exact", "initial", "checkpoint" or "trivial".
    found_by: str | None = None
    top_proven: bool = False  # whether `top` is proven to hold the best solutions that there are
    all_optima: bool = False  # likewise for every optimal one. That takes a `top` of 2 or more
    # A row for each arm and subsolver that ran, with its name, kind, seconds, calls and improvements.
    statistics: list[dict[str, Any]] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles lack the last six."""
        added = {
            "feasible": True,
            "violations": {},
            "found_by": None,
            "top_proven": False,
            "all_optima": False,
            "statistics": [],
        }
        vars(self).update({**added, **state})

    @property
    def variables(self) -> int:
        return len(self.labels)

    @property
    def assignment(self) -> dict[Hashable, int]:
        """The solution by label."""
        return dict(zip(self.labels, self.solution.tolist()))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints. A label that JSON has no type for becomes its `str`."""
        listed = {
            "solution": self.solution.tolist(),
            "labels": [label if isinstance(label, int | str) else str(label) for label in self.labels],
            "history": [list(point) for point in self.history],
            "top": [{"objective": objective, "solution": x.tolist()} for objective, x in self.top],
        }
        plain = {name: value for name, value in vars(self).items() if name not in listed}
        return {"format_version": FORMAT_VERSION, "variables": self.variables, **plain, **listed}

    def save(self, path: FilePath) -> None:
        """Write `to_dict()` as JSON, atomically."""
        with atomically(path) as file:
            file.write(json.dumps(self.to_dict()).encode() + b"\n")
