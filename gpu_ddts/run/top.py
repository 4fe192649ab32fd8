"""The best distinct solutions: of all, where that is proven, and otherwise of those around what was found.

Each source yields feasible solutions, about best first, and None now and then so that it can be stopped.
"""

import heapq
import itertools
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import TINY
from .._result import Number
from .._terms import Array
from ..core import integers as integer
from ..core.model import COMPILED_TERMS, Model
from ..core.rational import Exact
from ..presolve.exact.enumeration import all_scores, total_violations
from ..presolve.graphs.enumerator import sides_of
from .monitor import Monitor, Top
from .neighbourhood import flip_gains

GRACE_SECONDS = 0.15  # past the time limit, or after Ctrl-C, so that a few solutions are always listed
MOST_OF_THE_LIMIT = 0.5  # that the search leaves for the list
DETOUR_WORK = 3 * 10**7  # that may go into infeasible neighbours
FIXED_WORK = 20_000  # what a solution costs beside its terms. The unit is a term in a kernel
SECONDS_PER_WORK = 2e-8  # on a slow core
MOST_NEIGHBOURS = 256  # that are kept of a solution which the search did not find itself


def _work(model: Model) -> int:
    terms, entries = model.pass_work, len(model.rows.entries.tails) if model.rows else 0
    return FIXED_WORK + terms + 3 * (model.size + entries + min(terms, COMPILED_TERMS))


def reserved_seconds(model: Model, count: int, time_limit: float) -> float:
    """By how much the search should end early."""
    work = (count - 1) * _work(model) + (DETOUR_WORK if count > 1 and model.rows else 0)
    return min(max(SECONDS_PER_WORK * work - GRACE_SECONDS / 2, 0), MOST_OF_THE_LIMIT * time_limit)


def _enumerated(model: Model) -> Iterator[Array | None]:
    order = np.lexsort(-all_scores(model))
    if model.integers is not None:
        order = order[integer.is_canonical(model.integers, sides_of(order, model.size))]
    done = 0
    for violations in total_violations(model, order) if model.rows else [np.zeros(len(order))]:
        yield None
        yield from sides_of(order[done : done + len(violations)][violations == 0], model.size)
        done += len(violations)


def _gains(model: Model, bits: Array) -> Array:
    """Of each move, roughly: a bit's flip, or an integer's step down and then each one's step up."""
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
    if model.integers is None:
        return bits ^ (np.arange(len(bits)) == move)
    values, (is_up, variable) = model.values(bits), divmod(move, model.variables)
    values[variable] += (2 * is_up - 1) * (1 + integer.domains(model.integers)[2][variable])
    return integer.to_bits(model.integers, values)


def _key(model: Model, bits: Array) -> bytes:
    """A cut and its complement count as one."""
    if model.integers is not None:
        return model.values(bits).tobytes()
    return np.packbits(bits ^ bits[:1] if model.kind == "maxcut" and model.rows is None else bits).tobytes()


class _Neighbours(NamedTuple):
    """Those of one solution, best first. The heap holds only the next of them."""

    bits: Array
    is_feasible: bool
    moves: Array  # -1 is none
    losses: Array  # against the best solution


def _walk(model: Model, known: list[Array], count: int, values: dict[bytes, Exact]) -> Iterator[Array | None]:
    """Best first, by single moves. One infeasible step lets a swap through. It fills in `values`."""
    best, order, detours = model.value(known[0]), itertools.count(), DETOUR_WORK // _work(model) + count
    heap: list[tuple[float, int, _Neighbours, int]] = []
    for bits in known:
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
        if (key := _key(model, bits)) in values:
            continue
        is_feasible = not model.violations(bits)
        detours -= not is_feasible
        if not (is_feasible or (near.is_feasible and detours > 0)):
            continue
        values[key] = model.value(bits)
        if is_feasible:
            yield bits
        gains = _gains(model, bits)
        moves = np.argsort(-gains, kind="stable")[: None if is_known else MOST_NEIGHBOURS]
        if len(moves := moves[gains[moves] > -np.inf]):
            losses = float(model.sign * (best - values[key])) - gains[moves]
            heapq.heappush(heap, (losses[0], next(order), _Neighbours(bits, is_feasible, moves, losses), 0))


class _Listed(NamedTuple):
    score: Exact
    objective: Number
    solution: Array


def best_distinct(monitor: Monitor, elites: list[Array], count: int, seconds: float) -> Top:
    """As many as `seconds` and Ctrl-C allow. The monitor's best leads."""
    model, control, deadline = monitor.model, monitor.control, time.perf_counter() + seconds + GRACE_SECONDS
    assert monitor.best is not None
    first, values = monitor.best.bits, dict[bytes, Exact]()
    if count == 1 or monitor.best.violations:
        return Top([(monitor.best.objective, model.values(first))], monitor.is_optimal())
    found = {_key(model, first): _Listed(monitor.best.rank[-1], monitor.best.objective, model.values(first))}
    is_exact = bool(monitor.ranking) or model.size <= TINY
    source = _enumerated(model) if is_exact else _walk(model, [first, *elites], count, values)
    try:
        for bits in monitor.ranking or source:
            if bits is not None and (key := _key(model, bits)) not in found:
                value = values[key] if key in values else model.value(bits)
                found[key] = _Listed(model.sign * value, model.reported(value), model.values(bits))
            if len(found) == count + is_exact:  # one more tells whether an optimum is left out
                break
            if time.perf_counter() > deadline and len(found) < count:
                control.warn(f"the run ended with {len(found)} of the {count} solutions that were asked for")
                is_exact = False
                break
    except KeyboardInterrupt:
        control.reason, is_exact = "interrupted", False
    listed = sorted(found.values(), key=lambda own: own.score, reverse=True)
    if listed[0].score > monitor.best.rank[-1]:
        monitor.offer(model.bits(listed[0].solution))
    is_proven, lacks_none = (
        is_exact and monitor.is_optimal(),
        sum(own.score == listed[0].score for own in listed) <= count,
    )
    return Top([(own.objective, own.solution) for own in listed[:count]], is_proven, is_proven and lacks_none)
