"""The semidefinite relaxation of Max-Cut in low rank, by the mixing method (Wang, Chang and Kolter 2017).

With W the weighted adjacency matrix, a cut is sum(w) / 2 - s'Ws / 4. For any y that makes W + Diag(y)
positive semidefinite, s'Ws >= -sum(y), so no cut exceeds sum(w) / 2 + sum(y) / 4. The unit vectors that
minimise <W, VV'> suggest such a y; `certificate` repairs and proves it.
"""

import math
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, compiled
from ...core.polling import slices

MAX_RANK = 48  # on Gset the optimum has a rank of 25 at most; too low a rank only loosens the bound
OVER_RELAXATION = 1.8  # lattices converge several times faster than with 1, and random graphs no slower
SLICE = 1 << 15  # vertices between two polls


@partial(compiled, fastmath=True)
def _sweep(
    offsets: Array,
    neighbours: Array,
    weights: Array,
    vectors: Array,
    dual: Array,
    step: float,
    first: int,
    end: int,
) -> None:
    """Turn these vectors away from the weighted sums of their neighbours, `step` times the best amount."""
    rank = vectors.shape[1]
    pull = np.empty(rank)
    for vertex in range(first, min(end, len(vectors))):
        pull[:] = 0
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            weight = weights[edge]
            other = vectors[neighbours[edge]]
            for k in range(rank):
                pull[k] += weight * other[k]
        vector = vectors[vertex]
        pull_square = 0.0
        along = 0.0
        for k in range(rank):
            pull_square += pull[k] * pull[k]
            along += pull[k] * vector[k]
        dual[vertex] = -along
        if pull_square == 0 or step == 0:
            continue
        pull_factor = step / math.sqrt(pull_square)
        square = 0.0
        for k in range(rank):
            vector[k] = (1 - step) * vector[k] - pull_factor * pull[k]
            square += vector[k] * vector[k]
        factor = 1 / math.sqrt(square)
        for k in range(rank):
            vector[k] *= factor


class Relaxation:
    """A unit vector for each vertex, which sweeps move towards the relaxation's optimum.

    `matrix` is W divided by `scale`, a power of two that brings the largest weight near 1.
    """

    def __init__(self, edges: Edges) -> None:
        self.scale = 1 << int(np.abs(edges.weights).max()).bit_length()
        ends = np.append(edges.tails, edges.heads), np.append(edges.heads, edges.tails)
        entries = np.tile(edges.weights / self.scale, 2)
        self.matrix = matrix = sparse.csr_array((entries, ends), (edges.size, edges.size))
        self._rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data
        self._dual = np.zeros(edges.size)

    @cached_property
    def vectors(self) -> Array:
        size = len(self._dual)
        rank = min(8 * math.ceil((math.sqrt(2 * size) + 1) / 8), MAX_RANK)
        random = np.random.default_rng(0)
        vectors = np.empty((size, rank))
        for part in slices(size, SLICE):
            random.standard_normal(out=vectors[part])
            vectors[part] /= np.linalg.norm(vectors[part], axis=1, keepdims=True)
        return vectors

    def sweep(self, step: float = OVER_RELAXATION) -> None:
        for part in slices(len(self._dual), SLICE):
            _sweep(*self._rows, self.vectors, self._dual, step, part.start, part.stop)

    def dual(self) -> Array:
        """Return the y for which (W + Diag(y)) V is orthogonal to V, row by row."""
        self.sweep(step=0.0)
        return self._dual.copy()


def load_kernels() -> None:
    Relaxation(Edges(2, np.zeros(1, np.int32), np.ones(1, np.int32), np.ones(1, np.int64))).sweep()
