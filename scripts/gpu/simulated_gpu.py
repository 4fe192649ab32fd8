"""A GPU of the mock that computes nothing: its launches take an estimated time, and return recorded results.

The results are those that the CPU gave for the same plans, so the host does just what it would on a real GPU.
"""

import ctypes
import math
import threading
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts._terms import Array
from gpu_ddts.backends.contract import Plan
from gpu_ddts.backends.gpu.launch_budget import PROGRESS
from .emulator import plug_in
from .emulator.gpu import Gpu, memory_at
from .estimate import A100, Estimate

BUS_BYTES_PER_SECOND = 10e9  # from and to memory that is not pinned. A copy does not count as busy
INLINE_BYTES = 64 << 10  # a larger upload waits for its stream


class Round(NamedTuple):
    scores: Array
    moves: Array
    packed: Array  # uint32 [trajectory, word]


@dataclass
class Step:
    """A launch, or an event, which takes no time."""

    stream: int
    queued_at: float
    seconds: float = 0.0
    time: float | None = None  # of its end, once it has begun
    behind: "Step | None" = None  # of another stream


class SimulatedGpu(Gpu):
    """It runs one launch at a time, from the stream that has been ready longest."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._queues: dict[int, deque[Step]] = defaultdict(deque)
        self._ready_at: dict[int, float] = defaultdict(float)
        self._lock, self._free_at, self.busy_seconds = threading.RLock(), 0.0, 0.0
        self._by_key: dict[int, Round] = {}
        self._current: dict[int, Round] = {}  # by stream
        self._recorded: Iterator[Round] = iter(())

    def replay(self, rounds: list[Round], estimate: Estimate, scale: float) -> None:
        self._recorded, self._estimate, self._scale, self.busy_seconds = iter(rounds), estimate, scale, 0.0

    def expect(self, plan: Plan) -> None:
        own = next(self._recorded)
        self._by_key |= {
            int(records["key"][0]): own for records in (plan.rules, plan.schedules) if len(records)
        }

    def _ready(self, step: Step) -> float:
        behind = 0.0 if step.behind is None else step.behind.time or math.inf
        return max(step.queued_at, self._ready_at[step.stream], behind)

    def _advance(self, now: float) -> None:
        while heads := [own[0] for own in self._queues.values() if own and self._ready(own[0]) < math.inf]:
            step = min(heads, key=lambda own: (own.seconds > 0, self._ready(own)))
            begins = max(self._ready(step), self._free_at if step.seconds else 0)
            if step.seconds and begins > now:
                return
            step.time = self._ready_at[step.stream] = begins + step.seconds
            self._free_at = step.time if step.seconds else self._free_at
            self._queues[step.stream].popleft()

    def _seconds_before(self, mark: Step) -> float:
        """Of the launches that must still begin before it."""
        steps = [own for own in self._queues[mark.stream] if own.queued_at <= mark.queued_at]
        return sum(own.seconds + (self._seconds_before(own.behind) if own.behind else 0) for own in steps)

    def queue_behind(self, stream: int, mark: Step) -> None:
        with self._lock:
            if mark.stream != stream:
                self.mark(stream).behind = mark

    def mark(self, stream: int, seconds: float = 0.0) -> Step:
        with self._lock:
            self._queues[stream].append(step := Step(stream, time.perf_counter(), seconds))
            return step

    def wait(self, mark: Step, sleeps: bool) -> None:
        while True:
            with self._lock:
                self._advance(now := time.perf_counter())
                earliest = self._free_at + self._seconds_before(mark) if mark.time is None else mark.time
            if earliest <= now and mark.time is not None:
                return
            time.sleep(max(earliest - now, 0))

    def _copy(self, target: int, origin: int, size: int) -> None:
        ends = time.perf_counter() + size / BUS_BYTES_PER_SECOND
        ctypes.memmove(target, origin, size)
        if size > INLINE_BYTES:
            time.sleep(max(ends - time.perf_counter(), 0))

    def upload(self, stream: int, target: int, origin: int, size: int) -> None:
        if size > INLINE_BYTES:
            self.wait(self.mark(stream), False)
        self._copy(target, origin, size)

    def download(self, stream: int, target: int, origin: int, size: int) -> None:
        self.wait(self.mark(stream), False)
        self._copy(target, origin, size)

    def launch(self, stream: int, kernel: str, shape: tuple[int, int, int], parameters: int) -> None:
        """Its results are in place at once. No host code reads them before it has waited."""
        places = (ctypes.c_size_t * len(self.signatures[kernel])).from_address(parameters)
        seconds = self._scale * self._run(stream, kernel, shape[0], _Arguments(places))
        self.busy_seconds += seconds
        self.mark(stream, seconds + 1e-9 * bool(self._scale))

    def _run(self, stream: int, kernel: str, blocks: int, given: "_Arguments") -> float:
        if kernel.startswith("anneal_sliced"):
            self._current[stream] = self._by_key[given.key(10)]
            return blocks * (given.number(1) - given.number(0) + given.number(2)) * self._estimate.slice_sweep
        if kernel == "anneal_deep":
            return (given.number(1) - given.number(0)) * self._estimate.deep_sweep(blocks // given.number(2))
        if kernel.startswith("search"):
            return self._search(self._current[stream], given)
        if kernel == "inherit":
            self._current[stream] = self._by_key[given.key(1)]
        elif kernel in ("select_replicas", "finish_deep"):
            own = self._current[stream]
            given.fill(-2, own.packed)
            given.fill(-1, 2 * own.scores if kernel == "finish_deep" else own.scores.astype(np.int32))
        elif kernel == "gather_rows":
            width, rows = given.number(0), given.array(1, 4 * blocks).view(np.int32)
            given.fill(3, given.array(2, width * (int(rows.max()) + 1)).reshape(-1, width)[rows])
        return 0.0

    def _search(self, own: Round, given: "_Arguments") -> float:
        at = given.array(-1, len(own.moves) * PROGRESS.itemsize).view(PROGRESS)
        made = np.minimum(own.moves - at["moves"], given.number(0))
        at["moves"] += made
        at["best_score"], at["best_at"] = (
            own.scores,
            np.where(at["moves"] < own.moves, at["moves"], -(1 << 30)),
        )
        if (at["moves"] == own.moves).any():
            given.fill(-3, own.packed)
        return float(made.sum()) * self._estimate.move


def simulated_a100() -> SimulatedGpu:
    """As GPU 0, before CuPy is imported."""
    gpu: SimulatedGpu = plug_in(kind=SimulatedGpu, memory=A100.memory, multiprocessors=A100.multiprocessors)
    return gpu


class _Arguments(NamedTuple):
    places: Any

    def number(self, index: int) -> int:
        return ctypes.c_int.from_address(self.places[index]).value

    def array(self, index: int, size: int) -> Array:
        return memory_at(ctypes.c_size_t.from_address(self.places[index]).value, size)

    def key(self, index: int) -> int:
        """Of the first rule or schedule."""
        return ctypes.c_uint64.from_address(ctypes.c_size_t.from_address(self.places[index]).value).value

    def fill(self, index: int, content: Array) -> None:
        self.array(index, content.nbytes)[:] = content.view(np.uint8).ravel()
