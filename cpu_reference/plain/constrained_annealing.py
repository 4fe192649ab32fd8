"""Annealing under constraints, with nothing cached: each move is made, measured, and kept or dropped."""

from typing import Any

import numpy as np

from ..constrained.cooling import THRESHOLDS, broken_odds, next_weight, row_cost, row_scales
from ..constrained.model import HIGH, LOW, RowModel
from ..constrained.proposals import MAX_FLIPS, propose
from ..support.jit import Array, compiled
from ..support.rng import ANNEAL_DRAWS, draw
from ..support.rules import INFEASIBLE
from .constrained import measure


@compiled
def _proposal(model: RowModel, schedule: Any, side: Array, current: Array, attempt: int) -> tuple[Array, Any]:
    """Its flips, and which threshold it has."""
    bits, flips = draw(schedule.key, ANNEAL_DRAWS + attempt), np.zeros(MAX_FLIPS, np.int64)
    unit = np.int64(model.units[attempt % len(model.units)])
    count = propose(model, side, current, unit, bits, schedule.pairs, flips)
    return flips[:count], np.int64(bits % np.uint64(len(THRESHOLDS)))


def anneal_rows(model: RowModel, schedules: Array, best: Array) -> int:
    """By the first of the schedules."""
    schedule, side = schedules.view(np.recarray)[0], best.copy()
    weights, matrix = (
        np.full(len(model.limits), schedule.first_weight),
        np.zeros((len(model.limits), len(side)), int),
    )
    matrix[np.repeat(np.arange(len(matrix)), np.diff(model.row_offsets)), model.members] = model.coefficients

    def excesses(own: Array) -> Array:
        low, high = model.limits[:, [LOW, HIGH]].T
        return abs(np.clip(matrix @ own, low, high) - matrix @ own) * row_scales(model)

    def score() -> int:
        energy, violations = measure(model, side)
        return INFEASIBLE - int(violations.sum()) if violations.any() else -energy

    best_score, attempts = score(), schedule.sweeps * len(model.units)
    for first in range(0, attempts, schedule.tick):
        if best_score > INFEASIBLE and not model.has_objective:
            break
        end = min(first + schedule.tick, attempts)
        for attempt in range(first, end):
            current = model.grouped[side[model.grouped] == 1]
            flips, which = _proposal(model, schedules[0], side, current, attempt)
            moved, penalty = side.copy(), 0.0
            for variable in flips:
                before = row_cost.py_func(excesses(moved), weights, schedule.square)
                moved[variable] ^= 1
                for change in row_cost.py_func(excesses(moved), weights, schedule.square) - before:
                    penalty += change
            threshold = schedule.hot * (1 - end / attempts) * THRESHOLDS[which]
            if penalty <= threshold - (measure(model, moved)[0] - measure(model, side)[0]):
                side = moved
            if score() > best_score:
                best_score, best[:] = score(), side
        odds = broken_odds.py_func(schedule, end / attempts)
        weights[:] = [next_weight.py_func(schedule, *own, odds) for own in zip(weights, excesses(side) > 0)]
    return best_score
