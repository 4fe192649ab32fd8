"""Population annealing of 512 replicas, from their start to the best few."""

from typing import Any, NamedTuple

import numpy as np

from ..anneal.noise import plan_sweep
from ..support.jit import Array, kernel, step
from ..support.rng import SELECTION_DRAWS, START_DRAWS, draw
from ..support.rules import CROSS, RANDOM, REPLICAS, SLICE, SLICES, STOPPED_SWEEPS
from ..support.vector import is_raised, load, store
from .layout import SCORE_PLANES, SlicedLayout
from .scores import fill_scores
from .selection import resample
from .sweep import sweep_rows


class State(NamedTuple):
    words: Array  # uint32: SLICES for each row, the reference's too
    probed: Array  # a copy of them, to be quenched and ranked
    scores: Array  # int32
    scratch: Array  # uint32: a few words


def first_choices(rule: Any, elites: Array, size: int) -> Array:
    """uint8 [2, vertex]. Each replica starts with one of a vertex's two sides here, at random."""
    if rule["start"] == RANDOM:
        return np.repeat(np.array([[0], [1]], np.uint8), size, axis=1)
    choices = elites[[rule["parent"], rule["mate" if rule["start"] == CROSS else "parent"]]]
    if rule["mirror"] and 2 * np.count_nonzero(choices[0] != choices[1]) > size:
        choices[1] ^= 1
    return choices


@step
def selects_after(schedule: Any, sweep: int) -> bool:
    return sweep < schedule.sweeps - schedule.quench and (sweep + 1) % schedule.interval == 0


@step
def _begin(layout: SlicedLayout, key: Any, choices: Array, words: Array) -> None:
    for row, vertex in enumerate(layout.vertex):
        first, second = -np.int64(choices[0, vertex]), -np.int64(choices[1, vertex])
        for at in range(row * SLICES, (row + 1) * SLICES):
            words[at] = first ^ ((first ^ second) & np.int64(draw(key, START_DRAWS + at)))


@kernel
def _anneal(layout: SlicedLayout, schedule: Any, choices: Array, state: State, stop: Array) -> None:
    _begin(layout, schedule.key, choices, state.words)
    sweep, last = 0, schedule.sweeps - 1
    while sweep <= last:
        if is_raised(stop):
            sweep = max(sweep, schedule.sweeps - STOPPED_SWEEPS)
        sweep_rows(layout, plan_sweep(layout, schedule, sweep), state.words)
        if selects_after(schedule, sweep):
            for at in range(0, len(state.words), SLICES):
                store(state.probed, at, load(state.words, at, SLICES))
            for _ in range(schedule.probe):
                sweep_rows(layout, plan_sweep(layout, schedule, last), state.probed)
            fill_scores(layout, state.probed, state.scratch, state.scores)
            resample(state.words, state.scores, draw(schedule.key, SELECTION_DRAWS + sweep), state.scratch)
        sweep += 1
    fill_scores(layout, state.words, state.scratch, state.scores)


@kernel
def _read_replicas(vertices: Array, words: Array, replicas: Array, sides: Array) -> None:
    for row, vertex in enumerate(vertices):
        for number in range(np.uint64(len(replicas))):
            replica = np.uint64(replicas[number])
            own = words[np.uint64(row * SLICES) + replica // np.uint64(SLICE)]
            sides[number, vertex] = own >> replica % np.uint64(SLICE) & np.uint64(1)


def _aligned_words(count: int) -> Array:
    """Each is one cache line."""
    room = np.zeros((count + 1) * SLICES, np.uint32)
    return room[-room.ctypes.data % (4 * SLICES) // 4 :][: count * SLICES]


def best_replicas(scores: Array, count: int) -> Array:
    return np.argsort(-scores, kind="stable")[:count]


def anneal(layout: SlicedLayout, schedule: Any, choices: Array, sides: Array, stop: Array) -> Array:
    """Fill `sides` with the best replicas, and return their scores."""
    words, probed = (_aligned_words(len(layout.vertex) + 1) for _ in range(2))
    state = State(words, probed, np.zeros(REPLICAS, np.int32), _aligned_words(SCORE_PLANES))
    _anneal(layout, schedule, choices, state, stop)
    best = best_replicas(state.scores, len(sides))
    _read_replicas(layout.vertex, words, best, sides)
    return state.scores[best]
