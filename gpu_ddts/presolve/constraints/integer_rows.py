"""Constraints as rows of int64 over the bits."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.polling import poll


class IntegerRows(NamedTuple):
    """The rows low <= matrix @ bits <= high, in whole numbers."""

    matrix: Any  # scipy's CSR
    low: Array
    high: Array
    unit: Array  # float64: what a row's 1 is in the user's units

    def select(self, which: Array) -> "IntegerRows":
        return IntegerRows(*(part[which] for part in self))

    def reach(self) -> tuple[Array, Array]:
        """Return the least and the most activity that bits can give each row."""
        total = self.matrix.sum(axis=1)
        magnitude = abs(self.matrix).sum(axis=1)
        return (total - magnitude) // 2, (total + magnitude) // 2

    def excess(self, sides: Array) -> Array:
        """Return how far each solution is outside each row's bounds, as [solution, row]."""
        activity = (self.matrix @ sides.T.astype(np.int64)).T
        return np.maximum(np.maximum(self.low - activity, activity - self.high), 0)

    def census(self) -> dict[str, int]:
        """Return how many rows there are of each kind."""
        least, most = self.reach()
        lengths = np.diff(self.matrix.indptr)
        is_count = (least == 0) & (most == lengths)
        tests = [~is_count, self.high > 1, self.low == 1]
        kinds = np.select(tests, ["weighted", "cardinality", "one-hot"], "at-most-one")
        return dict(Counter(kinds.tolist()))

    def are_conflicts(self) -> Array:
        """Return whether each row is x + y <= 1."""
        least, most = self.reach()
        is_pair = (np.diff(self.matrix.indptr) == 2) & (least == 0) & (most == 2)
        return is_pair & (self.low <= 0) & (self.high == 1)


def tidied(rows: IntegerRows) -> IntegerRows:
    """Return the rows in lowest terms, none with only negative coefficients, and none that always holds."""
    poll()
    matrix = sparse.csr_array(rows.matrix, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    lengths = np.diff(matrix.indptr)
    divisor = np.ones(len(rows.low), np.int64)
    if matrix.nnz:
        divisor[lengths > 0] = np.abs(np.gcd.reduceat(matrix.data, matrix.indptr[:-1][lengths > 0]))
    is_negative = rows._replace(matrix=matrix).reach()[1] == 0
    matrix.data //= np.repeat(np.where(is_negative, -divisor, divisor), lengths)
    low = np.where(is_negative, -rows.high, rows.low)
    high = np.where(is_negative, -rows.low, rows.high)
    poll()
    rows = IntegerRows(matrix, -(-low // divisor), high // divisor, rows.unit * divisor)
    least, most = rows.reach()
    rows = rows._replace(low=np.maximum(rows.low, least), high=np.minimum(rows.high, most))
    return rows.select(np.flatnonzero((rows.low > least) | (rows.high < most)))
