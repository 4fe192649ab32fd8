"""Single flips on a user's own quadratic terms, which are sorted pairs with tail <= head.

It needs no adjacency lists. A variable reads the later ones from its own run of terms, and each earlier one
has added its part to that variable's field already.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel

NOISE = 2.0**-46  # a gain below this share of its terms' magnitude may come from rounding
EXACT_WEIGHT = 1 << 20  # doubles add up any number of whole weights exactly, up to this size


class Descent(NamedTuple):
    """A variable's field is how much more it scores at 1 than at 0."""

    spins: Array  # int8: -1 or 1, and 0 until the first sweep has set it
    fields: Array  # float64: without the pull of later variables
    magnitudes: Array  # float64: the sum of each variable's |weights|, or less if no sum is rounded
    firsts: Array  # int64: where each variable's pairs begin
    ends: Array  # int64: where they end
    coupling: float  # what a weight times a neighbour's spin adds to a field


@kernel
def _fill_fields(
    terms: Any, pair_factor: float, linear_factor: float, is_rounded: bool, descent: Descent
) -> None:
    tails, heads, weights = terms
    fields = descent.fields
    term = 0
    for tail in range(len(fields)):
        while term < len(weights) and heads[term] == tails[term] == tail:
            fields[tail] += linear_factor * weights[term]
            descent.magnitudes[tail] += abs(weights[term])
            term += 1
        descent.firsts[tail] = term
        total = magnitude = 0.0
        while term < len(weights) and tails[term] == tail:
            weight = np.float64(weights[term])
            if pair_factor:  # these two miss the cache on a large graph, which mostly needs neither
                fields[np.uint32(heads[term])] += pair_factor * weight
            if is_rounded:
                descent.magnitudes[np.uint32(heads[term])] += abs(weight)
            total += weight
            magnitude += abs(weight)
            term += 1
        descent.ends[tail] = term
        fields[tail] += pair_factor * total
        descent.magnitudes[tail] += magnitude


def begin(terms: Any, factors: Array, size: int) -> Descent:
    """Return a descent in which no variable is set. `factors` is a row of FACTORS, to be maximised."""
    neither, _, tail_only, both, unset, _, _, is_set = factors.tolist()
    coupling = (both - 2 * tail_only + neither) / 2
    fields, magnitudes = np.zeros((2, size))
    firsts, ends = np.zeros((2, size), np.int64)
    descent = Descent(np.zeros(size, np.int8), fields, magnitudes, firsts, ends, coupling)
    weights = terms[2]
    is_rounded = (
        weights.dtype == np.float64 or max(weights.max(initial=0), -weights.min(initial=0)) > EXACT_WEIGHT
    )
    _fill_fields(terms, tail_only - neither + coupling, float(is_set - unset), bool(is_rounded), descent)
    return descent


@kernel
def sweep(terms: Any, descent: Descent, coins: Array) -> int:
    """Give each variable its better value, and return how many changed. A coin settles its first tie."""
    _, heads, weights = terms
    spins = descent.spins
    changed = 0
    for variable in range(len(spins)):
        first = u64(descent.firsts[variable])
        end = u64(descent.ends[variable])
        pull = 0  # numba gives it the type of the weights
        for term in range(first, end):
            pull += weights[term] * spins[np.uint32(heads[term])]
        field = descent.fields[variable] + descent.coupling * pull
        if abs(field) > NOISE * descent.magnitudes[variable]:
            spin = 1 if field > 0 else -1
        else:
            spin = spins[variable] if spins[variable] else (1 if coins[variable] else -1)
        if spin != spins[variable]:
            push = descent.coupling * (spin - spins[variable])
            for term in range(first, end):
                descent.fields[np.uint32(heads[term])] += push * weights[term]
            spins[variable] = spin
            changed += 1
    return changed
