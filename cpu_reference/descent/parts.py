"""Moves of single vertices among the parts of a cut."""

from typing import NamedTuple

from ..constrained.propagation import Matrix
from ..support.jit import Array, kernel, step

UNSET = -1  # the part of a vertex that the first sweep has not come to
NOISE = 2.0**-46  # a gain below this share of its edges' magnitude may come from rounding


class Partition(NamedTuple):
    part: Array  # int64, by vertex
    sizes: Array  # int64, by part
    ties: Array  # float64, by part: scratch, for the weight between one vertex and each part
    is_balanced: bool


@step
def _has_room(partition: Partition, part: int, own: int, larger_parts: int) -> bool:
    """Say whether a vertex may move there from its `own` part. So many parts may still get an odd vertex."""
    if not partition.is_balanced:
        return True
    if own != UNSET:
        return partition.sizes[part] < partition.sizes[own]
    return partition.sizes[part] < len(partition.part) // len(partition.sizes) + (larger_parts > 0)


@kernel
def sweep(graph: Matrix, partition: Partition) -> int:
    """Move each vertex to the part with which it shares the least weight, and return how many moved.
    Among equal parts, a vertex that has none takes the smallest."""
    sizes = partition.sizes
    ties = partition.ties
    even_size, larger_parts = divmod(len(partition.part), len(sizes))
    moved = 0
    for vertex in range(len(partition.part)):
        for part in range(len(ties)):
            ties[part] = 0.0
        magnitude = 0.0
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            magnitude += abs(graph.coefficients[edge])
            if partition.part[graph.indices[edge]] != UNSET:
                ties[partition.part[graph.indices[edge]]] += graph.coefficients[edge]
        current = partition.part[vertex]
        best = UNSET
        for part in range(len(ties)):
            is_better = best == UNSET or (ties[part], sizes[part]) < (ties[best], sizes[best])
            if is_better and _has_room(partition, part, current, larger_parts):
                best = part
        if current != UNSET:
            if best == UNSET or ties[current] - ties[best] <= NOISE * magnitude:
                continue
            sizes[current] -= 1
        larger_parts -= sizes[best] == even_size
        sizes[best] += 1
        partition.part[vertex] = best
        moved += 1
    return moved
