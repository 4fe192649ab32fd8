"""Tabu search under constraints. A move flips a free variable, moves a group's 1, or has two groups trade
places. It is the admissible one that least raises energy + penalty * weighted violation."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import draw
from ..support.rules import INFEASIBLE, LEAST_KICKED, NEWEST, OLDEST
from ..support.vector import is_raised
from .model import RowModel, coupling, violation
from .penalty import KICKS_REMEMBERED, NO_ENERGY, first_penalty, next_penalty, tenures, tie_lot
from .state import ACTIVITY, BROKEN, ENERGY, EXCESS, WEIGHT, WEIGHTED, RowState, begin, flip, raise_weights

Choice = tuple[float, Any, Any]  # its value, its rank among equals, and the move. A `delta` is of violation


class Turn(NamedTuple):
    """What all candidates of one move share."""

    number: int
    bits: Any
    penalty: float
    aspiration: int  # a tabu move must end feasible, and change the energy by less than this


@step
def _better(
    state: RowState, turn: Turn, best: Choice, move: Any, entering: Any, cost: int, delta: int, until: int
) -> Choice:
    value = cost + turn.penalty * delta
    if value > best[0]:
        return best
    if until > turn.number and (cost >= turn.aspiration or state.totals[WEIGHTED] + delta != 0):
        return best
    rank = np.int64(state.priority[entering]) << 32 | tie_lot(turn.bits, move)
    return (value, rank, np.int64(move)) if value < best[0] or rank > best[1] else best


@step
def _swap_delta(model: RowModel, state: RowState, leaving: Any, entering: Any) -> int:
    """Of both flips together, which differs from their sum in the rows that they share."""
    delta = state.violation_delta[leaving] + state.violation_delta[entering]
    at, end = u64(model.column_offsets[entering]), u64(model.column_offsets[entering + u64(1)])
    for entry in range(u64(model.column_offsets[leaving]), u64(model.column_offsets[leaving + u64(1)])):
        row = model.rows[entry]
        while at < end and model.rows[at] < row:
            at += u64(1)
        if at < end and model.rows[at] == row:
            now = state.rows[row, ACTIVITY]
            out = model.column_coefficients[entry]
            into = model.column_coefficients[at]
            apart = violation(model, row, now - out) + violation(model, row, now + into)
            together = violation(model, row, now - out + into) + violation(model, row, now)
            delta += state.rows[row, WEIGHT] * (together - apart)
    return delta


@step
def _renew_pairs(model: RowModel, state: RowState, group: int) -> None:
    own = np.int64(state.current[group])
    for other in range(len(model.cell)):
        theirs = np.int64(state.current[other])
        to = np.int64(model.cell[group, model.place[theirs]])
        back = np.int64(model.cell[other, model.place[own]])
        if min(to, back) >= 0:
            pair = coupling(model, own, theirs) + coupling(model, to, back)
            if not model.is_permutation:
                pair -= coupling(model, own, back) + coupling(model, theirs, to)
            state.pair[group, other] = state.pair[other, group] = pair


@step
def _choose_trade(model: RowModel, state: RowState, turn: Turn, best: Choice) -> Choice:
    groups = u64(len(model.cell))
    for group in range(groups):
        own = u64(state.current[group])
        place, leaving = u64(model.place[own]), state.field[own]
        for other in range(group + u64(1), groups):
            theirs = u64(state.current[other])
            to, back = model.cell[group, u64(model.place[theirs])], model.cell[other, place]
            if min(to, back) < 0 or u64(to) == own:
                continue
            entering = state.field[u64(to)] + state.field[u64(back)]
            cost = entering - leaving - state.field[theirs] + state.pair[group, other]
            delta = 0
            if len(model.limits):
                delta = _swap_delta(model, state, own, u64(back)) + _swap_delta(model, state, theirs, u64(to))
            if cost + turn.penalty * delta <= best[0]:
                move = u64(len(state.side)) + group * groups + other
                until = min(state.expiry[u64(to)], state.expiry[u64(back)])
                best = _better(state, turn, best, move, u64(to), cost, delta, until)
    return best


@step
def _choose(model: RowModel, state: RowState, turn: Turn) -> Choice:
    best = (np.inf, 0, -1)
    for variable in model.free:
        cost = state.field[variable] * (1 - 2 * np.int64(state.side[variable]))
        delta, until = state.violation_delta[variable], state.expiry[variable]
        best = _better(state, turn, best, variable, variable, cost, delta, until)
    for group in range(0 if model.is_permutation else len(state.current)):
        own = u64(state.current[group])
        field, delta, until = state.field[own], state.violation_delta[own], state.expiry[own]
        if not (model.has_objective or delta or model.tangled[group]):
            continue
        for at in range(u64(model.group_offsets[group]), u64(model.group_offsets[group + 1])):
            to = u64(model.grouped[at])
            if to != own:
                apart = delta + state.violation_delta[to]
                both = _swap_delta(model, state, own, to) if model.tangled[group] else apart
                free_from = max(until, state.expiry[to])
                best = _better(state, turn, best, to, to, state.field[to] - field, both, free_from)
    return _choose_trade(model, state, turn, best)


@step
def _flips_of(model: RowModel, state: RowState, move: int) -> tuple[Any, Any, Any, Any]:
    """Those to 0 first. -1 stands for none."""
    if move < len(state.side):
        return (np.int64(state.current[model.group[move]]) if model.group[move] >= 0 else -1), -1, move, -1
    group, other = divmod(move - len(state.side), len(model.cell))
    own, theirs = np.int64(state.current[group]), np.int64(state.current[other])
    to, back = model.cell[group, model.place[theirs]], model.cell[other, model.place[own]]
    return own, theirs, np.int64(to), np.int64(back)


@step
def _make(
    model: RowModel, state: RowState, style: Any, move: int, moves: int, tenure: tuple[int, int]
) -> None:
    flips = _flips_of(model, state, move)
    for variable in flips:
        if variable >= 0:
            flip(model, state, variable)
            group = model.group[variable]
            state.expiry[variable] = moves + (tenure[1] + (group < 0) if state.side[variable] else tenure[0])
            if style.ties in (OLDEST, NEWEST):
                state.priority[variable] = moves if style.ties == NEWEST else -moves
            if group >= 0:
                state.current[group] = variable
    for variable in flips[:2]:
        if variable >= 0 and len(model.cell):
            _renew_pairs(model, state, np.int64(model.group[variable]))


@step
def _kick(model: RowModel, state: RowState, style: Any, newest: int, kicks: int) -> None:
    for variable in model.free:
        if state.side[variable] and variable != newest:
            flip(model, state, variable)
            state.priority[variable] -= style.ties == LEAST_KICKED
        if style.ties == LEAST_KICKED and kicks % KICKS_REMEMBERED == 0:
            state.priority[variable] += state.priority[variable] < 0


@step
def _score(state: RowState) -> int:
    return INFEASIBLE - state.totals[EXCESS] if state.totals[BROKEN] else -state.totals[ENERGY]


@kernel
def search_rows(model: RowModel, state: RowState, rule: Any, best: Array, stop: Array) -> tuple[int, int]:
    """Search from `best`, which is settled, and leave the best in it. Return its score and the moves."""
    style, totals, total_gain = model.styles[rule.style], state.totals, 0
    begin(model, state, best, style.first_weight)
    for group in range(len(model.cell)):
        _renew_pairs(model, state, group)
    for field in state.field:
        total_gain += abs(field)
    penalty = first = first_penalty(model, style, total_gain)
    best_score, moves, best_at = _score(state), 0, 0
    lowest, lowest_at, newest, kicks = NO_ENERGY, 0, -1, 0  # since the last kick
    while moves < rule.move_limit and moves - best_at < rule.patience and not is_raised(stop):
        if best_score > INFEASIBLE and not model.has_objective:
            break
        bits = draw(rule.key, moves)
        value, _, move = _choose(model, state, Turn(moves, bits, penalty, -best_score - totals[ENERGY]))
        moves += 1
        if move >= 0:
            units = len(model.free) + len(state.current)
            _make(model, state, style, move, moves, tenures(rule, style, bits, totals[BROKEN], units))
            newest = move if move < len(best) and state.side[move] else newest
        if _score(state) > best_score:
            best_score, best_at = _score(state), moves
            for variable in range(len(best)):
                best[variable] = state.side[variable]
        if style.weight_limit and totals[BROKEN] and value >= 0:
            raise_weights(model, state, style)
        penalty = next_penalty(style, penalty, first, totals[BROKEN] > 0)
        if not totals[BROKEN] and totals[ENERGY] < lowest:
            lowest, lowest_at = totals[ENERGY], moves
        if style.kick and moves - lowest_at >= style.kick:
            lowest, lowest_at, kicks = NO_ENERGY, moves, kicks + 1
            _kick(model, state, style, newest, kicks)
    return best_score, moves
