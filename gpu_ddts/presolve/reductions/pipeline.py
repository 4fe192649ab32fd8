"""Apply the reductions until none helps, and carry solutions across them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.polling import optional, poll
from ..graphs.edges import contract, vertex_totals
from ..scaling.scaler import common_divisor
from .blocks import has_frustrated_core, solve_easy_blocks
from .eliminate import Elimination, eliminate, restore

MAX_PASSES = 6  # each may double the weights, which the scaler's MAX_TOTAL leaves room for
DENSE_DEGREE = 40  # above this mean degree, the search for blocks costs much and finds nothing
LARGE_EDGES = 1 << 16  # from here on, a step must look promising: it costs as much as 100 deep sweeps
EDGES_PER_REMOVAL = 8
SHARE = 0.3  # of a run's time limit
EDGE_SECONDS = 1.5e-7  # that either step takes for each edge of a large graph


class Contraction(NamedTuple):
    """Groups of vertices that move together, and the solution that the groups are flipped from."""

    group: Array
    base: Array

    def lift(self, side: Array) -> Array:
        """Return the side of each vertex, from the side of each group."""
        return self.base ^ side[self.group]


@dataclass(frozen=True)
class Reduction:
    """A remainder whose optimum lifts to an optimum of the whole."""

    remainder: Edges
    steps: tuple[Elimination | Contraction, ...] = ()
    unit: Fraction = Fraction(1)  # what one unit of the remainder's cut is worth in the whole
    key: int = 0  # of the random choices among equal optima

    def lift(self, side: Array) -> Array:
        for number, step in enumerate(reversed(self.steps)):
            if isinstance(step, Elimination):
                side = restore(step, side, self.key and self.key + number)
            else:
                side = step.lift(side)
        return side

    def project(self, side: Array) -> Array:
        """Return the remainder's part of a solution of the whole."""
        for step in self.steps:
            if isinstance(step, Elimination):
                side = side[step.kept]
            else:
                side = (side ^ step.base)[np.unique(step.group, return_index=True)[1]]
        return side


def _worth_eliminating(edges: Edges, at_any_cost: bool = False) -> bool:
    """On a large graph, a few removable vertices do not pay for the hash table of all edges."""
    degree, strength, heaviest = vertex_totals(edges)
    is_removable = (degree <= 3) | (2 * heaviest > strength)
    if at_any_cost or len(edges.weights) < LARGE_EDGES:
        return bool(is_removable.any())
    removable = np.count_nonzero(is_removable & (degree > 0))
    return bool(removable * EDGES_PER_REMOVAL > len(edges.weights) or 4 * removable > edges.size)


def _worth_splitting(edges: Edges) -> bool:
    if not 0 < 2 * len(edges.weights) < DENSE_DEGREE * edges.size:
        return False
    return len(edges.weights) < LARGE_EDGES or not has_frustrated_core(edges)


def presolve(edges: Edges, key: int = 0) -> Reduction:
    """Reduce the graph as far as the rules and the time allow.

    Each step leaves an exact reduction, so a run that has no time for more keeps those that are done.
    """
    steps: list[Elimination | Contraction] = []
    unit = Fraction(1)
    with optional(SHARE):
        for _ in range(MAX_PASSES):
            if _worth_eliminating(edges):
                poll(EDGE_SECONDS * len(edges.weights))
                edges, elimination = eliminate(edges)
                divisor = common_divisor(edges.weights)
                edges = edges._replace(weights=edges.weights // divisor)
                unit = unit * divisor / 2
                steps.append(elimination)
            poll(EDGE_SECONDS * len(edges.weights))
            if not _worth_splitting(edges):
                break
            group, count, base = solve_easy_blocks(edges, key)
            if count < edges.size:
                edges = contract(edges, group, count, base)
                steps.append(Contraction(group, base))
            elif not _worth_eliminating(edges, at_any_cost=True):
                break
    return Reduction(edges, tuple(steps), unit, key)
