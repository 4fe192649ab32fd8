"""The start under rows: a greedy pass with propagation, and then a descent that keeps the rows."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.constrained.propagation import HIGH, LEFT, LOW, construct
from cpu_reference.descent.rows import Descent, sweep
from ..._terms import Array
from ...core.polling import optional, poll, seconds_allowed
from ...core.propagation import WIDE
from ..constraints.energy import Energy
from ..constraints.integer_rows import IntegerRows
from ..constraints.row_presolve import Propagated, allowed_work, as_matrix
from .settling import until_settled

SHUFFLED_ORDERS = 20  # at most
SHUFFLED_ENTRIES = 200_000  # the most entries of rows in all shuffled orders together
SPARE_SHARE = 0.25  # of the time limit, for passes that the run can do without
WORK_PER_SECOND = 2e7  # of propagation, where each entry that it looks at narrows an integer


class _Start:
    """The two steps of a start under rows. Both work on whole numbers, and not on their bits."""

    def __init__(self, energy: Energy, rows: IntegerRows, root: Propagated) -> None:
        self._energy = energy
        self._rows = rows
        self._root = root
        self._costs = root.columns.of(energy.linear)  # of each column's first step
        self._matrix = root.columns.of_pairs(energy.couplings)
        self._couplings = as_matrix(self._matrix)

    def _orders(self) -> Iterator[Array]:
        """Yield orders for the greedy pass.

        The first is by cost for each share of the rows that a variable takes, as for a knapsack or a cover.
        The second begins with the variables in the most rows, the third with those that take least, and the
        rest are random.
        """
        rows = self._rows
        least, most = rows.reach()
        room = np.where(rows.high < most, rows.high - least, rows.low - least)
        shares = self._root.columns.of((1 / np.maximum(room, 1)) @ abs(rows.matrix))
        yield np.argsort(self._costs / np.maximum(shares, 1e-30), kind="stable")
        yield np.lexsort((self._costs, -np.diff(self._root.domains.by_column.offsets)))
        yield np.argsort(shares, kind="stable")
        random = np.random.default_rng(0)
        for _ in range(min(SHUFFLED_ORDERS, SHUFFLED_ENTRIES // (rows.matrix.nnz + len(shares)))):
            yield random.permutation(len(shares))

    def _constructed(self, order: Array, is_greedy: bool) -> Array:
        """Return the bits of one pass. Unless it `is_greedy`, a variable takes only what its rows need.

        Integers that cost nothing go last, since they usually follow from the others.
        """
        domains = self._root.domains
        is_late = (domains.bounds[:, HIGH] > 1) & (self._costs == 0)
        domains = domains._replace(
            bounds=domains.bounds.copy(), rows=domains.rows.copy(), counts=domains.counts.copy()
        )
        domains.counts[LEFT] = min(allowed_work(domains), max(seconds_allowed(), 0) * WORK_PER_SECOND)
        field = self._costs.copy() if is_greedy else np.full_like(self._costs, 1 << 61)
        construct(domains, np.append(order[~is_late[order]], order[is_late[order]]), field, self._couplings)
        return self._root.columns.bits(domains.bounds[:, LOW])

    def _violation(self, bits: Array) -> float:
        return float(self._rows.excess(bits[None])[0] @ self._rows.unit)

    def least_violating(self, zeros: Array) -> Array:
        """Return the first bits that are feasible, or else the least violating.

        Where `zeros` are feasible they stand in for a greedy pass that fails, or that has no time. So they do
        beside wide integers, whose greedy values propagation takes back in very many small steps.
        """
        has_fallback = not self._violation(zeros)
        if has_fallback and self._root.columns.highs.max(initial=0) > WIDE:
            return zeros
        orders = self._orders()
        first_order = next(orders)
        if has_fallback:
            with optional(SPARE_SHARE):
                bits = self._constructed(first_order, is_greedy=True)
            return zeros if self._violation(bits) else bits
        found = [self._constructed(first_order, is_greedy=True)]
        if self._root.is_infeasible or not self._violation(found[0]):
            return found[0]
        with optional(SPARE_SHARE):
            for order in orders:
                poll()
                found.append(self._constructed(order, is_greedy=True))
                if not self._violation(found[-1]):
                    return found[-1]
        return min([*found, self._constructed(first_order, is_greedy=False)], key=self._violation)

    def descended(self, bits: Array) -> Array:
        """Return a solution from which no variable can move by itself and gain. An infeasible one stays."""
        columns = self._root.columns
        activity = self._rows.matrix @ bits.astype(np.int64)
        rises = self._rows.high - activity
        falls = activity - self._rows.low
        if (rises < 0).any() or (falls < 0).any():
            return bits
        values = columns.values(bits)
        curvatures = columns.curvatures(self._energy.couplings)
        slopes = self._costs + (2 * values - 1) * curvatures + self._matrix @ values.astype(np.float64)
        matrices = self._root.domains.by_row, self._root.domains.by_column, self._couplings
        descent = Descent(*matrices, values, columns.highs, slopes, curvatures, rises, falls)
        until_settled(lambda number: sweep(descent, number))
        return columns.bits(values)


def start_under_rows(energy: Energy, rows: IntegerRows, root: Propagated, zeros: Array) -> Array:
    """Return bits. `zeros` are those of the values nearest to 0, which many models allow."""
    start = _Start(energy, rows, root)
    return start.descended(start.least_violating(zeros))
