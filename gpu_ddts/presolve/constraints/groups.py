"""The structure in rows that moves can keep: groups of which exactly one is 1, and places that they trade."""

from typing import NamedTuple

import numpy as np

from cpu_reference.constrained.propagation import take_disjoint
from ..._terms import Array
from .integer_rows import IntegerRows

MAX_TRADERS = 128  # trades are quadratic in the groups, so only a permutation, which needs them, has more


class Groups(NamedTuple):
    """The one-hot groups of a model, and the places that two groups can trade."""

    group: Array  # int32, by variable, or -1
    place: Array  # likewise
    cell: Array  # int32 [group, place]; empty if there are no trades
    is_permutation: bool
    rest: IntegerRows  # the rows that moves do not keep


def _disjoint(rows: IntegerRows, is_candidate: Array) -> tuple[Array, Array]:
    """Take candidate rows that share no variable. Return each variable's number among those rows, and whether
    each row was taken.
    """
    matrix = rows.matrix
    is_taken = np.zeros(len(is_candidate), bool)
    number = np.full(matrix.shape[1], -1, np.int32)
    members = matrix.indices.astype(np.int32, copy=False)
    take_disjoint(matrix.indptr.astype(np.int64), members, np.flatnonzero(is_candidate), number, is_taken)
    return number, is_taken


def _cells(group: Array, place: Array) -> Array | None:
    """Return the variable of each group and place.

    Return None unless each grouped variable has a place, and no other of its group has the same.
    """
    grouped = np.flatnonzero(group >= 0)
    cells = (group.max(initial=0) + 1.0) * (place.max(initial=0) + 1)
    if not len(grouped) or place[grouped].min() < 0 or cells > 16 * len(grouped):
        return None
    cell = np.full((group.max() + 1, place.max() + 1), -1, np.int32)
    cell[group[grouped], place[grouped]] = grouped
    return cell if np.count_nonzero(cell >= 0) == len(grouped) else None


def find_groups(rows: IntegerRows) -> Groups:
    least, most = rows.reach()
    lengths = np.diff(rows.matrix.indptr)
    is_one_hot = (least == 0) & (most == lengths) & (rows.low == 1) & (rows.high == 1)
    group, is_group = _disjoint(rows, is_one_hot)
    place, is_place = _disjoint(rows, is_one_hot & ~is_group)
    group_count = is_group.sum()
    cell = _cells(group, place)
    is_full_square = cell is not None and cell.min() >= 0 and group_count == is_place.sum()
    if cell is not None and is_full_square and (group[place >= 0] >= 0).all():
        return Groups(group, place, cell, True, rows.select(np.flatnonzero(~is_group & ~is_place)))

    # It is no permutation. If each grouped variable is in just one other row, those rows are the places.
    rest = rows.select(np.flatnonzero(~is_group))
    columns = rest.matrix.tocsc()
    place = np.full_like(group, -1)
    cell = None
    if 1 < group_count <= MAX_TRADERS and (np.diff(columns.indptr)[group >= 0] == 1).all():
        only_row = columns.indices[columns.indptr[:-1][group >= 0]]
        place[group >= 0] = np.unique(only_row, return_inverse=True)[1]
        cell = _cells(group, place)
    return Groups(group, place, np.zeros((0, 0), np.int32) if cell is None else cell, False, rest)
