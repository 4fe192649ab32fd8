"""The deep anneal, a vertex at a time, with each gain worked out afresh from the graph."""

from typing import Any

import numpy as np

from ..anneal.deep_layout import PADDING, DeepLayout
from ..anneal.noise import noise_offset, plan_sweep, temperature
from ..support.graph import Graph
from ..support.jit import Array, compiled
from ..support.rules import LANES


@compiled
def anneal_deep(graph: Graph, layout: DeepLayout, schedule: Any, side: Array) -> None:
    for number in range(schedule.sweeps):
        sweep = plan_sweep(layout, schedule, number)
        for position, vertex in enumerate(layout.vertex):
            if vertex == PADDING:
                continue
            gain = np.int64(graph.field[vertex])
            for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                gain += -graph.weights[edge] if side[graph.neighbours[edge]] else graph.weights[edge]
            block, lane = position // LANES, position % LANES
            noise = np.int64(layout.noise[np.int64(noise_offset(sweep, block)) + lane])
            threshold = noise * temperature(layout, sweep, block) >> layout.shift[block]
            if (-gain if side[vertex] else gain) >= -threshold:
                side[vertex] ^= 1
