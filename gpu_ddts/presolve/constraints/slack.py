"""Slack bits are not searched: their row gets a range instead, and they are filled in afterwards.

They are variables of one equality and of no product, whose costs are in proportion to their coefficients,
and whose sums leave no gap.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.polling import poll
from .energy import Energy
from .integer_rows import IntegerRows, tidied

MOST_PRICES = 8  # costs for each unit that are tried as that of a row's slack


class Slack(NamedTuple):
    """The slack bits of one equality."""

    others: Array  # the row's other variables
    weights: Array  # their coefficients
    total: int  # what the slack and they must add up to
    bits: Array  # largest |coefficient| first
    steps: Array  # their coefficients

    def fill(self, side: Array) -> None:
        """Set the bits so that the row comes as near to holding as it can.

        A bit with a negative coefficient counts from 1 down.
        """
        rest = self.total - int(self.weights @ side[self.others]) - int(self.steps[self.steps < 0].sum())
        for bit, step in zip(self.bits.tolist(), self.steps.tolist()):
            is_used = rest >= abs(step)
            side[bit] = is_used == (step > 0)
            if is_used:
                rest -= abs(step)


def _gapless(steps: Array, costs: Array) -> Array:
    """Return the positions of the slack with the longest range, largest step first."""
    best: list[int] = []
    order = np.argsort(np.abs(steps), kind="stable").tolist()
    prices = {int(costs[at] * steps[at]) for at in order if abs(steps[at]) == 1}
    for price in sorted(prices, key=abs)[:MOST_PRICES]:
        chosen: list[int] = []
        span = 0
        for at in order:
            step = int(steps[at])
            if abs(step) <= span + 1 and Fraction(int(costs[at]), step) == price:
                chosen.insert(0, at)
                span += abs(step)
        if span > np.abs(steps[best]).sum():
            best = chosen
    return np.array(best, np.intp)


def without_slack(energy: Energy, rows: IntegerRows) -> tuple[Energy, IntegerRows, list[Slack]]:
    """Return the energy and the rows with the slack taken out, and that slack."""
    matrix = sparse.csr_array(rows.matrix, copy=True)
    linear = energy.linear.copy()
    found = []
    low = rows.low.copy()
    high = rows.high.copy()
    is_in_one_row = np.bincount(matrix.indices, minlength=len(linear)) == 1
    is_private = is_in_one_row & (np.diff(energy.couplings.indptr) == 0)
    is_one_hot = (high == 1) & (abs(matrix).sum(axis=1) == np.diff(matrix.indptr)) & (rows.reach()[0] == 0)
    for row in np.flatnonzero((low == high) & ~is_one_hot & (abs(matrix) @ is_private > 0)).tolist():
        poll()
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        members = matrix.indices[entries]
        weights = matrix.data[entries]
        private = np.flatnonzero(is_private[members])
        chosen = private[_gapless(weights[private], linear[members[private]])]
        if not len(chosen):
            continue
        price = int(linear[members[chosen[-1]]] * weights[chosen[-1]])
        if abs(price) * int(np.abs(weights).sum()) >= 1 << 58:
            continue
        steps = weights[chosen]
        others = np.delete(members, chosen)
        found.append(Slack(others, np.delete(weights, chosen), int(low[row]), members[chosen], steps))
        linear[members] -= price * weights  # which is constant wherever the row holds
        low[row] -= steps[steps > 0].sum()
        high[row] -= steps[steps < 0].sum()
        weights[chosen] = 0
    return Energy(linear, energy.couplings), tidied(IntegerRows(matrix, low, high, rows.unit)), found
