"""Presolve of rows: the bits that they force, and the rows that are then redundant or repeated."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cpu_reference.constrained import propagation
from cpu_reference.constrained.propagation import DEFICIT, FALL, HIGH, LOW, NEXT, RANGE, RISE, Domains, Matrix
from ..._terms import Array
from .columns import Columns
from .energy import Energy
from .integer_rows import IntegerRows, tidied

OPEN = 2  # a bit without a value
# Entries of rows that propagation may look at. Rows such as x < y < x could go on for very long.
WORK_PER_ENTRY = 20
LEAST_WORK = 5_000_000


def as_matrix(matrix: Any) -> Matrix:
    """Return scipy's compressed rows or columns in the types that the kernels are compiled for."""
    return Matrix(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data)


class Propagated(NamedTuple):
    """The values that each variable can still take once the rows are propagated."""

    columns: Columns
    domains: Domains

    @property
    def is_infeasible(self) -> bool:
        return bool((self.domains.rows[:, [RISE, FALL]] < 0).any())

    @property
    def is_settled(self) -> bool:
        """Whether every variable has one value left."""
        return bool((self.domains.bounds[:, LOW] == self.domains.bounds[:, HIGH]).all())

    @property
    def forced(self) -> Array:
        """The value of each bit: 0, 1 or OPEN."""
        low, high = self.domains.bounds[:, [LOW, HIGH]].T
        return np.where((low < high)[self.columns.owner], np.uint8(OPEN), self.columns.bits(low))


def allowed_work(domains: Domains) -> int:
    return max(WORK_PER_ENTRY * len(domains.by_row.indices), LEAST_WORK)


def propagated(rows: IntegerRows, columns: Columns) -> Propagated:
    matrix = columns.of(rows.matrix)
    least, most = rows.reach()
    size = len(columns.highs)
    by_row = as_matrix(matrix)
    widths = abs(by_row.coefficients) * columns.highs[by_row.indices]
    if (widths > 1).any():  # each row then lists its widest entries first
        order = np.lexsort((-widths, np.repeat(np.arange(len(least)), np.diff(by_row.offsets))))
        by_row = Matrix(by_row.offsets, by_row.indices[order], by_row.coefficients[order])

    row_table = np.zeros((len(least), 6), np.int64)
    row_table[:, RISE] = np.where(rows.low > rows.high, -1, rows.high - least)
    row_table[:, FALL] = most - rows.low
    row_table[:, DEFICIT] = rows.low
    row_table[:, NEXT] = by_row.offsets[:-1]
    bounds = np.zeros((size, 7), np.int64)
    bounds[:, HIGH] = columns.highs
    bounds[:, RANGE] = columns.highs
    scratch = np.zeros((2, size + 1), np.int64)
    counts = np.zeros(5, np.int64)
    domains = Domains(by_row, as_matrix(matrix.tocsc()), bounds, row_table, scratch[0], scratch[1], counts)
    domains.counts[propagation.LEFT] = allowed_work(domains)
    propagation.propagate(domains)
    return Propagated(columns, domains)


def without_repeats(rows: IntegerRows) -> IntegerRows:
    """Merge rows with the same coefficients, or their negatives, into one with the tighter bounds."""
    matrix = rows.matrix
    lengths = np.diff(rows.matrix.indptr)
    if len(lengths) < 2 or not lengths.all():
        return rows
    signs = np.sign(matrix.data[matrix.indptr[:-1]])
    digests = signs * (matrix @ np.random.default_rng(0).integers(1 << 62, size=matrix.shape[1]))
    _, firsts, which = np.unique(digests, return_index=True, return_inverse=True)
    later = np.flatnonzero(firsts[which] != np.arange(len(which)))
    first = firsts[which[later]]
    relative = signs[later] * signs[first]
    is_same = (matrix[later].multiply(relative[:, None]) != matrix[first]).sum(axis=1) == 0
    later = later[is_same]
    first = first[is_same]
    relative = relative[is_same]
    low = rows.low.copy()
    high = rows.high.copy()
    np.maximum.at(low, first, np.where(relative > 0, rows.low[later], -rows.high[later]))
    np.minimum.at(high, first, np.where(relative > 0, rows.high[later], -rows.low[later]))
    if not len(later) or (low > high).any():  # rows that contradict each other each point the way
        return rows
    return rows._replace(low=low, high=high).select(np.delete(np.arange(len(low)), later))


def with_values(energy: Energy, rows: IntegerRows, values: Array) -> tuple[Energy, IntegerRows]:
    """Return the energy and the rows over the bits that are still open. The energy loses a constant."""
    is_open = values == OPEN
    ones = (values == 1).astype(np.int64)
    if is_open.all():
        return energy, rows
    linear = energy.linear + energy.couplings @ ones
    activity = rows.matrix @ ones
    matrix = sparse.csr_array(rows.matrix[:, is_open])
    rest = IntegerRows(matrix, rows.low - activity, rows.high - activity, rows.unit)
    return Energy(linear[is_open], sparse.csr_array(energy.couplings[is_open][:, is_open])), tidied(rest)
