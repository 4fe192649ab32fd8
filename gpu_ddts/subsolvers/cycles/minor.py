"""A graph in which groups of vertices are merged, with exact weights."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.cycles.inequalities import EDGE_SHIFT, REVERSED
from cpu_reference.cycles.merging import ALWAYS_ZERO, tie
from cpu_reference.cycles.separation import Arcs, fill_arcs
from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.caching import cached_property
from ...core.polling import poll
from ...presolve.reductions.pipeline import Contraction

HEAVY_FACTOR = 5  # the largest of some thousand Gaussian weights is about so many times their mean magnitude


class Ties(NamedTuple):
    """Groups of vertices. Each vertex follows the lowest of its group, its leader."""

    leaders: Array
    is_opposite: Array  # uint8: whether a vertex lies on the other side than its leader
    is_consistent: bool  # whether all that was asked for holds

    @property
    def is_leader(self) -> Array:
        return self.leaders == np.arange(len(self.leaders))


def sums_by(places: Array, numbers: Array, count: int) -> Array:
    """Add up the numbers that have the same place, exactly."""
    sums = np.zeros(count, numbers.dtype)
    np.add.at(sums, places, numbers)
    return sums


@dataclass(frozen=True, eq=False)
class Minor:
    """The cuts of the whole graph that keep certain ties. Unlike other graphs, it may have weights of 0."""

    edges: Edges  # its weights are int64 or Python's integers
    names: Array  # for each vertex, one of the whole graph that is on its side
    offset: int = 0  # the whole graph's cut if all these vertices are on one side
    parent: "Minor | None" = None
    contraction: Contraction | None = None  # how the parent's vertices were merged into these

    @staticmethod
    def whole(edges: Edges) -> "Minor":
        return Minor(edges, np.arange(edges.size))

    @cached_property
    def shape(self) -> Edges:
        """The edges without their weights, which a kernel may be unable to take."""
        return self.edges._replace(weights=np.zeros(0, np.int64))

    @cached_property
    def arcs(self) -> Arcs:
        size, tails, heads, _ = self.edges
        degrees = np.bincount(tails, minlength=size + 1) + np.bincount(heads, minlength=size + 1)
        arcs = Arcs(np.cumsum(degrees), *np.empty((2, 2 * len(tails)), np.uint32))
        fill_arcs(self.shape, arcs)
        return arcs

    @cached_property
    def doubles(self) -> Array:
        """The weights in proportion, for heuristics. The largest magnitude is 1."""
        weights = self.edges.weights
        return (weights / (abs(weights).max(initial=0) or 1)).astype(np.float64)

    @cached_property
    def typical_weight(self) -> Fraction:
        """The mean magnitude, or more if a few weights are so heavy that one branch can gain far more."""
        magnitudes = abs(self.edges.weights)
        mean = Fraction(int(magnitudes.sum()), max(len(magnitudes), 1))
        return max(mean, Fraction(int(magnitudes.max(initial=0)), HEAVY_FACTOR))

    @cached_property
    def granularity(self) -> int:
        """A number that divides the difference of any two cuts.

        The cut of a set of vertices is the sum of their weighted degrees, less twice the edges among them.
        """
        size, tails, heads, weights = self.edges
        degrees = sums_by(tails, weights, size) + sums_by(heads, weights, size)
        return math.gcd(int(np.gcd.reduce(degrees)), 2 * int(np.gcd.reduce(weights))) or 1

    def attainable(self, bound: Fraction | int) -> int:
        """Round a bound down to a value that a cut may have."""
        return self.offset + (bound - self.offset) // self.granularity * self.granularity

    def is_cut(self, side: Array) -> Array:
        return side[self.edges.tails] != side[self.edges.heads]

    def cut(self, side: Array) -> int:
        """Return the cut of the whole graph that a solution of this one stands for."""
        return self.offset + int(self.edges.weights[self.is_cut(side)].sum())

    def lifted(self, side: Array) -> Array:
        """Return a solution as one of the whole graph."""
        minor = self
        while minor.parent is not None and minor.contraction is not None:
            side = minor.contraction.lift(side)
            minor = minor.parent
        return side

    def ties(self, chosen: Array, is_cut: Array) -> Ties:
        """Tie the ends of the chosen edges in turn. One that contradicts those before it is left out."""
        links = np.arange(0, 2 * self.edges.size, 2, dtype=np.uint32)
        contradictions = tie(self.shape, chosen, is_cut, links)
        return Ties(links >> 1, (links & 1).astype(np.uint8), not contradictions)

    def contracted(self, ties: Ties) -> tuple["Minor", Array]:
        """Return the graph of the groups, and the literal that each edge becomes there."""
        _, tails, heads, weights = self.edges
        is_leader = ties.is_leader
        group = (np.cumsum(is_leader) - 1)[ties.leaders]
        size = int(is_leader.sum())
        is_negated = self.is_cut(ties.is_opposite)
        between = np.flatnonzero(group[tails] != group[heads])
        tails = group[tails[between]]
        heads = group[heads[between]]
        poll()
        pairs, merged = np.unique(
            np.minimum(tails, heads) * size + np.maximum(tails, heads), return_inverse=True
        )
        poll()
        signed = np.where(is_negated[between], -weights[between], weights[between])
        lower, higher = np.array(divmod(pairs, size), np.int32)
        edges = Edges(size, lower, higher, sums_by(merged, signed, len(pairs)))
        offset = self.offset + int(weights[is_negated].sum())
        images = np.full(len(weights), ALWAYS_ZERO)
        images[between] = merged << EDGE_SHIFT | REVERSED * (tails > heads)
        minor = Minor(edges, self.names[is_leader], offset, self, Contraction(group, ties.is_opposite))
        return minor, images ^ is_negated
