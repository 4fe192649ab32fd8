"""How far a run has come, in the user's terms: the best solution, the bound, the counters, the result."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._result import Number, Progress, Result
from .._terms import Array
from ..core.control import Control
from ..core.model import Model
from ..core.options import Options
from ..core.rational import Exact, rounded_towards


@dataclass(frozen=True)
class Incumbent:
    objective: Number
    bits: Array
    violations: dict[str, Number]
    rank: tuple[bool, Number, Exact]  # the higher the better: feasibility first, and the exact objective last


@dataclass
class Monitor:
    model: Model
    control: Control
    target: float | None
    shows_bound: bool = True
    best: Incumbent | None = None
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
    ) -> None:
        value, violations = self.model.value(bits), self.model.violations(bits)
        objective = self.model.reported(value)
        rank = not violations, -sum(min(own, 1e300) for own in violations.values()), self.model.sign * value
        with self.lock:
            better = self.best is None or rank > self.best.rank
            if better:
                self.found_at, self.found_by = max(found_at or self.elapsed(), self.found_at), method
                self.history += [] if violations else [(self.found_at, objective)]
            if better or (wins_ties and self.best is not None and rank == self.best.rank):
                self.best = Incumbent(objective, bits, violations, rank)
            self.proven |= is_proof  # only now, since Ctrl-C may come between any two lines
            self._check_goals()
        self.control.changed.set()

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
        if self.best and not self.best.violations and self.best.rank[-1] == self.limit:
            return self.best.objective
        return rounded_towards(self.model.sign * self.limit, self.model.sign)

    def is_optimal(self) -> bool:
        if self.best is None or self.best.violations:
            return False
        is_constant = self.model.rows is not None and self.model.is_constant
        return self.proven or is_constant or self.best.rank[-1] == self.limit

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
        return Progress(best.objective, solution, *counters, self.bound, not best.violations, self.sweeps)


class Top(NamedTuple):
    solutions: list[tuple[Number, Array]]  # objectives and values, best first
    is_proven: bool = False  # whether no other solution beats any of them
    has_all_optima: bool = False


def result_of(monitor: Monitor, options: Options, device: str, starts: int, top: Top) -> Result:
    model, control, reason = monitor.model, monitor.control, monitor.control.reason or "rounds"
    with monitor.lock:
        assert monitor.best is not None and options.seed is not None
        return Result(
            instance=model.name,
            sense=model.sense,
            labels=model.labels,
            objective=top.solutions[0][0],
            solution=top.solutions[0][1],
            best_known=model.best_known,
            optimal=monitor.is_optimal(),
            bound=monitor.bound,
            device=device,
            strategy=options.strategy,
            seed=options.seed,
            starts=starts,
            rounds=monitor.rounds,
            moves=monitor.moves,
            sweeps=monitor.sweeps,
            elapsed=monitor.elapsed(),
            time_to_best=monitor.found_at,
            stop_reason="infeasible"
            if monitor.is_infeasible and reason in ("rounds", "time_limit")
            else reason,
            history=list(monitor.history),
            top=top.solutions,
            warnings=list(control.warnings),
            feasible=not monitor.best.violations,
            violations=monitor.best.violations,
            found_by=monitor.found_by,
            top_proven=top.is_proven,
            all_optima=top.has_all_optima,
        )
