"""How far a run has come, in the user's terms: the best solution, the bound, and the counters."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .._result import Number, Progress
from .._terms import Array
from ..core.control import Control
from ..core.model import Model
from ..core.rational import Exact, rounded_towards
from ..presolve.constraints.narrowing import translated
from .solution import Solution


@dataclass
class Monitor:
    """The best of all that the search and the exact solvers offer. It ends the run when a goal is met."""

    model: Model
    control: Control
    target: float | None
    shows_bound: bool = True
    best: Solution | None = None
    found_by: str | None = None  # the method that first did as well
    history: list[tuple[float, Number]] = field(default_factory=list)
    limit: Exact | None = None  # proven: no feasible solution's objective, times the sign, is higher
    proven: bool = False  # by an exact solver
    is_infeasible: bool = False  # likewise
    ranking: Sequence[Array] = ()  # likewise: the best solutions, one more than are to be listed
    proof_seconds: float | None = None  # that branch and bound expects to need
    found_at: float = 0.0
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    earlier_seconds: float = 0.0  # spent before the checkpoint that this run resumes
    lock: threading.RLock = field(default_factory=threading.RLock)

    def elapsed(self) -> float:
        return self.earlier_seconds + self.control.clock.seconds()

    def offer(
        self,
        bits: Array,
        method: str = "search",
        wins_ties: bool = False,
        found_at: float | None = None,
        is_proof: bool = False,
    ) -> bool:
        """Take the solution if it is better than the best, and return whether it was."""
        solution = Solution.of(self.model, bits)
        with self.lock:
            is_better = self.best is None or solution.rank > self.best.rank
            if is_better:
                self.found_at = max(found_at or self.elapsed(), self.found_at)
                self.found_by = method
                self.history += [] if solution.violations else [(self.found_at, solution.objective)]
            if is_better or (wins_ties and self.best is not None and solution.rank == self.best.rank):
                self.best = solution
            self.proven |= is_proof  # only now, since Ctrl-C may come between any two lines
            self._check_goals()
        self.control.changed.set()
        return is_better

    def narrow(self, model: Model) -> None:
        """Go on with the same problem in fewer bits. Only an infeasible best can lie outside its bounds."""
        with self.lock:
            wider = self.model
            self.model = model
            if self.best is not None:
                self.best = Solution.of(model, translated(self.best.bits, wider, model))

    def has_searched(self) -> bool:
        """Say whether the search has any work or any solution to show yet."""
        return bool(self.rounds or self.moves or self.sweeps) or self.found_by == "search"

    def feasible_bits(self) -> Array | None:
        best = self.best
        return None if best is None or best.violations else best.bits

    def offer_bound(self, bound: Exact) -> None:
        with self.lock:
            if self.limit is None or self.model.sign * bound < self.limit:
                self.limit = self.model.sign * bound
                self._check_goals()

    @property
    def bound(self) -> Number | None:
        """Rounded outwards, unless a feasible solution attains it: then it is that one's objective."""
        if self.limit is None or not self.shows_bound:
            return None
        limit = self.limit + self.model.rounding_error
        if self.best and not self.best.violations and self.best.score == limit:
            return self.best.objective
        return rounded_towards(self.model.sign * limit, self.model.sign)

    def is_optimal(self) -> bool:
        if self.best is None or self.best.violations:
            return False
        is_constant = self.model.rows is not None and self.model.is_constant
        return self.proven or is_constant or self.best.score == self.limit

    @cached_property
    def _goal(self) -> float:
        """The least objective, times the sign, that reaches the target."""
        if self.target is None:
            return math.inf
        return self.model.sign * self.target - self.model.target_tolerance(self.target)

    def _check_goals(self) -> None:
        best = self.best
        if self.is_optimal():
            self.control.end("optimal")
        elif best and not best.violations and self.model.sign * best.objective >= self._goal:
            self.control.end("target")

    def progress(self) -> Progress | None:
        best = self.best
        if best is None:
            return None
        solution = best.values.copy()
        counters = self.elapsed(), self.rounds, self.moves
        return Progress(best.objective, solution, *counters, self.bound, not best.violations, self.sweeps)
