"""Max-Cut, QUBO and Ising problems as one: a signed graph with integer weights, whose cut is to be maximised.

Linear terms become edges to one more vertex, the reference, which stands for the value 0 (or the spin -1).
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cpu_reference.support.jit import Array, kernel, unless_tiny
from cpu_reference.support.rules import CUT_FACTORS
from ...core.model import Model
from ...core.polling import poll
from ..scaling.scaler import MAX_TOTAL, to_integers
from .edges import Edges


@dataclass(frozen=True)
class Encoding:
    edges: Edges  # sorted, except that those of the reference come last
    unit: Fraction  # what one unit of cut weight adds to the objective, in the direction of its sense
    exact: bool
    lossy: bool  # whether it is off by more than the noise of a double
    error: Fraction  # the most by which the objectives of two solutions differ otherwise than their cuts say


@kernel
def _fill_pairs(terms: Edges, pair_factor: int, own_factor: int, share: int, out: Edges, field: Array) -> int:
    """Sorted terms with repeated pairs added up. Return their number. The linear terms go to `field`."""
    _, tails, heads, weights = out
    count = 0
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
    return count


def _as_edges(terms: Edges, *factors: int) -> Edges:
    out, field = Edges.with_room(terms.size, len(terms.weights) + terms.size), np.zeros(terms.size, np.int64)
    count = unless_tiny(_fill_pairs, terms.size)(terms, *factors, out, field)
    linear = np.flatnonzero(field)
    end = count + len(linear)
    out.tails[count:end], out.heads[count:end], out.weights[count:end] = linear, terms.size, field[linear]
    return out.select(slice(end))._replace(size=terms.size + bool(len(linear)))


def with_reference(bits: Array, edges: Edges) -> Array:
    """A solution of an encoding's edges, with the reference on side 0 if they have one."""
    return np.append(bits, np.uint8(0))[: edges.size]


def encode(problem: Model, growth: int = 1) -> Encoding:
    """With c = [x != y]:  x y = (x + y - c) / 2;  and for the spins s = 2x - 1 and t:  s t = 1 - 2c.

    It leaves room for the sum of the weights to become `growth` times as large.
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
