"""From an energy and rows to the model that constrained trajectories search."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cpu_reference.constrained.model import UNIT, RowModel
from cpu_reference.support.rules import STYLE
from ..._terms import Array
from ...core.polling import poll
from .energy import Energy
from .groups import Groups, find_groups
from .integer_rows import IntegerRows
from .slack import Slack, without_slack

MATRIX_ENTRIES = 1 << 26
RESOLUTION_BITS = 16  # of a typical coefficient, in a violation


class ConstrainedModel(NamedTuple):
    """What the constrained kernels search, and the slack that is filled in afterwards."""

    model: RowModel  # still without styles
    slack: list[Slack]


def no_rows(size: int) -> IntegerRows:
    nothing = np.zeros(0, np.int64)
    return IntegerRows(sparse.csr_array((0, size), dtype=np.int64), nothing, nothing, np.zeros(0))


def _limits(rows: IntegerRows) -> Array:
    """Return the kernels' table of rows: the bounds, the scale of a violation, and the safe range.

    Within the safe range, no single flip can break the row.
    """
    magnitudes = abs(rows.matrix)
    least, most = rows.reach()
    mean = np.maximum(magnitudes.sum(axis=1) / np.maximum(np.diff(rows.matrix.indptr), 1), 1)
    largest = magnitudes.max(axis=1).toarray().ravel() if rows.matrix.nnz else 0
    shift = np.maximum(np.frexp(mean)[1] - RESOLUTION_BITS, 0)
    base = np.rint(UNIT / np.ldexp(mean, -shift))
    # A row that can never hold only has to point the way.
    low = np.minimum(rows.low, most + 1)
    high = np.maximum(rows.high, least - 1)
    safe_low = np.where(low > least, low + largest, least)
    safe_high = np.where(high < most, high - largest, most)
    columns = low, high, shift, base, safe_low, safe_high
    return np.column_stack([column.astype(np.int64) for column in columns])


def _possible_couplings(energy: Energy, groups: Groups) -> sparse.csr_array:
    """Return the couplings, without those of two variables that are never both 1."""
    couplings = sparse.csr_array(energy.couplings, copy=True)
    families = [groups.group, groups.place] if groups.is_permutation else [groups.group]
    for family in families:
        poll()
        family_of_row = np.repeat(family, np.diff(couplings.indptr))
        couplings.data[(family_of_row >= 0) & (family_of_row == family[couplings.indices])] = 0
    poll()
    couplings.eliminate_zeros()
    couplings.sort_indices()
    return couplings


def _matrix(couplings: sparse.csr_array, trades: bool) -> Array:
    """Return the couplings as a dense matrix where that pays, and otherwise an empty one."""
    entries = couplings.shape[0] ** 2
    if entries > MATRIX_ENTRIES or not (4 * couplings.nnz > entries or (trades and couplings.nnz)):
        return np.zeros((0, 0), np.int32)
    fits = np.abs(couplings.data).max(initial=0) < 1 << 31
    return couplings.astype(np.int32 if fits else np.int64).toarray()


def _compressed(matrix: sparse.csr_array) -> tuple[Array, Array, Array]:
    poll()
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.int64)


def _integers(owner: Array, steps: Array, is_free: Array) -> tuple[Array, Array]:
    """Return the model's `span` and `remainder`. An integer moves by steps if all its bits are free."""
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))
    counts = np.diff(firsts, append=len(owner))
    is_whole = np.repeat(np.logical_and.reduceat(is_free, firsts), counts)
    span = np.repeat(firsts, counts) - np.arange(len(owner))
    remainder = np.zeros(len(owner), np.int64)
    span[firsts] = counts
    remainder[firsts] = steps[firsts + counts - 1]
    return np.where(is_whole, span, 1).astype(np.int32), remainder


def _conflict_partners(rows: IntegerRows, by_column: sparse.csr_array) -> Array:
    """Return for each entry the other variable of its row if that is x + y <= 1, or else -1."""
    variables = np.repeat(np.arange(by_column.shape[0]), np.diff(by_column.indptr))
    is_conflict = rows.are_conflicts()[by_column.indices]
    first_entries = rows.matrix.indptr[by_column.indices[is_conflict]]
    pair_sums = rows.matrix.indices[first_entries] + rows.matrix.indices[first_entries + 1]
    partners = np.full(by_column.nnz, -1, np.int32)
    partners[is_conflict] = pair_sums - variables[is_conflict]
    return partners


def _membership(group: Array) -> sparse.csr_array:
    """Return a matrix with a row for each group, which has a 1 for each of its members."""
    grouped = np.flatnonzero(group >= 0)
    shape = int(group.max(initial=-1)) + 1, len(group)
    return sparse.csr_array((np.ones(len(grouped), np.int64), (group[grouped], grouped)), shape)


def constrained_model(
    energy: Energy, rows: IntegerRows, integers: tuple[Array, Array] | None = None
) -> ConstrainedModel:
    """Return the model for the kernels. `integers` has the variable and the step of each bit."""
    energy, rows, slack = without_slack(energy, rows)
    poll()
    groups = find_groups(rows)
    rows = groups.rest
    group = groups.group
    size = len(group)
    couplings = _possible_couplings(energy, groups)
    is_free = group < 0
    for row_slack in slack:
        is_free[row_slack.bits] = False
    poll()
    columns = sparse.csr_array(rows.matrix.T)
    columns.sort_indices()
    partners = _conflict_partners(rows, columns)
    poll()

    membership = _membership(group)
    members = membership.indices
    members_in_row = membership @ (columns != 0).astype(np.int64)
    is_tangled = (members_in_row > 1).sum(axis=1) > 0  # whether two members of a group share a row
    position = np.zeros(size, np.int32)  # within its group
    position[members] = np.arange(len(members)) - membership.indptr[group[members]]

    if integers:
        span, remainder = _integers(*integers, is_free)
    else:
        span = np.ones(size, np.int32)
        remainder = np.zeros(0, np.int64)
    is_unit = is_free & (span > 0)  # a free bit, an integer's first bit, or a group's first member
    is_unit[members[membership.indptr[:-1]]] = True
    model = RowModel(
        energy.linear,
        *_compressed(couplings),
        _matrix(couplings, len(groups.cell) > 0),
        _limits(rows),
        *_compressed(rows.matrix),
        *_compressed(columns),
        partners,
        np.flatnonzero(is_free).astype(np.uint32),
        *_compressed(membership)[:2],
        group,
        is_tangled.astype(np.uint8),
        groups.place,
        groups.cell,
        position,
        span,
        remainder,
        np.flatnonzero(is_unit).astype(np.uint32),
        groups.is_permutation,
        bool(couplings.nnz or energy.linear.any()),
        np.zeros(0, STYLE),
    )
    return ConstrainedModel(model, slack)
