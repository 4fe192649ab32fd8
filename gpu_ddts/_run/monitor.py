"""What the threads of a run share: the clock, the best solution in the user's terms, and the stop flag."""

import threading
import time
from dataclasses import dataclass, field

import numpy as np

from .._problem import Problem
from .._result import Number, Progress
from .._terms import Array


@dataclass(frozen=True)
class Incumbent:
    objective: Number
    bits: Array


@dataclass
class Monitor:
    problem: Problem
    target: float | None
    best: Incumbent | None = None
    history: list[tuple[float, Number]] = field(default_factory=list)
    bound: Number | None = None
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    earlier_seconds: float = 0.0  # spent before the checkpoint that this run resumes
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))
    changed: threading.Event = field(default_factory=threading.Event)
    interrupted: threading.Event = field(default_factory=threading.Event)  # Ctrl-C, even after the end
    _started: float | None = None
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def start_clock(self) -> None:
        self._started = time.perf_counter()
        self.changed.set()

    def own_seconds(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started

    def elapsed(self) -> float:
        return self.earlier_seconds + self.own_seconds()

    def end(self, reason: str) -> None:
        """The first reason stands."""
        with self._lock:
            self.reason = self.reason or reason
            self.stop[0] = 1
        self.changed.set()

    def offer(self, bits: Array, wins_ties: bool = False) -> None:
        objective, sign = self.problem._objective(bits), self.problem._sign
        with self._lock:
            better = self.best is None or sign * objective > sign * self.best.objective
            if better:
                self.history.append((self.elapsed(), objective))
            if better or (wins_ties and self.best is not None and objective == self.best.objective):
                self.best = Incumbent(objective, bits)
            self.check_goals()
        self.changed.set()

    def meets_bound(self) -> bool:
        return self.best is not None and self.best.objective == self.bound

    def check_goals(self) -> None:
        sign = self.problem._sign
        if self.meets_bound():
            self.end("optimal")
        elif self.best and self.target is not None and sign * self.best.objective >= sign * self.target:
            self.end("target")

    def progress(self) -> Progress | None:
        best = self.best
        if best is None:
            return None
        solution = self.problem._values(best.bits)
        return Progress(best.objective, solution, self.elapsed(), self.rounds, self.moves, self.bound)
