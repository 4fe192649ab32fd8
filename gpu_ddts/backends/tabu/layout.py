"""Tabu search works on the graph as it is. Each device chooses its own structure for the gains."""

from cpu_reference.support.graph import Graph, MatrixGraph, strengths
from ..contract import Plan
from ..inputs import HeatedGraph, KernelInput, Layouts, is_dense


def lay_out(heated: HeatedGraph) -> Layouts:
    return (heated.graph,)


def tabu_input(graph: Graph | MatrixGraph) -> KernelInput:
    """Return the input for tabu search alone."""
    if isinstance(graph, MatrixGraph):
        reach = graph.strength + int(abs(graph.field).max())
    else:
        reach = int(strengths(graph)[0].max())
    return KernelInput(graph.size, {"tabu": (graph,)}, graph, reach)


def move_cost(graph: Graph | MatrixGraph) -> float:
    """Estimate the CPU cycles of a move."""
    degree = graph.ends / graph.size
    return 150 + (graph.size / 3 if is_dense(graph) else 20 * degree)


def sweeps(plan: Plan) -> int:
    return 0
