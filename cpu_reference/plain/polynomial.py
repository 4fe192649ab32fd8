"""Annealing and tabu search on a polynomial. Each gain is computed from the variable's terms when needed."""

from typing import Any

import numpy as np

from ..anneal.noise import noise_offset, noise_table
from ..polynomial.cooling import BLOCK, NARROWING, heat_of, lane_of, noise_of
from ..polynomial.terms import Polynomial, false_count, holds, occurrences, scores_of
from ..support.jit import Array, kernel
from ..support.rng import SELECTION_DRAWS, START_DRAWS, draw, high_below, low_below
from ..support.rules import LANES, RANDOM

Occurrences = tuple[Array, Array]


@kernel
def _gain(terms: Polynomial, around: Occurrences, side: Array, variable: int) -> int:
    (begins, listed), gain = around, 0
    for sign in (-1, 1):
        for term in listed[begins[variable] : begins[variable + 1]]:
            gain += sign * terms.weights[term] * holds(terms, term, false_count(terms, term, side))
        side[variable] ^= 1
    return gain


@kernel
def _sweep(
    terms: Polynomial,
    around: Occurrences,
    noise: Array,
    schedule: Any,
    number: int,
    replica: int,
    side: Array,
) -> None:
    sweep, heat = noise_of(schedule, number), heat_of(schedule, number)
    for variable in range(terms.size):
        if schedule.replicas == 1:
            threshold = noise[np.int64(noise_offset(sweep, variable // BLOCK)) + variable % BLOCK] * heat
        else:
            threshold = noise[np.int64(noise_offset(sweep, variable)) + lane_of(replica)] * (heat >> 2) >> 12
        side[variable] ^= _gain(terms, around, side, variable) >= -threshold


def anneal(terms: Polynomial, schedule: Any, side: Array) -> None:
    around = occurrences(terms)
    for number in range(schedule["sweeps"]):
        _sweep(terms, around, noise_table(), schedule, number, 0, side)


@np.errstate(over="ignore")
def anneal_replicas(terms: Polynomial, schedule: Any, rule: Any, best: Array) -> None:
    terms = terms._replace(weights=np.sign(terms.weights) * (abs(terms.weights) // NARROWING))
    around, sides, best_score = occurrences(terms), np.tile(best, (LANES, 1)), -np.inf
    if rule["start"] == RANDOM:
        words = draw.py_func(schedule["key"], START_DRAWS + np.arange(terms.size))
        sides = (words >> np.arange(LANES, dtype=np.uint64)[:, None] & 1).astype(np.uint8)
    for number in range(schedule["sweeps"]):
        for replica, side in enumerate(sides):
            _sweep(terms, around, noise_table(), schedule, number, replica, side)
        if (scores := scores_of(terms, sides)).max() > best_score:
            best[:], best_score = sides[scores.argmax()], scores.max()
        if (number + 1) % schedule["interval"] == 0:
            gap = 1 + low_below.py_func(
                draw.py_func(schedule["key"], SELECTION_DRAWS + number + 1), LANES - 1
            )
            sides = np.where((np.roll(scores, -gap) > scores)[:, None], np.roll(sides, -gap, axis=0), sides)


@kernel
def _tabu_search(
    terms: Polynomial, around: Occurrences, rule: Any, side: Array, expiry: Array, best: Array
) -> int:
    moves = best_at = shortfall = 0
    while moves < rule.move_limit and moves - best_at < rule.patience:
        bits, chosen, most = draw(rule.key, moves), -1, 0
        for distance in range(terms.size):
            variable = (low_below(bits, terms.size) + distance) % terms.size
            gain = _gain(terms, around, side, variable)
            if (expiry[variable] <= moves or gain > shortfall) and (chosen < 0 or gain > most):
                chosen, most = variable, gain
        side[chosen] ^= 1
        moves, shortfall = moves + 1, shortfall - most
        expiry[chosen] = moves + rule.tenure_base + 1 + high_below(bits, rule.tenure_span)
        if shortfall < 0:
            best_at, shortfall = moves, 0
            for variable in range(terms.size):
                best[variable] = side[variable]
    return moves


def tabu_search(terms: Polynomial, rule: Any, best: Array) -> int:
    """Search from `best` and leave the best solution in it. Return the number of moves."""
    return int(
        _tabu_search(terms, occurrences(terms), rule, best.copy(), np.zeros(terms.size, np.int64), best)
    )
