"""The deep annealer's layout."""

from cpu_reference.anneal import deep_layout
from ...core.polling import expect
from ..contract import Plan
from ..inputs import HeatedGraph, Layouts

END_SECONDS = 3e-8  # the least time that laying out takes, for each end of an edge


def lay_out(heated: HeatedGraph) -> Layouts:
    """A large graph takes long to lay out, so this is done at once, where the run can still give it up."""
    expect(END_SECONDS * len(heated.graph.neighbours))
    cold, block_strength = deep_layout.lay_out_deep(heated.graph, heated.strength)
    return (deep_layout.heated(cold, heated.ladder(block_strength)),)


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].sum())
