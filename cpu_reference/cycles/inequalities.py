"""Odd-cycle inequalities, and what their multipliers make of the weights.

Let x be 1 on the edges of a cut and 0 on the others. A literal is an edge's x, or 1 - x if it is negated.
A cut has an even number of the edges of any cycle. So if an odd number of the literals round a cycle are
negated, at least one of them is 1. That is the cycle's inequality.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.jit import Array, kernel, step
from ..support.rng import draw

# A literal is its edge's number shifted left, with these two flags.
EDGE_SHIFT = 2
NEGATED = 1
REVERSED = 2  # the cycle passes the edge from its head to its tail

u64 = np.uint64


class Cycles(NamedTuple):
    """A list of inequalities."""

    starts: Array  # int64: where each one's literals begin, and where the last one's end
    literals: Array  # uint32, in their order round the cycle

    @property
    def total(self) -> int:
        return len(self.starts) - 1


@step
def edge_of(literal: Any) -> Any:
    return u64(literal) >> u64(EDGE_SHIFT)


@step
def key_of(literals: Array, begin: int, end: int) -> Any:
    """Return an odd hash of a cycle, which is the same from each of its vertices and in both directions."""
    key = u64(0)
    for at in range(u64(begin), u64(end)):
        key += draw(u64(1), literals[at] | REVERSED)
    return key | u64(1)


@kernel
def fill_keys(cycles: Cycles, keys: Array) -> None:
    for cycle in range(len(keys)):
        keys[cycle] = key_of(cycles.literals, cycles.starts[cycle], cycles.starts[cycle + 1])


@kernel
def copy_chosen(cycles: Cycles, chosen: Array, out: Cycles) -> None:
    end = u64(0)
    out.starts[0] = 0
    for place in range(len(chosen)):
        cycle = u64(chosen[place])
        for at in range(u64(cycles.starts[cycle]), u64(cycles.starts[cycle + u64(1)])):
            out.literals[end] = cycles.literals[at]
            end += u64(1)
        out.starts[place + 1] = end


@kernel
def add_multiples(cycles: Cycles, multipliers: Array, weights: Array, negations: Array) -> int:
    """Add each multiplier to the weights of its cycle's literals, or subtract it where they are negated.

    Count the `negations` of each cycle. Return the largest magnitude that any weight has had on the way, by
    which the caller knows that nothing has overflowed.
    """
    peak = 0
    for cycle in range(len(multipliers)):
        count = np.int64(0)
        for at in range(u64(cycles.starts[cycle]), u64(cycles.starts[cycle + 1])):
            literal = cycles.literals[at]
            is_negated = np.int64(literal & NEGATED)
            weights[edge_of(literal)] += multipliers[cycle] * (1 - 2 * is_negated)
            peak = max(peak, abs(weights[edge_of(literal)]))
            count += is_negated
        negations[cycle] = count
    return peak
