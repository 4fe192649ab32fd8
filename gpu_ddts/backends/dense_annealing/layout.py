"""The layout that the dense kernels share, and their plans.

A trajectory starts from the row `parent` of its plan's elites, and has a schedule to itself. It ends with a
tabu search by its rule, on the graph's own weights.
"""

from dataclasses import replace
from typing import NamedTuple

from cpu_reference.dense.dynamics import dynamics_of
from cpu_reference.dense.layout import DenseLayout, lay_out
from cpu_reference.support.graph import Graph, MatrixGraph
from cpu_reference.tabu.dense import as_matrix
from ..contract import Plan
from ..inputs import KernelInput, Layouts, OnDemand
from ..tabu.layout import tabu_input

DENSE_KERNELS = ("dense_annealing", "bifurcation", "tabu")
STARTS_EACH = 32  # of a round's starts, so many make one trajectory


class DenseInput(NamedTuple):
    """A dense graph as it is, and in bytes."""

    graph: MatrixGraph
    in_bytes: DenseLayout


def dense_input(graph: Graph | MatrixGraph) -> KernelInput:
    """Lay out a graph for the DENSE_KERNELS. Its spectrum is estimated only when a bifurcation needs it."""
    matrix = as_matrix(graph)
    in_bytes = lay_out(matrix)
    layouts: list[Layouts] = [
        (DenseInput(matrix, in_bytes),),
        OnDemand(lambda _: dynamics_of(in_bytes)),
        (matrix,),
    ]
    return replace(tabu_input(matrix), layouts=dict(zip(DENSE_KERNELS, layouts)))


def sweep_cost(size: int) -> float:
    """Estimate the CPU cycles of a sweep, or of a step of a bifurcation."""
    return size * (size / 60 + 4)


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].sum())
