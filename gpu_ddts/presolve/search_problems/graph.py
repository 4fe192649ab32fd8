"""A cut without rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.graph import Graph, score
from ..._terms import Array
from ..graphs.adjacency import Pinned
from .base import SearchProblem


@dataclass(frozen=True)
class GraphProblem(SearchProblem):
    """A solution's score is its cut in the graph."""

    ARMS = "graphs"
    HAS_ONE_SCALE = True

    pinned: Pinned

    @property
    def graph(self) -> Graph:
        return self.pinned.graph

    @property
    def size(self) -> int:
        return self.graph.size

    @property
    def symmetric(self) -> bool:
        return not self.graph.field.any()

    def arrays(self) -> Iterator[Array]:
        yield from self.graph

    def scores(self, sides: Array) -> Array:
        return np.array([score(self.graph, side) for side in sides], np.int64)
