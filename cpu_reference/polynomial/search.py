"""One replica that keeps its fields up to date: Metropolis annealing, and then tabu search."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..anneal.noise import Sweep, noise_offset, noise_table
from ..support.jit import Array, kernel, step
from ..support.rng import draw, high_below, low_below
from ..support.vector import (
    bitmask,
    convert,
    is_raised,
    load,
    maximum,
    reduce_max,
    splat,
    store,
    trailing_zeros,
)
from .cooling import BLOCK, heat_of, noise_of
from .flips import FlipLayout, Replica, flip, new_replica, prefetch_entries, set_variable
from .terms import fill_fields

NEVER = -(1 << 30)  # the gain of what may not move
CACHED_ENTRIES, AHEAD = 1 << 18, 2 * BLOCK  # with more, those of likely flips are fetched so far ahead


class Workspace(NamedTuple):
    """Of one thread."""

    replica: Replica
    expiry: Array  # int32: the first move at which each variable is free again
    keys: Array  # int32: the gains of the admissible moves
    noise: Array


def workspace(size: int) -> Workspace:
    replica = new_replica(size)
    replica.field[size:] = NEVER
    return Workspace(replica, np.zeros_like(replica.field), np.zeros_like(replica.field), noise_table())


@step
def _signs(work: Workspace, first: int) -> Any:
    """All ones where a variable is 1, and so gains the opposite of its field."""
    return splat(np.int32(0), BLOCK) - convert(load(work.replica.side, first, BLOCK), np.int32)


@step
def _least_fields(work: Workspace, sweep: Sweep, heat: Any, first: int) -> tuple[Any, Any]:
    """The signs of a block, and what a field with its sign's bits flipped must reach."""
    signs, noise = _signs(work, first), load(work.noise, noise_offset(sweep, first // BLOCK), BLOCK)
    return signs, signs - convert(noise, np.int32) * heat


@step
def _accepted(work: Workspace, first: int, least: tuple[Any, Any]) -> Any:
    return bitmask(least[1] > load(work.replica.field, first, BLOCK) ^ least[0]) ^ u64((1 << BLOCK) - 1)


@step
def _sweep(layout: FlipLayout, work: Workspace, schedule: Any, number: int, stop: Array) -> int:
    """Return what it gained. A flip may change the fields in its own block, so those are read again."""
    sweep, heat, gained = noise_of(schedule, number), splat(np.int32(heat_of(schedule, number)), BLOCK), 0
    for first in range(0, layout.terms.size, BLOCK):
        if len(layout.entries) > CACHED_ENTRIES and first + AHEAD < layout.terms.size:
            likely = _accepted(work, first + AHEAD, _least_fields(work, sweep, heat, first + AHEAD))
            while likely:
                prefetch_entries(layout, first + AHEAD + np.int64(trailing_zeros(likely)))
                likely &= likely - u64(1)
        least = _least_fields(work, sweep, heat, first)
        accepted = _accepted(work, first, least)
        while accepted and not (layout.is_slow and is_raised(stop)):
            place = trailing_zeros(accepted)
            variable = first + np.int64(place)
            gained += work.replica.field[u64(variable)] * (1 - 2 * np.int64(work.replica.side[u64(variable)]))
            flip(layout, variable, work.replica)
            if layout.is_coupled[u64(variable)]:
                accepted = _accepted(work, first, least)
            accepted &= ~u64(1) << place
    return gained


@step
def _choose(work: Workspace, size: int, moves: int, offset: int, aspiration: int) -> Any:
    """The largest admissible gain, and among equals the first from the offset on."""
    now, enough = splat(np.int32(moves), BLOCK), splat(np.int32(min(aspiration, -NEVER)), BLOCK)
    most = never = splat(np.int32(NEVER), BLOCK)
    for first in range(0, size, BLOCK):
        signs = _signs(work, first)
        gains = (load(work.replica.field, first, BLOCK) ^ signs) - signs
        is_tabu = convert(load(work.expiry, first, BLOCK) > now, np.int32)
        keys = gains ^ (gains ^ never) & (is_tabu - (is_tabu & convert(gains > enough, np.int32)))
        store(work.keys, first, keys)
        most = maximum(most, keys)
    wanted, first = splat(reduce_max(most), BLOCK), offset & -BLOCK
    found = bitmask(load(work.keys, first, BLOCK) == wanted) & ~u64(0) << u64(offset - first)
    while not found:
        first = first + BLOCK if first + BLOCK < size else 0
        found = bitmask(load(work.keys, first, BLOCK) == wanted)
    return first + np.int64(trailing_zeros(found))


@step
def _copy(source: Array, target: Array, size: int) -> None:
    for variable in range(size):
        target[variable] = source[variable]


@kernel
def search(
    layout: FlipLayout, work: Workspace, schedule: Any, rule: Any, best: Array, stop: Array
) -> tuple[int, int]:
    """From `best`, in which it leaves the best solution since the anneal. Return its score and the number of
    moves. An anneal that is stopped skips to its last two sweeps, unless those are slow."""
    size, number = len(best), 0 if schedule.replicas == 1 else np.int64(schedule.sweeps)
    for variable in range(size):
        set_variable(work.replica, variable, np.int64(best[variable]))
        work.expiry[variable] = 0
    score = fill_fields(layout.terms, work.replica.side, work.replica.field)
    while number < schedule.sweeps:
        score += _sweep(layout, work, schedule, number, stop)
        number = max(number + 1, schedule.sweeps - 2 if is_raised(stop) else 0)
    _copy(work.replica.side, best, size)
    best_score, moves, best_at = score, 0, 0
    while moves < rule.move_limit and moves - best_at < rule.patience and not is_raised(stop):
        bits = draw(rule.key, moves)
        variable = _choose(work, size, moves, low_below(bits, size), best_score - score)
        score += work.keys[u64(variable)]
        flip(layout, variable, work.replica)
        moves += 1
        work.expiry[u64(variable)] = moves + rule.tenure_base + 1 + high_below(bits, rule.tenure_span)
        if score > best_score:
            best_score, best_at = score, moves
            _copy(work.replica.side, best, size)
    return best_score, moves
