"""Narrow all the solutions of a tiny quadratic problem down to those that may be optimal, in doubles.

The variables are split in two. The values then form a table, in which a row has one way to set the later
variables, and a column one way to set the earlier ones.
"""

import math
from functools import cache

import numpy as np

from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from ...core.rational import EPSILON
from ...presolve.graphs.enumerator import sides_of

SINGLE_SLACK = 2.0**-17  # twice the error of a sum in singles of up to 60 terms, whose magnitudes add up to 1
PROBED_ROWS = 8  # the most promising rows, whose best value the others must be able to reach
UNSCREENED_SIZE = 14  # up to so many variables, the whole table is quicker than ruling out its rows
CACHED_ROWS = 32  # so many rows of the table fit the cache


@cache
def _spins(count: int) -> Array:
    """Return all ways to set so many spins, as [variable, number]."""
    return np.ascontiguousarray(2.0 * sides_of(np.arange(1 << count), count).T - 1)


def _values(fields: Array, couplings: Array) -> Array:
    spins = _spins(len(fields))
    return np.einsum("ij,ij->j", couplings @ spins, spins) + fields @ spins


def _shortfalls(left: Array, right: Array) -> Array:
    """Return how far the peak of each row of the product is below the highest, in singles."""
    left = left.astype(np.float32)
    right = right.astype(np.float32)
    firsts = range(0, len(left), CACHED_ROWS)
    peaks = np.concatenate([(left[first : first + CACHED_ROWS] @ right).max(axis=1) for first in firsts])
    return peaks.max() - peaks


def _as_spin_glass(model: Model) -> tuple[Array, Array]:
    """Return fields and upper couplings whose energy rises with the score, at four times its rate."""
    tails, heads, weights = model.exact.terms
    size = model.size
    neither, one, _, both, when_unset, _, _, when_set = (model.sign * FACTORS[model.kind]).tolist()
    matrix = np.bincount(tails * size + heads, weights, size * size).reshape(size, size).astype(np.float64)
    fields = 2 * (when_set - when_unset) * matrix.diagonal()
    np.fill_diagonal(matrix, 0)
    fields = fields + (both - neither) * (matrix.sum(axis=0) + matrix.sum(axis=1))
    return fields, (both - 2 * one + neither) * matrix


def is_symmetric(model: Model) -> bool:
    """Say whether the objective plainly gives each solution and its complement the same value."""
    tails, heads, _ = model.exact.terms
    return model.kind != "qubo" and model.size > 0 and not (tails == heads).any()


def near_optima(model: Model) -> tuple[Array, bool] | None:
    """Return the numbers of solutions among which every optimum is, and whether all of them are optimal.

    If the model is symmetric, their last bit is 0. Return None if doubles do not hold the weights.
    """
    weights = model.exact.terms.weights
    if weights.dtype == object:
        return None
    total = 8 * float(abs(weights).sum())
    if not 1e-280 < total < 1e300:
        return None
    size = model.size
    is_exact = weights.dtype == np.int64 and total < 2**53
    slack = 0 if is_exact else 4 * (len(weights) + size * size) * EPSILON * total

    fields, couplings = _as_spin_glass(model)
    split = size // 2
    by_column = _values(fields[:split], couplings[:split, :split])
    by_row = _values(fields[split:], couplings[split:, split:])
    pulls = couplings[:split, split:] @ _spins(size - split)  # of each row, on the earlier variables
    spins = _spins(split)
    row_count = len(by_row) // 2 if is_symmetric(model) else len(by_row)
    if size <= UNSCREENED_SIZE:
        table = pulls[:, :row_count].T @ spins + by_column + by_row[:row_count, None]
        return np.flatnonzero(table >= table.max() - slack), is_exact

    # A row is kept only if it could reach the best value of the most promising ones.
    row_bounds = (by_row + abs(pulls).sum(axis=0))[:row_count]
    probed = np.argpartition(row_bounds, -PROBED_ROWS)[-PROBED_ROWS:]
    reached = (pulls[:, probed].T @ spins + by_column + by_row[probed, None]).max()
    rows = np.flatnonzero(row_bounds + by_column.max() >= reached - slack)

    # The table of those rows is one matrix product. Singles find the few rows that doubles must decide.
    unit = 2.0 ** math.frexp(total)[1]
    left = np.concatenate([pulls[:, rows], [by_row[rows], np.full(len(rows), unit)]]).T
    right = np.concatenate([spins, [np.ones(1 << split), by_column / unit]])
    is_near = _shortfalls(left / unit, right) <= SINGLE_SLACK + slack / unit
    values = left[is_near] @ right
    places, columns = np.nonzero(values >= values.max() - slack)
    return rows[is_near][places] << split | columns, is_exact
