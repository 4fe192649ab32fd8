"""Tabu search works on the graph as it is. Each device chooses its own structure for the gains."""

from cpu_reference.support.graph import Graph, strengths
from ..contract import Plan
from ..inputs import HeatedGraph, KernelInput, Layouts, is_dense


def lay_out(heated: HeatedGraph) -> Layouts:
    return (heated.graph,)


def tabu_input(graph: Graph) -> KernelInput:
    """Return the input for tabu search alone."""
    strength, _ = strengths(graph)
    return KernelInput(graph.size, {"tabu": (graph,)}, graph, int(strength.max()))


def move_cost(graph: Graph) -> float:
    """Estimate the CPU cycles of a move."""
    degree = len(graph.neighbours) / graph.size
    return 150 + (graph.size / 3 if is_dense(graph) else 20 * degree)


def sweeps(plan: Plan) -> int:
    return 0
