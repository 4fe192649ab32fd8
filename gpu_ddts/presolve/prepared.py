"""A problem made ready for the search, with the way back to the user's variables."""

from functools import cached_property

import numpy as np

from cpu_reference.graph import score
from cpu_reference.jit import Array

from ..core.model import Model
from ..core.options import Options
from .adjacency import Pinned
from .blocks import best_cut
from .encoding import encode
from .pipeline import Reduction, presolve


class Prepared:
    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.encoding = model, encode(model)
        edges = self.encoding.edges
        self._as_published = options.strategy == "paper"
        unreduced = self._as_published or "presolve" in options.without
        random = np.random.default_rng([2, options.seed or 0])
        key, self._mirror = int(random.integers(1, 1 << 62)), random.integers(2, dtype=np.uint8)
        self.reduction = Reduction(edges, key=key) if unreduced else presolve(edges, key)

    @cached_property
    def pinned(self) -> Pinned:
        return Pinned(self.reduction.remainder, self.encoding.variables if self._as_published else None)

    def exact_solution(self) -> Array | None:
        """The user's bits, if there is nothing to search: tabu search needs two vertices and an edge."""
        remainder = self.reduction.remainder
        if len(remainder.weights) == 0:
            coins = np.random.default_rng(self.reduction.key).integers(2, size=remainder.size, dtype=np.uint8)
            return self._from_remainder(coins)
        if self.pinned.graph.size < 2:
            return self._from_remainder(best_cut(remainder, self.reduction.key))
        return None

    def _from_remainder(self, side: Array) -> Array:
        return self.encoding.to_bits(self.reduction.lift(side) ^ self._mirror)  # a cut equals its complement

    def to_bits(self, side: Array) -> Array:
        return self._from_remainder(self.pinned.widen(side))

    def to_elites(self, solutions: Array) -> tuple[Array, Array]:
        """The scores and the search's form of some rows of the user's bits."""
        sides = [
            self.pinned.narrow(self.reduction.project(self.encoding.to_side(bits))) for bits in solutions
        ]
        return np.array([score(self.pinned.graph, side) for side in sides], np.int64), np.array(sides)
