"""Max-Cut, QUBO and Ising problems as one: a signed graph with integer weights, whose cut is to be maximised.

Linear terms become edges to one more vertex, the reference, which stands for the value 0 (or the spin -1).
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, kernel, unless_tiny
from cpu_reference.support.rules import CUT_FACTORS
from ...core.model import Model
from ...core.polling import poll
from ..scaling.scaler import MAX_TOTAL, to_integers


@dataclass(frozen=True)
class Encoding:
    """A problem as a graph with whole weights, and how its cuts relate to the objective."""

    edges: Edges  # sorted, except that those of the reference come last
    unit: Fraction  # what one unit of cut weight adds to the objective, in the direction of its sense
    exact: bool
    lossy: bool  # whether it is off by more than the noise of a double
    error: Fraction  # the most by which the objectives of two solutions differ otherwise than their cuts say


@kernel
def _fill_pairs(
    terms: Edges, pair_factor: int, linear_factor: int, share: int, out: Edges, field: Array
) -> int:
    """Turn sorted terms into edges, and add up repeated pairs. Return the number of edges.

    The linear terms go to `field`.
    """
    _, tails, heads, weights = out
    count = 0
    for term in range(len(terms.weights)):
        tail = terms.tails[term]
        head = terms.heads[term]
        weight = terms.weights[term]
        if tail == head:
            field[tail] += linear_factor * weight
            continue
        field[tail] += share * weight
        field[head] += share * weight
        weight *= pair_factor
        if count and tails[count - 1] == tail and heads[count - 1] == head:
            count -= 1
            weight += weights[count]
        tails[count] = tail
        heads[count] = head
        weights[count] = weight
        count += weight != 0
    return count


def _as_edges(terms: Edges, *factors: int) -> Edges:
    out = Edges.with_room(terms.size, len(terms.weights) + terms.size)
    field = np.zeros(terms.size, np.int64)
    count = unless_tiny(_fill_pairs, terms.size)(terms, *factors, out, field)
    linear = np.flatnonzero(field)
    end = count + len(linear)
    out.tails[count:end] = linear
    out.heads[count:end] = terms.size
    out.weights[count:end] = field[linear]
    return out.select(slice(end))._replace(size=terms.size + bool(len(linear)))


def with_reference(bits: Array, edges: Edges) -> Array:
    """Return bits as a solution of an encoding's edges, with the reference on side 0 if they have one."""
    return np.append(bits, np.uint8(0))[: edges.size]


def encode(problem: Model, growth: int = 1) -> Encoding:
    """Return the problem as a graph, with room for the sum of its weights to grow `growth` times.

    With c = [x != y], bits have x y = (x + y - c) / 2, and the spins s = 2x - 1 and t have s t = 1 - 2c.
    """
    (tails, heads, weights), _, denominator = problem.exact
    scaled = to_integers(weights, MAX_TOTAL // growth)
    poll()
    *factors, worth = CUT_FACTORS[problem.kind]
    terms = Edges(problem.size, tails, heads, scaled.integers)
    edges = _as_edges(terms, *(problem.sign * factor for factor in factors))
    unit = scaled.unit * Fraction(worth, 2 * denominator)
    error = Fraction(0) if scaled.exact else 2 * scaled.error() / denominator
    return Encoding(edges, unit, scaled.exact, scaled.lossy, error)
