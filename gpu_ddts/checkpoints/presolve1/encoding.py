"""Max-Cut, QUBO and Ising problems as one: a signed graph with integer weights, whose cut is to be maximised.

Linear terms become edges to one more vertex, the reference, which stands for the value 0 (or the spin -1).
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cpu_reference.support.jit import Array, compiled

from ...core.model import Model
from .edges import Edges
from .integers import to_integers


@dataclass(frozen=True)
class Encoding:
    edges: Edges
    variables: int  # also the number of the reference, if there is one
    unit: Fraction  # what one unit of cut weight adds to the objective, in the direction of its sense
    exact: bool

    def to_bits(self, side: Array) -> Array:
        return side[:-1] ^ side[-1] if self.edges.size > self.variables else side


@compiled
def _as_edges(terms: Edges, pair_factor: int, own_factor: int, share: int) -> Edges:
    """Sorted terms with repeated pairs added up, and the linear ones joined to the reference."""
    room, reference = len(terms.weights) + terms.size, terms.size
    tails, heads, weights = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64)
    field, count = np.zeros(terms.size, np.int64), 0
    for term in range(len(terms.weights)):
        tail, head, weight = terms.tails[term], terms.heads[term], terms.weights[term]
        if tail == head:
            field[tail] += own_factor * weight
            continue
        field[tail] += share * weight
        field[head] += share * weight
        weight *= pair_factor
        if count and tails[count - 1] == tail and heads[count - 1] == head:
            count -= 1
            weight += weights[count]
        tails[count], heads[count], weights[count] = tail, head, weight
        count += weight != 0
    size = terms.size
    for vertex in range(terms.size):
        if field[vertex]:
            tails[count], heads[count], weights[count], size = vertex, reference, field[vertex], reference + 1
            count += 1
    return Edges(size, tails[:count], heads[:count], weights[:count])


def encode(problem: Model) -> Encoding:
    """With c = [x != y]:  x y = (x + y - c) / 2;  and for the spins s = 2x - 1 and t:  s t = 1 - 2c."""
    tails, heads, weights = problem.terms
    integers, unit, exact = to_integers(weights)
    *factors, worth = {"maxcut": (1, 0, 0, 2), "qubo": (-1, 2, 1, 1), "ising": (-1, 1, 0, 4)}[problem.kind]
    terms = Edges(problem.variables, tails, heads, integers)
    edges = _as_edges(terms, *(problem.sign * factor for factor in factors))
    return Encoding(edges, problem.variables, unit * worth / 2, exact)
