"""The anneal of 64 lanes, one lane and one vertex at a time."""

from typing import Any

import numpy as np

from ..lanes.records import MAX_BYTE, ROUNDINGS, SHORT, LaneLayout
from ..lanes.selection import PROBE_SWEEPS, REPLACED, model_rank, probe_draws, selects_after
from ..lanes.thresholds import Sweep, first_threshold, plan_sweep, sweep_of
from ..support.graph import Edges
from ..support.jit import Array, compiled, step
from ..support.rng import draw
from ..support.rules import LANES


@step
def _bias(row: Any, rounding: int) -> Any:
    if row.shift == SHORT:
        return np.int64(np.int8(row.bias >> 8 * rounding))
    return np.int64(np.int16((row.odd_bias if rounding % 2 else row.bias) >> 16 * (rounding // 2)))


@step
def _sweep(layout: LaneLayout, sweep: Sweep, sides: Array) -> None:
    for position, vertex in enumerate(layout.vertex):
        row = layout.rows[position]
        for lane in range(LANES):
            rounding = lane % ROUNDINGS
            gain = _bias(row, rounding)
            for entry in layout.entries[row.begin : row.end]:
                if sides[lane, layout.vertex[entry.lanes // LANES]]:
                    gain -= 2 * np.int8(entry.weights >> 8 * rounding)
            if row.shift != SHORT:
                gain = min(max(gain >> row.shift, -MAX_BYTE), MAX_BYTE)
            loss = gain if sides[lane, vertex] else -gain
            if loss < layout.thresholds[np.int64(first_threshold(sweep, row, position)) + lane]:
                sides[lane, vertex] ^= 1


@step
def _score(edges: Edges, sides: Array, scores: Array) -> None:
    for lane, side in enumerate(sides):
        scores[lane] = 0
        for edge, weight in enumerate(edges.weights):
            if side[edges.tails[edge]] != side[edges.heads[edge]]:
                scores[lane] += weight


@compiled
def anneal(layout: LaneLayout, schedule: Any, sides: Array, scores: Array) -> None:
    """Anneal `sides` in place, and fill in their scores. They have a column of zeros for the reference."""
    starts = sides.copy()
    for number in range(schedule.sweeps):
        _sweep(layout, sweep_of(schedule, number), sides)
        if selects_after(schedule, number):
            probed = sides.copy()
            for probe in range(PROBE_SWEEPS):
                heat = schedule.cold if probe < PROBE_SWEEPS - 1 else 0
                _sweep(layout, plan_sweep(heat, draw(schedule.key, probe_draws(number, probe))), probed)
            _score(layout.edges, probed, scores)
            ranking = np.argsort(-scores, kind="mergesort")
            for replaced in range(REPLACED):
                for vertex in range(sides.shape[1]):
                    model = ranking[model_rank(schedule.key, number, replaced)]
                    sides[ranking[LANES - 1 - replaced], vertex] = sides[model, vertex]
    for lane in range(LANES):
        if schedule.kept >> np.uint64(lane) & np.uint64(1):
            for vertex in range(sides.shape[1]):
                sides[lane, vertex] = starts[lane, vertex]
    _score(layout.edges, sides, scores)
