"""How far a run has come, in the user's terms: the best solution, its history, the bound and the counters."""

import math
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
    violations: dict[str, Number]
    rank: tuple[Number, Number]  # the higher the better: feasibility first


@dataclass
class Monitor:
    model: Model
    control: Control
    target: float | None
    best: Incumbent | None = None
    history: list[tuple[float, Number]] = field(default_factory=list)
    bound: Number | None = None
    proven: bool = False  # by an exact solver
    found_at: float = 0.0
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    earlier_seconds: float = 0.0  # spent before the checkpoint that this run resumes
    lock: threading.RLock = field(default_factory=threading.RLock)

    def elapsed(self) -> float:
        return self.earlier_seconds + self.control.clock.seconds()

    def offer(self, bits: Array, wins_ties: bool = False) -> None:
        objective, violations = self.model.objective(bits), self.model.violations(bits)
        rank = -sum(violations.values()), self.model.sign * objective
        with self.lock:
            better = self.best is None or rank > self.best.rank
            if better:
                self.found_at = self.elapsed()
                self.history += [] if violations else [(self.found_at, objective)]
            if better or (wins_ties and self.best is not None and rank == self.best.rank):
                self.best = Incumbent(objective, bits, violations, rank)
            self._check_goals()
        self.control.changed.set()

    def offer_bound(self, bound: Number) -> None:
        with self.lock:
            if self.bound is None or self.model.sign * bound < self.model.sign * self.bound:
                self.bound = bound
                self._check_goals()

    def is_optimal(self) -> bool:
        if self.best is None or self.best.violations:
            return False
        is_constant = self.model.rows is not None and not len(self.model.terms.weights)
        return self.proven or is_constant or self.best.objective == self.bound

    def _check_goals(self) -> None:
        best, sign = self.best, self.model.sign
        goal = math.inf if self.target is None else sign * self.target
        if self.is_optimal():
            self.control.end("optimal")
        elif best and not best.violations and sign * best.objective >= goal:
            self.control.end("target")

    def progress(self) -> Progress | None:
        best = self.best
        if best is None:
            return None
        solution = self.model.values(best.bits)
        counters = self.elapsed(), self.rounds, self.moves
        return Progress(best.objective, solution, *counters, self.bound, not best.violations)
