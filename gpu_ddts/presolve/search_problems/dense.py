"""A cut that is held only as a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.graph import MatrixGraph
from cpu_reference.tabu.search import matrix_score
from ..._terms import Array
from .graph import CutProblem


@dataclass(frozen=True, eq=False)
class DenseProblem(CutProblem):
    """A solution's score is its cut on the matrix. Every kernel ends with a tabu search on that."""

    ARMS = "dense"

    matrix_graph: MatrixGraph

    @property
    def graph(self) -> MatrixGraph:
        return self.matrix_graph

    @property
    def has_one_scale(self) -> bool:
        return True

    def arrays(self) -> Iterator[Array]:
        yield self.graph.matrix
        yield self.graph.field

    def scores(self, sides: Array) -> Array:
        return np.array([matrix_score(self.graph, side) for side in sides], np.int64)
