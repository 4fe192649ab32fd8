"""Which structure finds a graph's tabu moves fastest on the CPU. All find the same moves."""

from collections.abc import Callable
from typing import Any, Literal

from cpu_reference.tabu import buckets, dense, tiles

from ..contract import KernelInput, is_dense

Structure = Literal["buckets", "tiles", "dense8", "dense32"]  # each is a kernel of its own to compile

# Buckets step over empty gain levels one by one. Beyond this reach, tiles are faster unless n is large.
BUCKET_REACH = 128
BUCKET_BYTES = 64 << 20


def best_structure(inputs: KernelInput) -> Structure:
    size, reach = inputs.graph.size, inputs.reach
    if is_dense(inputs.graph):
        return "dense8" if dense.matrix_type(inputs.graph).itemsize == 1 else "dense32"
    fits = reach <= max(BUCKET_REACH, size // 8) and reach * size // 2 <= BUCKET_BYTES
    return "buckets" if fits else "tiles"


def maker(inputs: KernelInput, structure: Structure) -> Callable[[], Any]:
    """Gives each thread its own instance. They share a dense graph's matrix."""
    if structure == "buckets":
        return lambda: buckets.allocate(inputs.graph.size, inputs.reach)
    if structure == "tiles":
        return lambda: tiles.allocate(inputs.graph.size)
    matrix = dense.weight_matrix(inputs.graph)
    return lambda: dense.allocate(matrix)
