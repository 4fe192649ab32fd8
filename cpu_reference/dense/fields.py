"""Local fields are kept up to date by adding the rows of the vertices that have changed.

Rows are added eight at a time, in int16. Those sums go into the int32 fields before they can overflow.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.graph import aligned
from ..support.jit import Array, kernel, step
from ..support.vector import bitmask, convert, load, prefetch, splat, store, trailing_zeros
from .layout import BLOCK, LARGEST_BYTE, DenseLayout

GROUP = 8  # rows that are added together
ROOM = np.iinfo(np.int16).max // LARGEST_BYTE  # for the magnitudes of the factors of the recent rows
MAX_FACTOR = ROOM // GROUP


class Fields(NamedTuple):
    """The local fields of one trajectory, and the scratch space for changing them."""

    local: Array  # int32, by padded vertex
    recent: Array  # int16, likewise: what has still to go into `local`
    starts: Array  # int64: where in the matrix each row begins that waits to be added
    factors: Array  # int16: what each of those is multiplied by


def allocate_fields(width: int) -> Fields:
    waiting = width + 2 * GROUP
    lists = np.zeros(waiting, np.int64), np.zeros(waiting, np.int16)
    return Fields(aligned((width,), np.int32), aligned((width,), np.int16), *lists)


@step
def block_of_row(layout: DenseLayout, at: int, factor: Any) -> Any:
    """Return a block of the matrix, which is counted as one long row, times a factor."""
    return convert(load(layout.matrix, at, BLOCK), np.int16) * splat(factor, BLOCK)


@step
def _four_rows(fields: Fields, first: int) -> Any:
    """Return their starts and factors as tuples, which stay in registers."""
    at = u64(first)
    starts = fields.starts
    factors = fields.factors
    return (
        (starts[at], starts[at + u64(1)], starts[at + u64(2)], starts[at + u64(3)]),
        (factors[at], factors[at + u64(1)], factors[at + u64(2)], factors[at + u64(3)]),
    )


@step
def _block_of_four(layout: DenseLayout, rows: Any, at: int) -> Any:
    starts, factors = rows
    first = block_of_row(layout, starts[0] + at, factors[0]) + block_of_row(
        layout, starts[1] + at, factors[1]
    )
    second = block_of_row(layout, starts[2] + at, factors[2]) + block_of_row(
        layout, starts[3] + at, factors[3]
    )
    return first + second


@step
def add_group(layout: DenseLayout, fields: Fields, first: int) -> None:
    """Add eight of the waiting rows to the recent sums."""
    lower = _four_rows(fields, first)
    upper = _four_rows(fields, first + 4)
    for at in range(0, len(fields.recent), BLOCK):
        sums = _block_of_four(layout, lower, at) + _block_of_four(layout, upper, at)
        store(fields.recent, at, load(fields.recent, at, BLOCK) + sums)


@step
def settle(fields: Fields) -> None:
    """Move the recent sums into the local fields."""
    for at in range(0, len(fields.recent), BLOCK):
        recent = convert(load(fields.recent, at, BLOCK), np.int32)
        store(fields.local, at, load(fields.local, at, BLOCK) + recent)
        store(fields.recent, at, splat(np.int16(0), BLOCK))


@step
def add_outliers(layout: DenseLayout, fields: Fields, vertex: int, factor: int) -> None:
    for outlier in range(layout.offsets[u64(vertex)], layout.offsets[u64(vertex + 1)]):
        fields.local[layout.columns[u64(outlier)]] += factor * layout.excess[u64(outlier)]


@step
def _list_rows(layout: DenseLayout, fields: Fields, factors: Array) -> int:
    """List the rows whose factor is not 0, and add their outliers at once. Return how many they are."""
    width = len(factors)
    count = 0
    for at in range(0, width, BLOCK):
        changed = bitmask(load(factors, at, BLOCK) == splat(np.int16(0), BLOCK)) ^ u64((1 << BLOCK) - 1)
        while changed:
            vertex = at + np.int64(trailing_zeros(changed))
            changed &= changed - u64(1)
            fields.starts[u64(count)] = vertex * width
            fields.factors[u64(count)] = factors[u64(vertex)]
            count += 1
            if len(layout.excess):
                add_outliers(layout, fields, vertex, factors[u64(vertex)])
    for unused in range(count, count + 2 * GROUP):
        fields.starts[u64(unused)] = 0
        fields.factors[u64(unused)] = 0
    return count


@kernel
def add_rows(layout: DenseLayout, fields: Fields, factors: Array) -> None:
    """Add each row times its factor, an int16 of at most MAX_FACTOR in magnitude, to the local fields."""
    used = 0
    for first in range(0, _list_rows(layout, fields, factors), GROUP):
        needed = 0
        for row in range(first, first + GROUP):
            needed += abs(fields.factors[u64(row)])
            prefetch(layout.matrix, fields.starts[u64(row + GROUP)])
            prefetch(layout.matrix, fields.starts[u64(row + GROUP)] + 64)
        if used + needed > ROOM:
            settle(fields)
            used = 0
        used += needed
        add_group(layout, fields, first)
    settle(fields)


def spins_of(layout: DenseLayout, sides: Array) -> Array:
    """Return one or more solutions as int16 spins, padded with zeros."""
    spins = np.zeros((*sides.shape[:-1], len(layout.field)), np.int16)
    spins[..., : sides.shape[-1]] = 1 - 2 * sides.view(np.int8)
    return spins


def fields_of(layout: DenseLayout, values: Array, constant: Array | int) -> Fields:
    """Return the constant plus the weights times these int16 values."""
    fields = allocate_fields(len(values))
    fields.local[:] = constant
    add_rows(layout, fields, values)
    return fields
