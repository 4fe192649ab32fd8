"""Apply the reductions until none helps, and carry solutions across them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import Array

from .blocks import solve_easy_blocks
from .edges import Edges, contract, vertex_totals
from .eliminate import Elimination, eliminate, is_reducible, restore
from .integers import common_divisor

MAX_PASSES = 6  # each may double the weights, which integers.MAX_TOTAL leaves room for; two are the rule
DENSE_DEGREE = 64  # above this mean degree, the search for blocks costs much and finds nothing


class Contraction(NamedTuple):
    group: Array
    base: Array


@dataclass(frozen=True)
class Reduction:
    """A remainder whose optimum lifts to an optimum of the whole."""

    remainder: Edges
    steps: tuple[Elimination | Contraction, ...] = ()
    unit: Fraction = Fraction(1)  # what one unit of the remainder's cut is worth in the whole

    def lift(self, side: Array) -> Array:
        for step in reversed(self.steps):
            side = restore(step, side) if isinstance(step, Elimination) else step.base ^ side[step.group]
        return side


def _worth_eliminating(edges: Edges) -> bool:
    """On a large dense graph, a few removable vertices do not pay for the hash table of all edges."""
    if len(edges.weights) < 1 << 20 or 2 * len(edges.weights) < DENSE_DEGREE * edges.size:
        return is_reducible(edges)
    _, strength, heaviest = vertex_totals(edges)
    return bool(np.count_nonzero(2 * heaviest >= strength) > edges.size // 16)


def presolve(edges: Edges) -> Reduction:
    steps: list[Elimination | Contraction] = []
    unit = Fraction(1)
    for _ in range(MAX_PASSES):
        if _worth_eliminating(edges):
            edges, elimination = eliminate(edges)
            divisor = common_divisor(edges.weights)
            edges, unit = edges._replace(weights=edges.weights // divisor), unit * divisor / 2
            steps.append(elimination)
        if not 0 < 2 * len(edges.weights) < DENSE_DEGREE * edges.size:
            break
        group, count, base = solve_easy_blocks(edges)
        if count < edges.size:
            edges = contract(edges, group, count, base)
            steps.append(Contraction(group, base))
        elif not is_reducible(edges):
            break
    return Reduction(edges, tuple(steps), unit)
