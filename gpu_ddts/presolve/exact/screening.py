"""Narrow all the solutions of a tiny problem down to those that may be optimal, in doubles.

The variables are split in two. A row has one way to set the later ones, and a column one for the earlier.
"""

import math
from functools import cache

import numpy as np

from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from ...core.rational import EPSILON
from ..graphs.enumerator import sides_of

SINGLE_SLACK = 2.0**-17  # twice the error of a sum in singles of up to 60 terms, whose magnitudes add up to 1


@cache
def _spins(count: int) -> Array:
    """[variable, number]."""
    return np.ascontiguousarray(2.0 * sides_of(np.arange(1 << count), count).T - 1)


def _values(fields: Array, couplings: Array) -> Array:
    spins = _spins(len(fields))
    return ((couplings @ spins + fields[:, None]) * spins).sum(axis=0)


def _peaks(left: Array, right: Array) -> Array:
    """Of each row of the product, against the highest. In singles, and in parts that fit the cache."""
    left, right = left.astype(np.float32), right.astype(np.float32)
    peaks = np.concatenate([(left[at : at + 32] @ right).max(axis=1) for at in range(0, len(left), 32)])
    return peaks - peaks.max()


def is_symmetric(model: Model) -> bool:
    """Whether it plainly gives each solution and its complement the same objective."""
    if model.degree > 2:
        return False
    tails, heads, _ = model.exact.terms
    return model.kind != "qubo" and model.rows is None and model.size > 0 and not (tails == heads).any()


def near_optima(model: Model) -> tuple[Array, bool] | None:
    """The numbers of solutions among which every optimum is, and whether all of them are optimal. If the
    model is symmetric, their last bit is 0. None above degree 2, or if doubles do not hold the weights."""
    if model.degree > 2:
        return None
    (tails, heads, weights), size = model.exact.terms, model.size
    if weights.dtype == object or not 1e-280 < (total := 8 * float(abs(weights).sum())) < 1e300:
        return None
    is_exact = weights.dtype == np.int64 and total < 2**53
    slack = 0 if is_exact else 4 * (len(weights) + size * size) * EPSILON * total
    neither, one, _, both, unset, _, _, own = (model.sign * FACTORS[model.kind]).tolist()
    matrix = np.bincount(tails * size + heads, weights, size * size).reshape(size, size).astype(np.float64)
    fields = 2 * (own - unset) * matrix.diagonal()
    np.fill_diagonal(matrix, 0)
    fields = fields + (both - neither) * (matrix.sum(axis=0) + matrix.sum(axis=1))
    couplings, split = (both - 2 * one + neither) * matrix, size // 2

    by_column = _values(fields[:split], couplings[:split, :split])
    by_row = _values(fields[split:], couplings[split:, split:])
    pulls, spins = couplings[:split, split:] @ _spins(size - split), _spins(split)
    bounds = (by_row + abs(pulls).sum(axis=0))[: len(by_row) >> is_symmetric(model)]
    rows = np.argsort(-bounds)[:8]
    reached = (pulls[:, rows].T @ spins + by_column + by_row[rows, None]).max()
    rows = np.flatnonzero(bounds + by_column.max() >= reached - slack)
    unit = 2.0 ** math.frexp(total)[1]
    left = np.vstack([pulls[:, rows], by_row[rows], np.full(len(rows), unit)]).T
    right = np.vstack([spins, np.ones(1 << split), by_column / unit])
    is_near = _peaks(left / unit, right) >= -SINGLE_SLACK - slack / unit
    values = left[is_near] @ right
    places, columns = np.nonzero(values >= values.max() - slack)
    return rows[is_near][places] << split | columns, is_exact
