"""The first solution of a trajectory, the perturbation of DDTS included. It is plain and fast enough."""

from typing import Any, NamedTuple

import numpy as np

from .jit import Array, kernel
from .rng import PERTURB_DRAWS, START_DRAWS, draw, low_below
from .rules import CROSS, PERTURB, RANDOM

RANK_EXPONENT = 1.2  # as published


class Memory(NamedTuple):
    """What the elite pool lends to a batch."""

    elites: Array  # uint8 [elite, vertex]
    elite_frequency: Array  # int32: how many of `voters` aligned elites have each vertex on side 1
    voters: int


def rank_distribution(size: int) -> Array:
    """Cumulative weights, as uint32, of drawing rank k in proportion to k^-1.2. Every rank can be drawn."""
    weight = np.arange(1, size + 1, dtype=np.float64) ** -RANK_EXPONENT
    return np.cumsum(np.ceil(weight * (2.0**31 / weight.sum()))).astype(np.uint32)


def diversity_scores(elite_frequency: Array, voters: int, flip_frequency: Array) -> Array:
    """E (r - E) / r^2 + 0.3 (1 - F / max F), times 10 r^2 max F to make it an integer."""
    ones, most = elite_frequency.astype(np.int64), np.int64(flip_frequency.max(initial=1))
    return 10 * most * ones * (voters - ones) + 3 * voters * voters * (most - flip_frequency)


@kernel
def draw_ranks(key: Any, count: int, distribution: Array, is_drawn: Array) -> int:
    """Mark `count` distinct ranks, and draw the vertex from which equals are ranked."""
    counter = PERTURB_DRAWS + 1
    while count:
        point = low_below(draw(key, counter), np.int64(distribution[-1]))
        counter += 1
        low, high = 0, len(distribution) - 1
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if distribution[middle] > point else (middle + 1, high)
        count -= not is_drawn[low]
        is_drawn[low] = True
    return low_below(draw(key, PERTURB_DRAWS), len(distribution))


def perturb(rule: Any, memory: Memory, flip_frequency: Array, distribution: Array, side: Array) -> None:
    """Rank by falling score, equals in cyclic order from a random vertex, and flip the ranks drawn."""
    scores = diversity_scores(memory.elite_frequency, memory.voters, flip_frequency)
    is_drawn = np.zeros(len(side), bool)
    offset = draw_ranks(rule["key"], rule["flips"], distribution, is_drawn)
    ranking = np.argsort(-np.concatenate([scores[offset:], scores[:offset]]), kind="stable")
    side[(ranking[is_drawn] + offset) % len(side)] ^= 1


@kernel
def inherit(rules: Array, elites: Array, sides: Array) -> None:
    for trajectory in range(len(rules)):
        rule, side, apart = rules[trajectory], sides[trajectory], 0
        if rule.start == CROSS and rule.mirror:
            for vertex in range(len(side)):
                apart += elites[rule.parent, vertex] ^ elites[rule.mate, vertex]
        for first in range(0, len(side), 32):
            coins = draw(rule.key, START_DRAWS + first // 32)
            for vertex in range(first, min(first + 32, len(side))):
                coin = np.uint8((coins >> np.uint64(vertex - first)) & np.uint64(1))
                if rule.start == RANDOM:
                    side[vertex] = coin
                    continue
                own = elites[rule.parent, vertex]
                other = elites[rule.mate, vertex] ^ (2 * apart > len(side)) if rule.start == CROSS else own
                side[vertex] = own ^ ((own ^ other) & coin)


def start(rules: Array, memory: Memory, flip_frequency: Array, distribution: Array, sides: Array) -> None:
    """Fill a row of `sides` for each rule. `flip_frequency` comes from each trajectory's earlier search."""
    inherit(rules, memory.elites, sides)
    for row in np.flatnonzero(rules["start"] == PERTURB):
        perturb(rules[row], memory, flip_frequency[row], distribution, sides[row])
