"""Population annealing of 64 replicas on a polynomial: a word for each literal, a bit for each replica."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..anneal.noise import noise_offset, noise_table
from ..support.jit import Array, kernel, step
from ..support.rng import SELECTION_DRAWS, START_DRAWS, draw, low_below
from ..support.rules import LANES, RANDOM
from ..support.vector import convert, is_raised, join, load, reduce_max, reduce_or, reinterpret, splat, store
from .cooling import heat_of, lane_of, narrowed, noise_of
from .replica_layout import GROUP, HEADER, PARITY, ReplicaLayout
from .terms import Polynomial

REPLICA_OF = np.argsort([lane_of.py_func(replica) for replica in range(LANES)]).astype(np.uint64)
LANE_BIT = (1 << REPLICA_OF % 16).astype(np.uint16).view(np.int16)  # in the quarter of a word that it holds
QUARTER_SHIFT = np.arange(4, dtype=np.uint64)


class State(NamedTuple):
    words: Array  # uint64, by literal; then one that is always true, and its negation
    scores: Array  # int64, by lane, on the narrowed weights
    earlier: Array  # the same, while replicas are selected
    gained: Array  # int32, by lane, in this sweep
    heat: Array  # uint16, by lane. LLVM would widen one that it could keep in registers
    noise: Array  # uint16, in sixteenths of the usual unit


@step
def _unpack(word: Any) -> Any:
    bit = load(LANE_BIT, 0, LANES)
    return convert(reinterpret(splat(word, 16), np.int16) & bit == bit, np.int16)


@step
def _truths(program: Array, words: Array, at: Any, width: int, is_parity: bool) -> Any:
    """Of one term, four times over."""
    word = splat(words[np.uint32(program[at])], 4)
    for place in range(1, width):
        other = splat(words[np.uint32(program[at + u64(place)])], 4)
        word = word ^ other if is_parity else word & other
    return word if is_parity else word ^ splat(words[np.uint32(program[at + u64(width)])], 4)


@step
def _counted(program: Array, words: Array, at: Any, width: int, is_parity: bool) -> Any:
    """A group's part of the field, from four bits for each replica."""
    counts, shifts, weight = splat(u64(0), 4), load(QUARTER_SHIFT, 0, 4), splat(np.int16(program[at]), LANES)
    for term in range(program[at + u64(1)]):
        word = _truths(program, words, at + u64(HEADER + term * (width + (not is_parity))), width, is_parity)
        counts = counts + ((word >> shifts) & splat(u64(0x1111111111111111), 4))
    low, four = reinterpret(counts, np.int16), splat(np.int16(4), 16)
    spread = join(join(low, low >> four), join(low >> four + four, low >> four + four + four))
    return (spread & splat(np.int16(GROUP), LANES)) * weight


@step
def _weighed(program: Array, words: Array, at: Any, width: int, is_parity: bool) -> Any:
    """Likewise, for terms with weights of their own."""
    field, bit = splat(np.int16(0), LANES), load(LANE_BIT, 0, LANES)
    for term in range(program[at + u64(1)]):
        own = at + u64(HEADER + term * (width + 1 + (not is_parity)))
        word = _truths(program, words, own + u64(1), width, is_parity)
        is_true = reinterpret(join(join(word, word), join(word, word)), np.int16) & bit == bit
        field = field + (convert(is_true, np.int16) & splat(np.int16(program[own]), LANES))
    return field


@step
def _part(layout: ReplicaLayout, words: Array, at: Any, width: int, is_parity: bool) -> Any:
    if layout.counts:
        return _counted(layout.program, words, at, width, is_parity)
    return _weighed(layout.program, words, at, width, is_parity)


@step
def _part_by_width(layout: ReplicaLayout, words: Array, at: Any, width: int, is_parity: bool) -> Any:
    """The usual widths get loops of their own."""
    if width == 2:
        return _part(layout, words, at, 2, is_parity)
    if width == 3:
        return _part(layout, words, at, 3, is_parity)
    return _part(layout, words, at, width, is_parity)


@step
def _field(layout: ReplicaLayout, words: Array, at: Any) -> tuple[Any, Any]:
    """Of the variable whose part of the program begins there, and where the next one's does."""
    program = layout.program
    field, groups, at = splat(np.int16(program[at]), LANES), program[at + u64(1)], at + u64(2)
    for _ in range(groups):
        count, width, kind = program[at + u64(1)], np.int64(program[at + u64(2)]), program[at + u64(3)]
        if kind == PARITY:
            field = field + _part_by_width(layout, words, at, width, True)
        else:
            field = field + _part_by_width(layout, words, at, width, False)
        at += u64(HEADER + count * (width + kind + (not layout.counts)))
    return field, at


@step
def _sweep(layout: ReplicaLayout, state: State, schedule: Any, number: int) -> None:
    sweep, at, words = noise_of(schedule, number), u64(0), state.words
    store(state.heat, 0, splat(np.uint16(heat_of(schedule, number) >> 2), LANES))
    store(state.gained, 0, splat(np.int32(0), LANES))
    for variable in range(u64(layout.terms.size)):
        field, at = _field(layout, words, at)
        word, noise = words[u64(2) * variable], load(state.noise, noise_offset(sweep, variable), LANES)
        product = convert(noise, np.uint32) * convert(load(state.heat, 0, LANES), np.uint32)
        signs, threshold = _unpack(word), convert(product >> splat(np.uint32(16), LANES), np.int16)
        loss = signs - (field ^ signs)
        refused = convert(loss > threshold, np.int16)
        store(state.gained, 0, load(state.gained, 0, LANES) - convert(loss - (loss & refused), np.int32))
        word ^= reduce_or(reinterpret(refused & load(LANE_BIT, 0, LANES), np.uint64))
        words[u64(2) * variable], words[u64(2) * variable + u64(1)] = ~word, word
    store(state.scores, 0, load(state.scores, 0, LANES) + convert(load(state.gained, 0, LANES), np.int64))


@step
def _fill_scores(terms: Polynomial, state: State) -> None:
    scores = splat(np.int32(0), LANES)
    for term in range(len(terms.weights)):
        word = ~u64(0)
        for at in range(terms.offsets[term], terms.offsets[term + 1]):
            own = state.words[terms.literals[u64(at)]]
            word = word ^ ~own if term < terms.parities else word & own
        scores = scores + convert(
            _unpack(word) & splat(np.int16(narrowed(terms.weights[term])), LANES), np.int32
        )
    store(state.scores, 0, convert(scores, np.int64))


@step
def _select(state: State, gap: int) -> None:
    """A replica becomes a copy of the one that is `gap` further on, if that scores more."""
    store(state.earlier, 0, load(state.scores, 0, LANES))
    copying = u64(0)
    for replica in range(LANES):
        own, other = state.earlier[lane_of(replica)], state.earlier[lane_of(replica + gap & LANES - 1)]
        state.scores[lane_of(replica)] = max(own, other)
        copying |= u64(other > own) << u64(replica)
    for literal in range(len(state.words)):
        word = state.words[literal]
        state.words[literal] = word ^ (word ^ (word >> u64(gap) | word << u64(LANES - gap))) & copying


@step
def _keep_best(state: State, score: int, best: Array) -> None:
    replica = 0
    while state.scores[lane_of(replica)] != score:
        replica += 1
    for variable in range(len(best)):
        best[variable] = state.words[2 * variable] >> u64(replica) & u64(1)


@kernel
def _anneal(layout: ReplicaLayout, state: State, schedule: Any, rule: Any, best: Array, stop: Array) -> None:
    for variable in range(len(best)):
        word = (
            draw(schedule.key, START_DRAWS + variable)
            if rule.start == RANDOM
            else u64(0) - u64(best[variable])
        )
        state.words[2 * variable], state.words[2 * variable + 1] = word, ~word
    state.words[2 * len(best)], state.words[2 * len(best) + 1] = ~u64(0), 0
    _fill_scores(layout.terms, state)
    number, best_score = 0, -(1 << 62)
    while number < schedule.sweeps:
        _sweep(layout, state, schedule, number)
        score = reduce_max(load(state.scores, 0, LANES))
        if score > best_score:
            best_score = score
            _keep_best(state, score, best)
        number = max(number + 1, schedule.sweeps - 2 if is_raised(stop) else 0)
        if number % schedule.interval == 0:
            _select(state, 1 + low_below(draw(schedule.key, SELECTION_DRAWS + number), LANES - 1))


def anneal_replicas(layout: ReplicaLayout, schedule: Any, rule: Any, best: Array, stop: Array) -> None:
    """They start at random, or all from `best`. It becomes the best replica at the end of any sweep."""
    scores, earlier = np.empty((2, LANES), np.int64)
    gained, heat = np.empty(LANES, np.int32), np.empty(LANES, np.uint16)
    state = State(np.empty(2 * len(best) + 2, np.uint64), scores, earlier, gained, heat, noise_table() << 4)
    _anneal(layout, state, schedule, rule, best, stop)
