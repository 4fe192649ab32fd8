"""The best distinct solutions: of all, where that is proven, and otherwise of those around what was found.

Each source yields feasible solutions, about best first, and None now and then so that it can be stopped.
"""

import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import TINY
from .._terms import Array
from ..core import integers as integer
from ..core.model import COMPILED_TERMS, Model
from ..core.partitions import PartsModel
from ..presolve.exact.enumeration import all_scores, total_violations
from ..presolve.graphs.enumerator import sides_of
from .monitor import Monitor
from .neighbourhood import flip_gains
from .solution import Solution

GRACE_SECONDS = 0.15  # past the time limit, or after Ctrl-C, so that a few solutions are always listed
MOST_OF_THE_LIMIT = 0.5  # that the search leaves for the list
DETOUR_WORK = 3 * 10**7  # that may go into infeasible neighbours
FIXED_WORK = 20_000  # what a solution costs beside its terms. The unit is a term in a kernel
SECONDS_PER_WORK = 2e-8  # on a slow core
MOST_NEIGHBOURS = 256  # that are kept of a solution which the search did not find itself


class Top(NamedTuple):
    """The solutions that a result lists."""

    solutions: list[Solution]  # best first
    is_proven: bool = False  # whether no other solution beats any of them
    has_all_optima: bool = False


def _work(model: Model) -> int:
    terms, entries = model.pass_work, len(model.rows.entries.tails) if model.rows else 0
    return FIXED_WORK + terms + 3 * (model.size + entries + min(terms, COMPILED_TERMS))


def reserved_seconds(model: Model, count: int, time_limit: float) -> float:
    """By how much the search should end early."""
    work = (count - 1) * _work(model) + (DETOUR_WORK if count > 1 and model.rows else 0)
    return min(max(SECONDS_PER_WORK * work - GRACE_SECONDS / 2, 0), MOST_OF_THE_LIMIT * time_limit)


def _enumerated(model: Model) -> Iterator[Solution | None]:
    order = np.lexsort(-all_scores(model))
    if model.integers is not None:
        order = order[integer.is_canonical(model.integers, sides_of(order, model.size))]
    done = 0
    for violations in total_violations(model, order) if model.rows else [np.zeros(len(order))]:
        yield None
        for bits in sides_of(order[done : done + len(violations)][violations == 0], model.size):
            yield Solution.of(model, bits)
        done += len(violations)


def _gains(model: Model, bits: Array) -> Array:
    """Return about what each move gains. A move is a bit's flip, a vertex's change to a part, or an
    integer's step. All steps down come before all steps up."""
    if isinstance(model, PartsModel):
        flips = flip_gains(model, bits)[0]
        return np.where(bits, -np.inf, flips + flips[bits == 1].repeat(model.parts))
    if model.integers is None:
        return flip_gains(model, bits)[0]
    (tails, heads, weights), (low, high, is_spin) = model.integers.objective, integer.domains(model.integers)
    weights = (weights.astype(object) / model.integers.denominator).astype(np.float64)
    values = np.append(model.values(bits), 1)
    slopes, curvatures = np.zeros((2, len(values)))
    np.add.at(slopes, tails, weights * values[heads])
    np.add.at(slopes, heads, weights * values[tails])
    np.add.at(curvatures, tails, weights * (tails == heads))
    steps, values = np.array([[-1], [1]]) * (1 + is_spin), values[:-1]
    gains = model.sign * (steps * slopes[:-1] + steps**2 * curvatures[:-1])
    return np.where((low <= values + steps) & (values + steps <= high), gains, -np.inf).ravel()


def _moved(model: Model, bits: Array, move: int) -> Array:
    if isinstance(model, PartsModel):
        parts = model.values(bits)
        parts[move // model.parts] = move % model.parts
        return model.one_hot(parts)
    if model.integers is None:
        return bits ^ (np.arange(len(bits)) == move)
    values, (is_up, variable) = model.values(bits), divmod(move, model.variables)
    values[variable] += (2 * is_up - 1) * (1 + integer.domains(model.integers)[2][variable])
    return integer.to_bits(model.integers, values)


class _Neighbours(NamedTuple):
    """Those of one solution, best first. The heap holds only the next of them."""

    bits: Array
    is_feasible: bool
    moves: Array  # -1 is none
    losses: Array  # against the best solution


def _walk(model: Model, known: list[Array], count: int) -> Iterator[Solution | None]:
    """Best first, by single moves. One infeasible step lets a swap through."""
    best, order, detours = model.value(known[0]), itertools.count(), DETOUR_WORK // _work(model) + count
    heap: list[tuple[float, int, _Neighbours, int]] = []
    seen: set[bytes] = set()
    for bits in known:
        yield None
        loss = float(model.sign * (best - model.value(bits)))
        itself = _Neighbours(bits, False, np.array([-1]), np.array([loss]))
        heapq.heappush(heap, (loss, next(order), itself, 0))
    while heap:
        yield None
        *_, near, rank = heapq.heappop(heap)
        if rank + 1 < len(near.moves) and (near.is_feasible or detours > 0):
            heapq.heappush(heap, (near.losses[rank + 1], next(order), near, rank + 1))
        is_known = near.moves[rank] < 0
        bits = near.bits if is_known else _moved(model, near.bits, near.moves[rank])
        if (key := np.packbits(bits).tobytes()) in seen:
            continue
        solution = Solution.of(model, bits)
        is_feasible = not solution.violations
        detours -= not is_feasible
        if not (is_feasible or (near.is_feasible and detours > 0)):
            continue
        seen.add(key)
        if is_feasible:
            yield solution
        gains = _gains(model, solution.bits)
        moves = np.argsort(-gains, kind="stable")[: None if is_known else MOST_NEIGHBOURS]
        if len(moves := moves[gains[moves] > -np.inf]):
            losses = float(model.sign * best - solution.score) - gains[moves]
            neighbours = _Neighbours(solution.bits, is_feasible, moves, losses)
            heapq.heappush(heap, (losses[0], next(order), neighbours, 0))


def _fill_up(found: dict[bytes, Solution], model: Model, elites: list[Array], count: int) -> None:
    """Under rows, the time may go into infeasible neighbours before any elite has had its turn."""
    for bits in elites if model.rows else ():
        if len(found) < count and not (solution := Solution.of(model, bits)).violations:
            found.setdefault(model.identity(solution.bits), solution)


def best_distinct(monitor: Monitor, elites: list[Array], count: int, seconds: float) -> Top:
    """As many as `seconds` and Ctrl-C allow. The monitor's best leads."""
    model, control, first = monitor.model, monitor.control, monitor.best
    assert first is not None
    if count == 1 or first.violations:
        return Top([first], monitor.is_optimal())
    deadline = control.clock.seconds() + seconds + GRACE_SECONDS
    found = {model.identity(first.bits): first}
    is_exact = bool(monitor.ranking) or model.size <= TINY
    source: Iterable[Solution | None] = (Solution.of(model, bits) for bits in monitor.ranking)
    if not monitor.ranking:
        source = _enumerated(model) if is_exact else _walk(model, [first.bits, *elites], count)
    try:
        for solution in source:
            if solution is not None:
                found.setdefault(model.identity(solution.bits), solution)
            if len(found) == count + is_exact:  # one more tells whether an optimum is left out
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
        control.reason, is_exact = "interrupted", False
    listed = sorted(found.values(), key=lambda solution: solution.score, reverse=True)
    if listed[0] is not first:
        monitor.offer(listed[0].bits)
    is_proven = is_exact and monitor.is_optimal()
    lacks_no_optimum = sum(solution.score == listed[0].score for solution in listed) <= count
    return Top(listed[:count], is_proven, is_proven and lacks_no_optimum)
