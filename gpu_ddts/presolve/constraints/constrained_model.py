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
    model: RowModel  # still without styles
    slack: list[Slack]


def no_rows(size: int) -> IntegerRows:
    nothing = np.zeros(0, np.int64)
    return IntegerRows(sparse.csr_array((0, size), dtype=np.int64), nothing, nothing, np.zeros(0))


def _limits(rows: IntegerRows) -> Array:
    magnitudes, (least, most) = abs(rows.matrix), rows.reach()
    mean = np.maximum(magnitudes.sum(axis=1) / np.maximum(np.diff(rows.matrix.indptr), 1), 1)
    largest = magnitudes.max(axis=1).toarray().ravel() if rows.matrix.nnz else 0
    shift = np.maximum(np.frexp(mean)[1] - RESOLUTION_BITS, 0)
    base = np.rint(UNIT / np.ldexp(mean, -shift))
    # A row that can never hold only has to point the way.
    low, high = np.minimum(rows.low, most + 1), np.maximum(rows.high, least - 1)
    safe = np.where(low > least, low + largest, least), np.where(high < most, high - largest, most)
    return np.column_stack([column.astype(np.int64) for column in (low, high, shift, base, *safe)])


def _possible_couplings(energy: Energy, groups: Groups) -> sparse.csr_array:
    """Without those of two variables that are never both 1."""
    couplings = sparse.csr_array(energy.couplings, copy=True)
    for family in (groups.group, groups.place)[: 1 + groups.is_permutation]:
        poll()
        own = np.repeat(family, np.diff(couplings.indptr))
        couplings.data[(own >= 0) & (own == family[couplings.indices])] = 0
    poll()
    couplings.eliminate_zeros()
    couplings.sort_indices()
    return couplings


def _matrix(couplings: sparse.csr_array, trades: bool) -> Array:
    entries = couplings.shape[0] ** 2
    if entries > MATRIX_ENTRIES or not (4 * couplings.nnz > entries or (trades and couplings.nnz)):
        return np.zeros((0, 0), np.int32)
    fits = np.abs(couplings.data).max(initial=0) < 1 << 31
    return couplings.astype(np.int32 if fits else np.int64).toarray()


def _compressed(matrix: sparse.csr_array) -> tuple[Array, Array, Array]:
    poll()
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.int64)


def _integers(owner: Array, steps: Array, is_free: Array) -> tuple[Array, Array]:
    """`span` and `remainder`. An integer moves by steps if all its bits are free."""
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))
    counts = np.diff(firsts, append=len(owner))
    is_whole = np.repeat(np.logical_and.reduceat(is_free, firsts), counts)
    span, remainder = np.repeat(firsts, counts) - np.arange(len(owner)), np.zeros(len(owner), np.int64)
    span[firsts], remainder[firsts] = counts, steps[firsts + counts - 1]
    return np.where(is_whole, span, 1).astype(np.int32), remainder


def constrained_model(
    energy: Energy, rows: IntegerRows, integers: tuple[Array, Array] | None = None
) -> ConstrainedModel:
    """`integers` are the variable and the step of each bit."""
    energy, rows, slack = without_slack(energy, rows)
    poll()
    groups = find_groups(rows)
    rows, couplings, group = groups.rest, _possible_couplings(energy, groups), groups.group
    is_free, grouped = group < 0, np.flatnonzero(group >= 0)
    for own in slack:
        is_free[own.bits] = False
    poll()
    columns, count = sparse.csr_array(rows.matrix.T), int(group.max(initial=-1)) + 1
    columns.sort_indices()
    owners = np.repeat(np.arange(len(group)), np.diff(columns.indptr))
    first = rows.matrix.indptr[columns.indices]
    is_conflict, partners = rows.are_conflicts()[columns.indices], np.full(columns.nnz, -1, np.int32)
    pair = rows.matrix.indices[first[is_conflict]] + rows.matrix.indices[first[is_conflict] + 1]
    partners[is_conflict] = pair - owners[is_conflict]
    poll()
    ones = np.ones(len(grouped), np.int64)
    membership = sparse.csr_array((ones, (group[grouped], grouped)), (count, len(group)))
    tangled = ((membership @ (columns != 0).astype(np.int64)) > 1).sum(axis=1) > 0
    size, leaders = len(group), membership.indices[membership.indptr[:-1]]
    position = np.zeros(size, np.int32)
    position[membership.indices] = np.arange(len(grouped)) - membership.indptr[group[membership.indices]]
    span, remainder = (
        _integers(*integers, is_free) if integers else (np.ones(size, np.int32), np.zeros(0, np.int64))
    )
    is_unit = is_free & (span > 0)
    is_unit[leaders] = True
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
        tangled.astype(np.uint8),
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
