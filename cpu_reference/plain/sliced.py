"""Population annealing, one replica and one vertex at a time."""

from typing import Any

import numpy as np

from ..anneal.noise import Sweep, plan_sweep
from ..sliced.layout import SlicedLayout
from ..sliced.population import selects_after
from ..sliced.selection import turn_of
from ..sliced.thresholds import OCTAVE, PERIOD, ROW_BYTES, threshold_place
from ..support.graph import Graph, fill_gains
from ..support.jit import Array, compiled
from ..support.rng import SELECTION_DRAWS, START_DRAWS, draw
from ..support.rules import PARTNERS, REPLICAS, SLICE, SLICES, SURVIVORS


@compiled
def _sweep(graph: Graph, layout: SlicedLayout, sweep: Sweep, sides: Array) -> None:
    for number in range(len(layout.runs)):
        run, (level, shift) = layout.runs[number], threshold_place(layout, sweep, number)
        for row in range(run.begin, run.end):
            vertex = layout.vertex[row]
            for replica in range(REPLICAS):
                side, byte = sides[replica], (shift + row) % PERIOD + replica // 8
                threshold = np.int64(0)
                for digit in range(run.planes + 1):
                    bits = np.int64(layout.thresholds[(level - digit * OCTAVE) * ROW_BYTES + byte])
                    threshold += (bits >> replica % 8 & 1) << digit
                unsatisfied = abs(graph.field[vertex]) * (side[vertex] != (graph.field[vertex] > 0))
                for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                    is_cut = side[vertex] != side[graph.neighbours[edge]]
                    unsatisfied += abs(graph.weights[edge]) * (is_cut != (graph.weights[edge] > 0))
                if run.strength - 2 * unsatisfied <= threshold:
                    side[vertex] ^= 1


@compiled
def _source(scores: Array, bits: Any, replica: int) -> int:
    better, source = 0, replica
    for score in scores:
        better += score > scores[replica]
    for number, slices in enumerate(PARTNERS):
        partner = (replica // SLICE + slices) % SLICES * SLICE + (replica + turn_of(bits, number)) % SLICE
        if better >= SURVIVORS and scores[partner] > scores[source]:
            source = partner
    return source


@compiled
def anneal(graph: Graph, layout: SlicedLayout, schedule: Any, choices: Array, sides: Array) -> None:
    """Fill a row of `sides` for each replica."""
    scores, gains = np.empty(REPLICAS, np.int32), np.empty(sides.shape[1], np.int32)
    for replica in range(REPLICAS):
        for row, vertex in enumerate(layout.vertex):
            coins = np.int64(draw(schedule.key, START_DRAWS + row * SLICES + replica // SLICE))
            sides[replica, vertex] = choices[coins >> replica % SLICE & 1, vertex]
    for number in range(schedule.sweeps):
        _sweep(graph, layout, plan_sweep(layout, schedule, number), sides)
        if selects_after(schedule, number):
            before, probed = sides.copy(), sides.copy()
            for _ in range(schedule.probe):
                _sweep(graph, layout, plan_sweep(layout, schedule, schedule.sweeps - 1), probed)
            for replica in range(REPLICAS):
                scores[replica] = fill_gains(graph, probed[replica], gains)
            for replica in range(REPLICAS):
                source = _source(scores, draw(schedule.key, SELECTION_DRAWS + number), replica)
                for vertex in range(sides.shape[1]):
                    sides[replica, vertex] = before[source, vertex]
