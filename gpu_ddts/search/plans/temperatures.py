"""The ladder of temperatures that annealing descends, from the graph's own statistics."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cpu_reference.support.graph import Graph, strengths
from ..._terms import Array
from ...backends.inputs import HeatedGraph, KernelInput, graph_input

# Temperatures are in units of the median over vertices of sqrt(sum of weight^2), and fall evenly to 0.
HOTTEST = 0.6
RUNGS = 20
COLD = 0.06  # below this, hardly anything moves on any family of Gset

# A vertex's temperature is multiplied by (its strength / the median)^tilt, or hubs would freeze first.
# Scans of mean cuts on G35, G55, G61, G63 and G64 were best near these values, and flat around them.
TILT_AT = ([COLD, 0.15], [0.5, 1.1])


def place(temperature: float) -> int:
    """Return where a temperature is on the ladder, in the unit of a SCHEDULE."""
    return round((1 - temperature / HOTTEST) * RUNGS * 256)


def temperature_at(position: int) -> float:
    return float(HOTTEST * (1 - position / (RUNGS * 256)))


def _median(values: Array) -> float:
    """numpy's median imports its masked arrays, which takes longer than a small problem."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _ladder(strength: Array, typical_strength: float, typical_spread: float) -> Array:
    """Return the temperatures [rung, vertex] of vertices with these strengths."""
    levels = np.linspace(HOTTEST, 0, RUNGS + 1, dtype=np.float32)[:, None]
    relative = np.log(np.maximum(strength, 1) / max(typical_strength, 1), dtype=np.float32)
    tilt = np.exp(np.interp(levels, *TILT_AT).astype(np.float32) * relative)
    return levels * np.float32(typical_spread or 1) * tilt


def heated(graph: Graph) -> HeatedGraph:
    """Give the graph a ladder of temperatures that fits its weights."""
    strength, norm = strengths(graph)
    ladder = partial(_ladder, typical_strength=_median(strength), typical_spread=_median(norm))
    return HeatedGraph(graph, strength, norm, ladder)


def kernel_input(graph: Graph, kernels: Sequence[str]) -> KernelInput:
    """Lay out the graph for these kernels."""
    return graph_input(heated(graph), kernels)
