"""The best distinct solutions: of all, where that is proven, and otherwise of those around what was found.

Each source yields feasible solutions, about best first, and None now and then so that it can be stopped.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import TINY
from .._terms import Array
from ..core import integers as integer
from ..core.model import COMPILED_TERMS, Model
from ..families.family import Family
from ..presolve.graphs.enumerator import sides_of
from ..subsolvers.small.enumeration import total_violations
from .monitor import Monitor
from .solution import Solution

GRACE_SECONDS = 0.15  # past the time limit, or after Ctrl-C, so that a few solutions are always listed
MOST_OF_THE_LIMIT = 0.5  # the largest share that the search leaves for the list
DETOUR_WORK = 3 * 10**7  # so much may go into infeasible neighbours
FIXED_WORK = 20_000  # what a solution costs beside its terms. The unit is a term in a kernel
SECONDS_PER_WORK = 2e-8  # on a slow core
MOST_NEIGHBOURS = 256  # so many are kept of a solution which the search did not find itself
NO_MOVE = -1

Source = Iterator[Solution | None]


class Top(NamedTuple):
    """The solutions that a result lists."""

    solutions: list[Solution]  # best first
    is_proven: bool = False  # whether no other solution beats any of them
    has_all_optima: bool = False


def _work(model: Model) -> int:
    """Estimate the work of judging one solution."""
    terms = model.pass_work
    entries = len(model.rows.entries.tails) if model.rows else 0
    return FIXED_WORK + terms + 3 * (model.size + entries + min(terms, COMPILED_TERMS))


def reserved_seconds(model: Model, count: int, time_limit: float) -> float:
    """Return by how much the search should end early, to leave time for a list of so many."""
    work = (count - 1) * _work(model) + (DETOUR_WORK if count > 1 and model.rows else 0)
    return min(max(SECONDS_PER_WORK * work - GRACE_SECONDS / 2, 0), MOST_OF_THE_LIMIT * time_limit)


def _enumerated(family: Family, model: Model) -> Source:
    """Yield all the feasible solutions of a tiny problem, in their exact order."""
    order = np.lexsort(-family.all_scores(model))
    if model.integers is not None:
        order = order[integer.is_canonical(model.integers, sides_of(order, model.size))]
    done = 0
    for violations in total_violations(model, order):
        yield None
        for bits in sides_of(order[done : done + len(violations)][violations == 0], model.size):
            yield Solution.of(model, bits)
        done += len(violations)


class _Neighbours(NamedTuple):
    """The solutions that are one move away from `bits`, best first."""

    bits: Array
    is_feasible: bool
    moves: Array
    losses: Array  # against the best solution


class _Walk:
    """A best-first walk by single moves from the known solutions. One infeasible step lets a swap through."""

    def __init__(self, model: Model, known: list[Array], count: int) -> None:
        self._model = model
        self._known = known
        self._best_score = model.sign * model.value(known[0])
        self._detours_left = DETOUR_WORK // _work(model) + count
        self._heap: list[tuple[float, int, _Neighbours, int]] = []  # with only the next of each neighbourhood
        self._tie_breaks = itertools.count()
        self._seen: set[bytes] = set()

    def _push(self, neighbours: _Neighbours, place: int) -> None:
        if place < len(neighbours.moves):
            heapq.heappush(self._heap, (neighbours.losses[place], next(self._tie_breaks), neighbours, place))

    def _expand(self, solution: Solution, most_moves: int | None) -> None:
        gains = self._model.move_gains(solution.bits)
        moves = np.argsort(-gains, kind="stable")[:most_moves]
        moves = moves[gains[moves] > -np.inf]
        losses = float(self._best_score - solution.score) - gains[moves]
        self._push(_Neighbours(solution.bits, not solution.violations, moves, losses), 0)

    def solutions(self) -> Source:
        model = self._model
        for bits in self._known:
            yield None
            loss = float(self._best_score - model.sign * model.value(bits))
            self._push(_Neighbours(bits, False, np.array([NO_MOVE]), np.array([loss])), 0)
        while self._heap:
            yield None
            _, _, neighbours, place = heapq.heappop(self._heap)
            if neighbours.is_feasible or self._detours_left > 0:
                self._push(neighbours, place + 1)
            move = neighbours.moves[place]
            bits = neighbours.bits if move == NO_MOVE else model.moved(neighbours.bits, move)
            key = np.packbits(bits).tobytes()
            if key in self._seen:
                continue
            solution = Solution.of(model, bits)
            if solution.violations:
                self._detours_left -= 1
                if not neighbours.is_feasible or self._detours_left <= 0:
                    continue
            else:
                yield solution
            self._seen.add(key)
            self._expand(solution, None if move == NO_MOVE else MOST_NEIGHBOURS)


def _source(family: Family, monitor: Monitor, known: list[Array], count: int) -> tuple[Source, bool]:
    """Return the source of the list, and whether it yields the best solutions that there are."""
    model = monitor.model
    if monitor.ranking:
        return (Solution.of(model, bits) for bits in monitor.ranking), True
    if model.size <= TINY:
        return _enumerated(family, model), True
    return _Walk(model, known, count).solutions(), False


def _fill_up(found: dict[bytes, Solution], model: Model, elites: list[Array], count: int) -> None:
    """Under rows, the time may go into infeasible neighbours before any elite has had its turn."""
    for bits in elites if model.rows else ():
        if len(found) >= count:
            return
        solution = Solution.of(model, bits)
        if not solution.violations:
            found.setdefault(model.identity(solution.bits), solution)


def best_distinct(family: Family, monitor: Monitor, elites: list[Array], count: int, seconds: float) -> Top:
    """List as many solutions as `seconds` and Ctrl-C allow. The monitor's best leads."""
    model = monitor.model
    control = monitor.control
    first = monitor.best
    assert first is not None
    if count == 1 or first.violations:
        return Top([first], monitor.is_optimal())
    deadline = control.clock.seconds() + seconds + GRACE_SECONDS
    found = {model.identity(first.bits): first}
    source, is_exact = _source(family, monitor, [first.bits, *elites], count)
    wanted = count + 1 if is_exact else count  # one more tells whether an optimum is left out
    try:
        for solution in source:
            if solution is not None:
                found.setdefault(model.identity(solution.bits), solution)
            if len(found) == wanted:
                break
            if control.clock.seconds() > deadline and len(found) < count:
                _fill_up(found, model, elites, count)
                if len(found) < count:
                    control.warn(
                        f"the run ended with {len(found)} of the {count} solutions that were asked for"
                    )
                is_exact = False
                break
    except KeyboardInterrupt:
        control.reason = "interrupted"
        is_exact = False
    listed = sorted(found.values(), key=lambda solution: solution.score, reverse=True)
    if listed[0] is not first:
        monitor.offer(listed[0].bits)
    is_proven = is_exact and monitor.is_optimal()
    lacks_no_optimum = sum(solution.score == listed[0].score for solution in listed) <= count
    return Top(listed[:count], is_proven, is_proven and lacks_no_optimum)
