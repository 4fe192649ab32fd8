"""From an edge list to the kernels' graph."""

import numpy as np

from cpu_reference.support.graph import MAX_STRENGTH, Edges, Graph
from cpu_reference.support.jit import Array, kernel
from ...core.caching import cached_property
from ...core.polling import slices
from ..scaling.scaler import to_fit
from .edges import vertex_totals

# A vertex this many times the runner-up in degree or strength hardly ever flips, and a flip is costly.
PIN_RATIO = 3


@kernel
def _fill_offsets(edges: Edges, pinned: int, degree: Array, graph: Graph) -> None:
    offsets, _, _, field = graph
    for edge in range(len(edges.weights)):
        if edges.tails[edge] == pinned or edges.heads[edge] == pinned:
            other = edges.tails[edge] + edges.heads[edge] - pinned
            field[other - (other > pinned)] = edges.weights[edge]
    for vertex in range(len(field)):
        offsets[vertex + 1] = offsets[vertex] + degree[vertex + (vertex >= pinned)] - (field[vertex] != 0)


@kernel
def _add_edges(edges: Edges, pinned: int, cursor: Array, graph: Graph) -> None:
    """Add the edges to the rows of both their ends. `cursor` is where each vertex's next neighbour goes."""
    _, neighbours, weights, _ = graph
    for edge in range(len(edges.weights)):
        tail = edges.tails[edge]
        head = edges.heads[edge]
        if tail != pinned and head != pinned:
            tail = np.uint32(tail - (tail > pinned))
            head = np.uint32(head - (head > pinned))
            for here, there in ((tail, head), (head, tail)):
                neighbours[cursor[here]] = there
                weights[cursor[here]] = edges.weights[edge]
                cursor[here] += 1


def _adjacency(edges: Edges, pinned: int, degree: Array) -> Graph:
    size = edges.size
    ends = 2 * len(edges.weights)
    if pinned < size:
        size = size - 1
        ends = ends - 2 * degree[pinned]
    offsets = np.zeros(size + 1, np.uint32)
    field = np.zeros(size, np.int32)
    graph = Graph(offsets, np.empty(ends, np.uint32), np.empty(ends, np.int32), field)
    _fill_offsets(edges, pinned, degree, graph)
    cursor = offsets[:-1].copy()
    for part in slices(len(edges.weights)):
        _add_edges(edges.select(part), pinned, cursor, graph)
    return graph


def hub_of(*measures: Array) -> int:
    """Return the vertex that is worth pinning, or the number of vertices if none is."""
    for measure in measures:
        if len(measure) > 2 and measure.max() > PIN_RATIO * np.partition(measure, -2)[-2]:
            return int(measure.argmax())
    return len(measures[0])


class Pinned:
    """An edge list as the kernels see it: in int32, with at most one vertex turned into a field.

    The weights of `graph` are rounded unless it is `exact`.
    """

    def __init__(self, edges: Edges, reference: int | None = None) -> None:
        degree, strength, _ = vertex_totals(edges)
        self.vertex = hub_of(degree, strength) if reference is None else reference
        heaviest = np.delete(strength, slice(self.vertex, self.vertex + 1)).max(initial=0)
        weights, self.unit, self.exact, _ = to_fit(edges.weights, int(heaviest), MAX_STRENGTH)
        self.graph = _adjacency(edges._replace(weights=weights), self.vertex, degree)
        self._unrounded = edges._replace(weights=weights) if self.exact else edges

    @cached_property
    def edges(self) -> Edges:
        """The graph with no weight rounded. Fields are edges whose head is a last vertex, the reference."""
        size = self.graph.size
        _, tails, heads, weights = self._unrounded
        if self.vertex < size or (tails == size).any():
            numbers = np.insert(np.arange(size, dtype=np.int32), self.vertex, size)
            ends = numbers[tails], numbers[heads]
            return Edges(size + 1, np.minimum(*ends), np.maximum(*ends), weights)
        return Edges(size + 1, tails, heads, weights)

    def widen(self, sides: Array) -> Array:
        """Return solutions of `graph` as solutions of the edge list that it was made from."""
        return sides if self.vertex == self._unrounded.size else np.insert(sides, self.vertex, 0, axis=-1)

    def narrow(self, sides: Array) -> Array:
        """Return solutions of that edge list as solutions of `graph`."""
        if self.vertex == self._unrounded.size:
            return sides
        return np.delete(sides ^ sides[..., self.vertex, None], self.vertex, axis=-1)
