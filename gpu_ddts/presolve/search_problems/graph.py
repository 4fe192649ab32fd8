"""A cut without rows."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.graph import Graph, MatrixGraph
from ..._terms import Array
from ..graphs.adjacency import Pinned
from ..graphs.edges import cut_weight
from .base import SearchProblem


class CutProblem(SearchProblem):
    """A problem whose variables are the vertices of a graph, be that held as lists or as a matrix."""

    @property
    @abstractmethod
    def graph(self) -> Graph | MatrixGraph:
        """The graph as tabu search has it."""

    @property
    def size(self) -> int:
        return self.graph.size

    @property
    def symmetric(self) -> bool:
        return not self.graph.field.any()


@dataclass(frozen=True)
class GraphProblem(CutProblem):
    """A solution's score is its cut on the unrounded weights."""

    ARMS = "graphs"

    pinned: Pinned

    @property
    def graph(self) -> Graph:
        return self.pinned.graph

    @property
    def has_one_scale(self) -> bool:
        return self.pinned.exact

    def arrays(self) -> Iterator[Array]:
        yield from self.graph

    def scores(self, sides: Array) -> Array:
        edges = self.pinned.edges
        return np.array([cut_weight(edges, np.append(side, np.uint8(0))) for side in sides], np.int64)
