"""The layout that the dense kernels share, and their plans.

A trajectory starts from the row `parent` of its plan's elites, and has a schedule to itself. It ends with a
tabu search by its rule, on the graph's own weights.
"""

from dataclasses import replace
from typing import NamedTuple

from cpu_reference.dense.dynamics import dynamics_of
from cpu_reference.dense.layout import DenseLayout, lay_out
from cpu_reference.support.graph import MatrixGraph
from cpu_reference.tabu.dense import as_matrix
from ..contract import Plan
from ..inputs import KernelInput, Layouts, OnDemand

STARTS_EACH = 32  # of a round's starts, so many make one trajectory


class DenseInput(NamedTuple):
    """A dense graph as it is, and in bytes."""

    graph: MatrixGraph
    in_bytes: DenseLayout


def with_dense_layouts(inputs: KernelInput) -> KernelInput:
    """Add the dense kernels. The spectrum is estimated only when the first bifurcation needs it."""
    graph = as_matrix(inputs.graph)
    in_bytes = lay_out(graph)
    layouts: dict[str, Layouts] = {
        "dense_annealing": (DenseInput(graph, in_bytes),),
        "bifurcation": OnDemand(lambda _: dynamics_of(in_bytes)),
    }
    if set(inputs.layouts) == {"tabu"}:  # which then shares the matrix
        return replace(inputs, layouts=layouts | {"tabu": (graph,)}, graph=graph)
    return replace(inputs, layouts={**inputs.layouts, **layouts})


def sweep_cost(size: int) -> float:
    """Estimate the CPU cycles of a sweep, or of a step of a bifurcation."""
    return size * (size / 60 + 4)


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].sum())
