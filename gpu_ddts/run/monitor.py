"""How far a run has come, in the user's terms: the best solution, the bound, and the counters."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._result import Number, Progress
from .._terms import Array
from ..certificates.proof import Proof
from ..checkpoints.schema import Checkpoint
from ..core.control import Control
from ..core.model import Model
from ..core.rational import Exact, rounded_towards
from ..core.statistics import Statistics
from ..presolve.constraints.narrowing import translated
from ..subsolvers.seam.subsolver import Finding
from .solution import Solution

LEAST_VIOLATION_SECONDS = 1.0  # for so long the search goes on once the rows are proven infeasible


@dataclass
class Monitor:
    """It holds the best of all that the search and the subsolvers offer, and ends the run at its goal.

    Any thread may read its fields, but only its own methods write them.
    """

    model: Model
    control: Control
    target: float | None
    shows_bound: bool = True
    is_repeatable: bool = False

    best: Solution | None = None
    found_by: str | None = None  # the method that first did as well
    found_at: float = 0.0
    history: list[tuple[float, Number]] = field(default_factory=list)

    dual_bound: Exact | None = None  # proven: no feasible solution has a higher score
    is_exhausted: bool = False  # whether a subsolver has the best solution, if only for rounded weights
    is_proven: bool = False  # whether it has that for the user's own numbers
    is_infeasible: bool = False  # whether the rows are proven to have no solution
    ranking: Sequence[Array] = ()  # the proven best solutions, one more than are to be listed
    proof: Callable[[], Proof] | None = None  # gives the best bound that has steps for a certificate
    is_certified: bool = False  # whether that is the optimum
    proof_seconds: float | None = None  # what branch and bound expects to need

    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    earlier_seconds: float = 0.0  # spent before the checkpoint that this run resumes
    statistics: Statistics = field(default_factory=Statistics)
    lock: threading.RLock = field(default_factory=threading.RLock)

    def elapsed(self) -> float:
        return self.earlier_seconds + self.control.clock.seconds()

    def _evaluated(self, bits: Array) -> Solution:
        """The best solution comes again when its round settles, and is not evaluated twice.

        Its bits are its finder's array, which may have changed since. Its values are a copy, so they tell.
        """
        best = self.best
        if best and np.array_equal(best.bits, bits) and np.array_equal(best.values, self.model.values(bits)):
            return best
        return Solution.of(self.model, bits)

    def offer(
        self,
        bits: Array,
        method: str = "search",
        wins_ties: bool = False,
        found_at: float | None = None,
        is_proof: bool = False,
    ) -> bool:
        """Take the solution if it is better than the best, and return whether it was."""
        solution = self._evaluated(bits)
        with self.lock:
            is_better = self.best is None or solution.rank > self.best.rank
            if is_better:
                self.found_at = max(found_at or self.elapsed(), self.found_at)
                self.found_by = method
                if not solution.violations:
                    self.history.append((self.found_at, solution.objective))
            if is_better or (wins_ties and self.best is not None and solution.rank == self.best.rank):
                self.best = solution
            self.is_proven |= is_proof  # only now, since Ctrl-C may come between any two lines
            self._check_goals()
        self.control.changed.set()
        return is_better

    def offer_bound(self, bound: Exact) -> None:
        """Take a proven bound on the objective, if it is tighter."""
        score = self.model.sign * bound
        with self.lock:
            if self.dual_bound is None or score < self.dual_bound:
                self.dual_bound = score
                self._check_goals()

    def take(self, subsolver: str, finding: Finding) -> bool:
        """Take in a subsolver's finding. Return whether it has improved the best solution."""
        if finding.moves or finding.sweeps:
            self.count_work(self.moves + finding.moves, self.sweeps + finding.sweeps)
        if finding.proof is not None:
            self.proof = finding.proof
            self.is_certified = finding.is_proof
        if finding.bound is not None:
            self.offer_bound(finding.bound)
        is_better = False
        if finding.solution is not None:
            found_at = None if finding.found_at is None else self.earlier_seconds + finding.found_at
            is_better = self.offer(finding.solution, finding.method, found_at=found_at)
        if finding.is_infeasible and self.incumbent() is None:
            self._take_infeasibility()
        if finding.best is not None:
            is_better |= self._take_the_best(finding.best, finding)
        if is_better:
            self.statistics.add(subsolver, "subsolver", improvements=1)
        return is_better

    def _take_infeasibility(self) -> None:
        self.is_infeasible = True
        if not self.is_repeatable:
            self.control.end_within(LEAST_VIOLATION_SECONDS)

    def _take_the_best(self, bits: Array, finding: Finding) -> bool:
        """A best solution ends the run, be it a proof or not."""
        is_feasible = not self.model.violations(bits)
        with self.lock:
            wins_ties = self.found_by == "greedy"  # whose ties are not broken evenly among the optima
            is_better = self.offer(bits, finding.method, wins_ties, is_proof=finding.is_proof)
            self.is_exhausted = True
            self.ranking = finding.ranking or self.ranking
        if finding.is_proof and is_feasible and self.shows_bound:
            self.offer_bound(self.model.value(bits))
        self.control.end("infeasible" if finding.is_proof and not is_feasible else "exhausted")
        return is_better

    def resume(self, saved: Checkpoint) -> None:
        """Take over the best solution, the history and the counters of a checkpoint."""
        self.offer(saved.best, "checkpoint")
        self.history = list(saved.history)
        self.earlier_seconds = saved.elapsed
        self.found_at = saved.history[-1][0] if saved.history else saved.elapsed
        self.count_rounds(saved.rounds)
        self.count_work(saved.moves, saved.sweeps)

    def narrow(self, model: Model) -> None:
        """Go on with the same problem in fewer bits. Only an infeasible best can lie outside its bounds."""
        with self.lock:
            wider = self.model
            self.model = model
            if self.best is not None:
                self.best = Solution.of(model, translated(self.best.bits, wider, model))

    def count_rounds(self, total: int) -> None:
        self.rounds = total

    def count_work(self, total_moves: int, total_sweeps: int) -> None:
        self.moves = total_moves
        self.sweeps = total_sweeps

    def expect_proof_in(self, seconds: float) -> None:
        self.proof_seconds = seconds

    def has_searched(self) -> bool:
        """Say whether the search has any work or any solution to show yet."""
        return bool(self.rounds or self.moves or self.sweeps) or self.found_by == "search"

    def incumbent(self) -> Array | None:
        """Return the bits of the best solution, if that is feasible."""
        best = self.best
        return None if best is None or best.violations else best.bits

    def exact_bound(self) -> Exact | None:
        """Return the best bound on the objective so far."""
        return None if self.dual_bound is None else self.model.sign * self.dual_bound

    @property
    def bound(self) -> Number | None:
        """The bound on the objective, rounded outwards unless a feasible solution attains it."""
        if self.dual_bound is None or not self.shows_bound:
            return None
        score = self.dual_bound + self.model.rounding_error
        if self.best and not self.best.violations and self.best.score == score:
            return self.best.objective
        return rounded_towards(self.model.sign * score, self.model.sign)

    def is_optimal(self) -> bool:
        if self.best is None or self.best.violations:
            return False
        needs_only_feasibility = self.model.rows is not None and self.model.is_constant
        return self.is_proven or needs_only_feasibility or self.best.score == self.dual_bound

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
        return Progress(
            objective=best.objective,
            solution=best.values.copy(),
            elapsed=self.elapsed(),
            rounds=self.rounds,
            moves=self.moves,
            bound=self.bound,
            feasible=not best.violations,
            sweeps=self.sweeps,
        )
