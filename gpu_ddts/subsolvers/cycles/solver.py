"""Branch and cut on cycles as a subsolver."""

import math
import time
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from cpu_reference.support.graph import Edges
from ...core.compilation import WarmUps
from ...core.model import Model
from ...core.options import Options, usable_cores
from ...presolve.presolved.graph import PresolvedGraph
from ..proofs.solvers import LongProof
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing
from .attempt import EDGE_SECONDS, PROBING_SHARE, Attempt, is_sparse, seeks_optimum
from .cut_problem import MAX_EDGES
from .minor import Minor
from .relaxation import Relaxation
from .rounding import rounded

ASKED_DEGREE = 100  # above this mean degree, its bound is far above the semidefinite one
LONE_TURN_SECONDS = 0.25  # for so long it keeps a run's only core
IDLE_SECONDS = 0.25  # between two looks at the incumbent, while it stands aside


@cache
def load_kernels() -> None:
    """Make a round on a triangle, and contract that."""
    ring = np.arange(3, dtype=np.int32)
    minor = Minor.whole(Edges(3, ring, np.roll(ring, 1), np.ones(3, np.int64)))
    relaxation = Relaxation.without_cycles(minor)
    random = np.random.default_rng(0)
    relaxation.tighten(rounded(minor, relaxation.point, random), random)
    relaxation.contracted(minor.ties(np.arange(1), np.ones(3, bool)))


def may_give_a_bound(model: Model) -> bool:
    """Say whether the problem is of a kind on which cycles may beat the semidefinite bound."""
    return model.pass_work <= min(MAX_EDGES, ASKED_DEGREE * model.size // 2) and not model.is_linear


def _first_turn(edges: int, options: Options) -> float:
    """Return the time from which an unasked round is within its share."""
    return EDGE_SECONDS * edges / min(PROBING_SHARE * (options.threads or usable_cores()), 1)


def _is_tried_unasked(size: int, edges: int, options: Options) -> bool:
    return is_sparse(size, edges) and _first_turn(edges, options) < options.seconds


def likely_cycle_warm_ups(model: Model, options: Options) -> WarmUps:
    """Return what a graph will probably need, before presolve has told more."""
    is_likely = options.tries_proofs and _is_tried_unasked(model.size, model.pass_work, options)
    return {"odd cycles": load_kernels} if is_likely or options.certifies else {}


def _is_called_off(presolved: PresolvedGraph, budget: Budget) -> bool:
    """What was asked for goes on after the search has met its goal."""
    if presolved.options.shows_bound:
        return bool(budget.stop[0]) or budget.control.is_called_off()
    return budget.is_called_off()


def _one_turn(attempt: Attempt, budget: Budget, is_called_off: Callable[[], bool]) -> Iterator[Finding]:
    """Make rounds for as long as they are due."""
    end = time.perf_counter() + (LONE_TURN_SECONDS if budget.control.cores.count == 1 else math.inf)
    while not (attempt.is_over or is_called_off()) and time.perf_counter() < end:
        attempt.take_incumbent()
        if not attempt.is_worth_a_round():
            budget.closing_the_gap = None
            return
        if attempt.seconds_until_due() > 0:
            return
        attempt.advance()
        budget.closing_the_gap = OddCycles.name if attempt.is_closing_fast else None
        yield attempt.finding()


def _awaits_better_incumbent(attempt: Attempt, budget: Budget, is_called_off: Callable[[], bool]) -> bool:
    """Stand aside until the search has narrowed the gap enough. Return False if it ends without that."""
    is_last_look = False
    while not is_last_look:
        is_last_look = budget.has_search_ended or budget.wait(max(IDLE_SECONDS, attempt.seconds_until_due()))
        if is_called_off():
            return False
        attempt.take_incumbent()
        if attempt.is_worth_a_round():
            return True
    return False


class OddCycles(Subsolver[PresolvedGraph]):
    """The subsolver that reports bounds and cuts from the odd-cycle relaxation while the gap is closing."""

    name = "odd cycles"
    timing = Timing.BESIDE

    def suits(self, presolved: PresolvedGraph) -> bool:
        options = presolved.options
        model = presolved.model
        if options.certifies:
            return True
        if not may_give_a_bound(model):
            return False
        if options.bound:
            return True
        if not seeks_optimum(presolved) or presolved.is_solved:
            return False
        size, edges = presolved.left_to_search()
        return edges is not None and _is_tried_unasked(size, edges, options)

    def load(self, presolved: PresolvedGraph) -> None:
        load_kernels()

    def _await_start(self, presolved: PresolvedGraph, budget: Budget) -> None:
        options = presolved.options
        if options.top > 1:  # a closed gap would end the run, and with it the proof of a list
            budget.give_way(lambda: LongProof.name in budget.at_work)
        if budget.is_repeatable and not options.prove:  # no finding may reach the search
            budget.wait_for_the_search()
        elif not options.shows_bound:
            edges = presolved.left_to_search()[1] or 0
            budget.wait(_first_turn(edges, options) - budget.control.clock.seconds())
        elif budget.control.cores.count == 1:
            budget.give_head_start()

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        is_called_off = partial(_is_called_off, presolved, budget)
        self._await_start(presolved, budget)
        attempt = None
        while True:
            with budget.turn(is_called_off) as has_core:
                if not has_core:
                    return
                attempt = attempt or Attempt(presolved, budget)
                yield from _one_turn(attempt, budget, is_called_off)
            if attempt.is_over:
                return
            if attempt.is_worth_a_round():
                budget.wait(attempt.seconds_until_due())
            elif not _awaits_better_incumbent(attempt, budget, is_called_off):
                return
