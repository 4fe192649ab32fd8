"""Made-up inputs for the wide annealer."""

import numpy as np

from cpu_reference.support.graph import Graph, strengths
from ..inputs import HeatedGraph, KernelInput, graph_input


def with_wide_layout(graph: Graph) -> KernelInput:
    strength, spread = strengths(graph)
    heated = HeatedGraph(graph, strength, lambda _: np.outer([0.6, 0.2, 0], spread))
    inputs = graph_input(heated, ["wide", "tabu"])
    inputs.layout("wide")  # now, so that whoever makes a sample also compiles what lays it out
    return inputs
