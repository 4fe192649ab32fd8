"""Linear rows as hard clauses. A row is broken just where all the literals of a minimal cover are true."""

from collections.abc import Iterator

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products
from ...core.polling import poll
from ..constraints.integer_rows import IntegerRows

MAX_COVERS = 1_000_000  # literals, in all the covers of rows that are not clauses


def _minimal_covers(sizes: list[int], capacity: int) -> Iterator[tuple[int, ...]]:
    """Yield the places of each set of sizes that exceeds the capacity, and no longer does without any one.

    The sizes are in falling order.
    """
    left = [*np.cumsum(sizes[::-1]).tolist()[::-1], 0]
    chosen = list[int]()
    total = 0
    at = 0
    while True:
        if total + left[at] <= capacity:
            if not chosen:
                return
            at = chosen.pop()
            total -= sizes[at]
        elif total + sizes[at] > capacity:
            yield *chosen, at
        else:
            chosen.append(at)
            total += sizes[at]
        at += 1


def _listed(sides: Products, capacities: Array, sizes: Array) -> Products:
    """Return all minimal covers of these sides of rows."""
    lengths = list[int]()
    literals = list[int]()
    for begin, end, capacity in zip(sides.offsets[:-1], sides.offsets[1:], capacities.tolist()):
        order = begin + np.argsort(-sizes[begin:end], kind="stable")
        by_size = sides.literals[order].tolist()
        for cover in _minimal_covers(sizes[order].tolist(), capacity):
            poll()
            lengths.append(len(cover))
            literals += map(by_size.__getitem__, cover)
            if len(literals) > MAX_COVERS:
                cause = f"a constraint on {end - begin} variables takes them past {MAX_COVERS:,} literals"
                remedy = "add it to the objective as a penalty, or reduce the objective to degree 2"
                raise InputError(f"above degree 2, constraints are solved as clauses, and {cause}: {remedy}")
    return Products.of_lengths(
        np.array(lengths, np.int64), np.array(literals, np.int32), np.ones(len(lengths))
    )


def covers_of(rows: IntegerRows) -> Products:
    """Return the rows as products that must not hold. An empty one is a row that never holds."""
    least, most = rows.reach()
    matrix = rows.matrix
    literals = (2 * matrix.indices + (matrix.data < 0)).astype(np.int32)
    lengths = np.diff(matrix.indptr)
    capacities = np.append(rows.high - least, most - rows.low)  # of each row's upper side, then its lower
    sides = Products.of_lengths(
        np.tile(lengths, 2), np.append(literals, literals ^ 1), np.ones(len(capacities))
    )
    sizes = np.tile(abs(matrix.data), 2)
    totals = np.tile(most - least, 2)
    is_spare = (totals - capacities).take(sides.owners) > sizes  # the others exceed the capacity without it
    can_break = (capacities >= 0) & (capacities < totals)
    is_clause = np.ones(len(totals), bool)
    is_clause[sides.owners[is_spare]] = False
    impossible = np.zeros(np.count_nonzero(capacities < 0), np.int64)
    empty = Products.of_lengths(impossible, literals[:0], np.ones(len(impossible)))
    rest = can_break & ~is_clause
    listed = _listed(sides.select(rest), capacities[rest], sizes[rest[sides.owners]])
    return empty + sides.select(can_break & is_clause) + listed
