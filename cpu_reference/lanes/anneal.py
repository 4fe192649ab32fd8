"""The anneal of 64 lanes, from the words that they start with to their words and scores."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import draw
from ..support.rules import LANES, STOPPED_SWEEPS
from ..support.vector import bitmask, convert, from_bitmask, is_raised, load, splat, store
from .records import LaneLayout
from .selection import PROBE_SWEEPS, TOTALS, fill_scores, probe_draws, select, selects_after
from .sweep import sweep_rows
from .thresholds import plan_sweep, sweep_of


class _State(NamedTuple):
    """The lanes during an anneal."""

    spins: Array  # int8: LANES for each position
    words: Array  # uint64, by vertex
    probed: Array  # likewise, of the copy by which lanes are ranked
    totals: Array  # int64: scratch for scoring and ranking
    scores: Array  # int64


@step
def _unpack(layout: LaneLayout, words: Array, spins: Array) -> None:
    for position, vertex in enumerate(layout.vertex):
        store(spins, position * LANES, convert(from_bitmask(words[vertex]), np.int8))


@step
def _pack(layout: LaneLayout, spins: Array, words: Array) -> None:
    for position, vertex in enumerate(layout.vertex):
        words[vertex] = bitmask(splat(np.int8(0), LANES) > load(spins, position * LANES, LANES))
    words[len(layout.vertex)] = 0  # the reference's


@step
def _probe_and_select(layout: LaneLayout, schedule: Any, number: int, state: _State) -> None:
    _pack(layout, state.spins, state.words)
    for probe in range(PROBE_SWEEPS):
        heat = schedule.cold if probe < PROBE_SWEEPS - 1 else 0
        sweep_rows(layout, plan_sweep(heat, draw(schedule.key, probe_draws(number, probe))), state.spins)
    _pack(layout, state.spins, state.probed)
    fill_scores(layout.edges, state.probed, state.totals, state.scores)
    select(schedule.key, number, state.scores, state.totals, state.words)
    _unpack(layout, state.words, state.spins)


@kernel
def _anneal(layout: LaneLayout, schedule: Any, start: Array, state: _State, stop: Array) -> None:
    _unpack(layout, start, state.spins)
    number = 0
    while number < schedule.sweeps:
        if is_raised(stop):
            number = max(number, schedule.sweeps - STOPPED_SWEEPS)
        sweep_rows(layout, sweep_of(schedule, number), state.spins)
        if selects_after(schedule, number):
            _probe_and_select(layout, schedule, number, state)
        number += 1
    _pack(layout, state.spins, state.words)
    for vertex in range(u64(len(layout.vertex))):
        state.words[vertex] ^= (state.words[vertex] ^ start[vertex]) & schedule.kept
    fill_scores(layout.edges, state.words, state.totals, state.scores)


def anneal(layout: LaneLayout, schedule: Any, start: Array, words: Array, scores: Array, stop: Array) -> None:
    """Fill in `words` and `scores`."""
    room = np.empty((len(words) + 1) * LANES, np.int8)
    spins = room[-room.ctypes.data % LANES :]  # each row is one cache line
    state = _State(spins, words, np.empty(len(words), np.uint64), np.empty(TOTALS, np.int64), scores)
    _anneal(layout, schedule, start, state, stop)
