"""Tabu search under constraints, with nothing cached: each candidate is made, measured and undone."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ..constrained.model import BASE, RowModel, violation
from ..constrained.penalty import KICKS_REMEMBERED, NO_ENERGY, first_penalty, next_penalty, tenures, tie_lot
from ..support.jit import Array, compiled
from ..support.rng import draw
from ..support.rules import INFEASIBLE, LEAST_KICKED, NEWEST, OLDEST


@compiled
def measure(model: RowModel, side: Array) -> tuple[int, Array]:
    """The energy, and each row's violation times its base."""
    twice_energy, violations = 0, np.zeros(len(model.limits), np.int64)
    for variable in range(len(side)):
        twice_energy += 2 * model.linear[variable] * side[variable]
        for edge in range(model.offsets[variable], model.offsets[variable + 1]):
            twice_energy += model.couplings[edge] * side[variable] * side[model.neighbours[edge]]
    for row in range(len(violations)):
        activity = 0
        for entry in range(model.row_offsets[row], model.row_offsets[row + 1]):
            activity += model.coefficients[entry] * side[model.members[entry]]
        violations[row] = model.limits[row, BASE] * violation(model, row, activity)
    return twice_energy // 2, violations


@compiled
def _lots_and_tenures(rule: Any, style: Any, number: int, moves: Array, broken: int, units: int) -> Any:
    bits = draw(rule.key, number)
    return [tie_lot(bits, move) for move in moves], tenures(rule, style, bits, broken, units)


def _flipped(side: Array, flips: list[int]) -> Array:
    changed = side.copy()
    changed[flips] ^= 1
    return changed


def _candidates(
    model: RowModel, side: Array, delta: Any, expiry: Array
) -> Iterator[tuple[int, list[int], int, int]]:
    """The move's number, its flips with the ranked one last, its change of violation, and when it is free."""
    groups = np.split(model.grouped, model.group_offsets[1:-1]) if len(model.grouped) else []
    current = [int(members[side[members].argmax()]) for members in groups]
    for variable in model.free.tolist():
        yield variable, [variable], delta([variable]), expiry[variable]
    for group, own in enumerate(() if model.is_permutation else current):
        if model.has_objective or delta([own]) or model.tangled[group]:
            for to in groups[group][groups[group] != own].tolist():
                yield to, [own, to], delta([own, to]), max(expiry[own], expiry[to])
    for group, other in combinations(range(len(model.cell)), 2):
        own, theirs = current[group], current[other]
        to, back = model.cell[group, model.place[theirs]], model.cell[other, model.place[own]]
        if min(to, back) >= 0 and to != own:
            move, both = len(side) + group * len(groups) + other, delta([own, back]) + delta([theirs, to])
            yield move, [own, theirs, back, to], both, min(expiry[to], expiry[back])


def search_rows(model: RowModel, rule: Any, best: Array) -> tuple[int, int]:
    style, side = model.styles.view(np.recarray)[rule["style"]], best.copy()
    weights = np.full(len(model.limits), int(style.first_weight))
    expiry, priority = np.zeros((2, len(side)), int)

    def score() -> int:
        energy, violations = measure(model, side)
        return INFEASIBLE - int(violations.sum()) if violations.any() else -energy

    def cost(flips: list[int]) -> int:
        return measure(model, _flipped(side, flips))[0] - measure(model, side)[0]

    def delta(flips: list[int]) -> int:
        return int(weights @ (measure(model, _flipped(side, flips))[1] - measure(model, side)[1]))

    penalty = first = first_penalty.py_func(model, style, sum(abs(cost([v])) for v in range(len(side))))
    best_score, moves, best_at, lowest, lowest_at, newest, kicks = score(), 0, 0, NO_ENERGY, 0, -1, 0
    while moves < rule["move_limit"] and moves - best_at < rule["patience"]:
        if best_score > INFEASIBLE and not model.has_objective:
            break
        (energy, violations), found = measure(model, side), list(_candidates(model, side, delta, expiry))
        numbers, units = np.array([move for move, *_ in found], int), len(model.free) + len(model.tangled)
        broken = np.count_nonzero(violations)
        lots, tenure = _lots_and_tenures(rule, model.styles[rule["style"]], moves, numbers, broken, units)
        admissible = [
            (cost(flips) + penalty * change, -priority[flips[-1]], -lot, flips)
            for (_, flips, change, until), lot in zip(found, lots)
            if until <= moves or (-energy - cost(flips) > best_score and weights @ violations + change == 0)
        ]
        value, _, _, flips = min(admissible, default=(np.inf, 0, 0, []))
        side, moves = _flipped(side, flips), moves + 1
        for variable in flips:
            expiry[variable] = moves + (tenure[1] + (len(flips) == 1) if side[variable] else tenure[0])
            priority[variable] = {OLDEST: -moves, NEWEST: moves}.get(int(style.ties), priority[variable])
        newest = flips[-1] if len(flips) in (1, 2) and side[flips[-1]] else newest
        if score() > best_score:
            best_score, best_at, best[:] = score(), moves, side
        energy, violations = measure(model, side)
        if style.weight_limit and violations.any() and value >= 0:
            weights += violations > 0
            if (weights - style.first_weight).sum() > style.weight_limit * len(weights):
                weights -= (weights - style.first_weight + 1) >> 1
        penalty = next_penalty.py_func(style, penalty, first, violations.any())
        if not violations.any() and energy < lowest:
            lowest, lowest_at = energy, moves
        if style.kick and moves - lowest_at >= style.kick:
            lowest, lowest_at, kicks = NO_ENERGY, moves, kicks + 1
            cleared = model.free[(side[model.free] == 1) & (model.free != newest)]
            side[cleared] = 0
            if style.ties == LEAST_KICKED:
                priority[cleared] -= 1
                priority += (priority < 0) * (kicks % KICKS_REMEMBERED == 0)
    return best_score, moves
