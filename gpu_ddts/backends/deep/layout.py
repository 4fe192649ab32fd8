"""The deep annealer's layout."""

import numpy as np

from cpu_reference.anneal import deep_layout
from ...core.polling import expect
from ..contract import Plan
from ..inputs import HeatedGraph, Layouts

END_SECONDS = 3e-8  # the least time that laying out takes, for each end of an edge

# Real weights are scaled for each vertex, so that its norm becomes one unit. Its temperature then follows its
# norm, and its field fits 16 bits. Above this degree, too little of a weight would be left.
MAX_SCALED_DEGREE = 2000
SCALED_REACH = 31_000  # the rest of 16 bits is for what rounding adds
# Without a field, a strength is at most the norm times the root of the degree. With one, a vertex counts as
# having the norm that keeps it within so many times that.
FIELD_ROOM = 4
# The scale follows a vertex's norm to this power. Merged anneals prefer more, and long ones less.
NORM_POWER = 0.75


def is_scaled(heated: HeatedGraph) -> bool:
    """Scores on a scaled layout are not true, which only a problem that is rounded anyway expects."""
    return heated.is_rounded and int(np.diff(heated.graph.offsets).max()) <= MAX_SCALED_DEGREE


def _scaled(heated: HeatedGraph) -> deep_layout.DeepLayout:
    graph = heated.graph
    room = FIELD_ROOM * np.sqrt(np.diff(graph.offsets) + 1, dtype=np.float32)
    typical = np.float32(heated.norm.mean() or 1)
    norm = typical * (heated.norm.astype(np.float32) / typical) ** NORM_POWER
    norm = np.maximum(norm, np.maximum(heated.strength, 1) / room, dtype=np.float32)
    unit = np.float32(SCALED_REACH / room.max())
    cold = deep_layout.lay_out_deep(graph, SCALED_REACH, unit / norm)
    temperatures = heated.ladder(deep_layout.block_means(cold, heated.strength))
    return deep_layout.heated(cold, temperatures * unit / deep_layout.block_means(cold, norm))


def lay_out(heated: HeatedGraph) -> Layouts:
    """A large graph takes long to lay out, so this is done at once, where the run can still give it up."""
    expect(END_SECONDS * len(heated.graph.neighbours))
    if is_scaled(heated):
        return (_scaled(heated),)
    cold = deep_layout.lay_out_deep(heated.graph, int(heated.strength.max()))
    return (deep_layout.heated(cold, heated.ladder(deep_layout.block_means(cold, heated.strength))),)


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].sum())
