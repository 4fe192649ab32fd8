"""A first solution under rows: greedy, with propagation."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.constrained.propagation import HIGH, LEFT, LOW, construct
from ..._terms import Array
from .energy import Energy
from .integer_rows import IntegerRows
from .row_presolve import Propagated, allowed_work, as_matrix

SHUFFLED_ORDERS, SHUFFLED_ENTRIES = 20, 200_000  # the most, and the most entries of rows in all of them


def _orders(costs: Array, rows: IntegerRows, root: Propagated) -> Iterator[Array]:
    """By cost for each share of the rows that a variable takes, as for a knapsack or a cover. Then those that
    are in the most rows, then those that take least, and then at random."""
    (least, most), magnitudes = rows.reach(), abs(rows.matrix)
    room = np.where(rows.high < most, rows.high - least, rows.low - least)
    shares = root.columns.of((1 / np.maximum(room, 1)) @ magnitudes)
    yield np.argsort(costs / np.maximum(shares, 1e-30), kind="stable")
    yield np.lexsort((costs, -np.diff(root.domains.by_column.offsets)))
    yield np.argsort(shares, kind="stable")
    random = np.random.default_rng(0)
    for _ in range(min(SHUFFLED_ORDERS, SHUFFLED_ENTRIES // (magnitudes.nnz + len(costs)))):
        yield random.permutation(len(costs))


def greedy_solution(energy: Energy, rows: IntegerRows, root: Propagated) -> Array:
    """In bits: the first that is feasible, or else the least violating. Integers that cost nothing go last,
    since they usually follow from the others."""
    columns, found = root.columns, list[tuple[float, int, Array]]()
    costs, couplings = (
        columns.of(energy.linear),
        as_matrix(columns.of(columns.of(energy.couplings).T).T.tocsr()),
    )
    is_late = (root.domains.bounds[:, HIGH] > 1) & (costs == 0)
    for order in _orders(costs, rows, root):
        own = root.domains
        own = own._replace(bounds=own.bounds.copy(), rows=own.rows.copy(), counts=own.counts.copy())
        own.counts[LEFT] = allowed_work(own)
        construct(own, np.append(order[~is_late[order]], order[is_late[order]]), costs.copy(), couplings)
        bits = columns.bits(own.bounds[:, LOW])
        violation = float(rows.excess(bits[None])[0] @ rows.unit)
        found.append((violation, len(found), bits))
        if root.is_infeasible or not violation:
            break
    return min(found)[-1]
