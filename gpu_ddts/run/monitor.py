"""How far a run has come, in the user's terms: the best solution, its history, the bound and the counters."""

import threading
from dataclasses import dataclass, field

from .._result import Number, Progress
from .._terms import Array
from ..core.control import Control
from ..core.model import Model


@dataclass(frozen=True)
class Incumbent:
    objective: Number
    bits: Array


@dataclass
class Monitor:
    model: Model
    control: Control
    target: float | None
    best: Incumbent | None = None
    history: list[tuple[float, Number]] = field(default_factory=list)
    bound: Number | None = None
    proven: bool = False  # by presolve
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    earlier_seconds: float = 0.0  # spent before the checkpoint that this run resumes
    lock: threading.RLock = field(default_factory=threading.RLock)

    def elapsed(self) -> float:
        return self.earlier_seconds + self.control.clock.seconds()

    def offer(self, bits: Array, wins_ties: bool = False) -> None:
        objective, sign = self.model.objective(bits), self.model.sign
        with self.lock:
            better = self.best is None or sign * objective > sign * self.best.objective
            if better:
                self.history.append((self.elapsed(), objective))
            if better or (wins_ties and self.best is not None and objective == self.best.objective):
                self.best = Incumbent(objective, bits)
            self._check_goals()
        self.control.changed.set()

    def offer_bound(self, bound: Number) -> None:
        with self.lock:
            if self.bound is None or self.model.sign * bound < self.model.sign * self.bound:
                self.bound = bound
                self._check_goals()

    def is_optimal(self) -> bool:
        return self.best is not None and (self.proven or self.best.objective == self.bound)

    def _check_goals(self) -> None:
        sign = self.model.sign
        if self.is_optimal():
            self.control.end("optimal")
        elif self.best and self.target is not None and sign * self.best.objective >= sign * self.target:
            self.control.end("target")

    def progress(self) -> Progress | None:
        best = self.best
        if best is None:
            return None
        solution = self.model.values(best.bits)
        return Progress(best.objective, solution, self.elapsed(), self.rounds, self.moves, self.bound)
