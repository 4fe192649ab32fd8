"""The structure in rows that moves can keep: groups of which exactly one is 1, and places that they trade."""

from typing import NamedTuple

import numpy as np

from cpu_reference.constrained.propagation import take_disjoint
from ..._terms import Array
from .integer_rows import IntegerRows

MAX_TRADERS = 128  # trades are quadratic in the groups, so only a permutation, which needs them, has more


class Groups(NamedTuple):
    group: Array  # int32, by variable, or -1
    place: Array  # likewise
    cell: Array  # int32 [group, place]; empty if there are no trades
    is_permutation: bool
    rest: IntegerRows  # the rows that moves do not keep


def _disjoint(rows: IntegerRows, is_candidate: Array) -> tuple[Array, Array]:
    """Each variable's number among the rows taken, and whether each row is."""
    matrix, is_taken = rows.matrix, np.zeros(len(is_candidate), bool)
    number, members = np.full(matrix.shape[1], -1, np.int32), matrix.indices.astype(np.int32, copy=False)
    take_disjoint(matrix.indptr.astype(np.int64), members, np.flatnonzero(is_candidate), number, is_taken)
    return number, is_taken


def _cells(group: Array, place: Array) -> Array | None:
    """None unless each grouped variable has a place, and no other of its group has the same."""
    grouped = np.flatnonzero(group >= 0)
    cells = (group.max(initial=0) + 1.0) * (place.max(initial=0) + 1)
    if not len(grouped) or place[grouped].min() < 0 or cells > 16 * len(grouped):
        return None
    cell = np.full((group.max() + 1, place.max() + 1), -1, np.int32)
    cell[group[grouped], place[grouped]] = grouped
    return cell if np.count_nonzero(cell >= 0) == len(grouped) else None


def find_groups(rows: IntegerRows) -> Groups:
    (least, most), lengths = rows.reach(), np.diff(rows.matrix.indptr)
    is_one_hot = (least == 0) & (most == lengths) & (rows.low == 1) & (rows.high == 1)
    group, is_group = _disjoint(rows, is_one_hot)
    place, is_place = _disjoint(rows, is_one_hot & ~is_group)
    cell, groups = _cells(group, place), is_group.sum()
    if cell is not None and cell.min() >= 0 and groups == is_place.sum() and (group[place >= 0] >= 0).all():
        return Groups(group, place, cell, True, rows.select(np.flatnonzero(~is_group & ~is_place)))
    rest = rows.select(np.flatnonzero(~is_group))
    columns, place, cell = rest.matrix.tocsc(), np.full_like(group, -1), None
    if 1 < groups <= MAX_TRADERS and (np.diff(columns.indptr)[group >= 0] == 1).all():
        only_row = columns.indices[columns.indptr[:-1][group >= 0]]
        place[group >= 0] = np.unique(only_row, return_inverse=True)[1]
        cell = _cells(group, place)
    return Groups(group, place, np.zeros((0, 0), np.int32) if cell is None else cell, False, rest)
