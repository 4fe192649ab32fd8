"""Find the rows whose squares, P (a.x - b)^2, were added to an objective.

What is found only guides the search. Every candidate is scored on the user's own problem, so a wrong guess
costs time and never correctness. As in `squares`, w is 2P.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ..._terms import Array
from ...core.polling import poll
from ..constraints.energy import Energy
from ..constraints.integer_rows import IntegerRows
from .squares import ROUNDING_NOISE, Residue, SquaredRow, find_row, stands_out

MAX_FAILURES = 24  # in a row
MAX_PASSES = 8  # over the variables, in rows of couplings that are read
REWEIGHTINGS = 5
# The heaviest rows, by which a problem with random real weights is told from a penalty model.
JUDGED_ROWS = 16
# The share of w by which a triangle of unit coefficients may miss its square. Larger ones must fit better.
CLOSE_FIT = 0.3
GATE_SIZE = 4  # the most members of a logic gate's row
GATE_DOUBT = 0.1  # how far its b may be from a half


class Recovery(NamedTuple):
    """A penalty model taken apart into its objective and its rows."""

    energy: Energy  # what is left: the same as the whole, up to a constant, wherever the rows hold
    rows: IntegerRows


def _residue_of(couplings: sparse.csr_array, noise: int) -> Residue:
    def row(variable: int) -> tuple[Array, Array]:
        stored = slice(couplings.indptr[variable], couplings.indptr[variable + 1])
        return couplings.indices[stored], couplings.data[stored]

    return Residue(row, abs(couplings).max(axis=1).toarray().ravel(), noise)


def _what_is_left(residue: Residue) -> sparse.csr_array:
    columns, values = zip(*map(residue.row, range(residue.size)))
    offsets = np.cumsum([0, *map(len, columns)])
    shape = len(columns), len(columns)
    return sparse.csr_array((np.concatenate(values), np.concatenate(columns), offsets), shape)


def _right_sides(linear: Array, found: list[SquaredRow], size: int) -> Array:
    """Return each b, from the diagonal, by least squares in which variables of a single row count most.

    Once the w a^2 / 2 are taken away, variable i has -(sum of w a_i b) left. A permutation determines only
    the sum of a row's and a column's b. The least norm then splits that evenly, which is right.
    """
    matrix = _matrix(found, size).astype(np.float64)
    weights = np.array([float(row.weight) for row in found])
    left = linear - (matrix * matrix).T @ weights / 2
    trust = np.where((matrix != 0).sum(axis=0) == 1, 1.0, 0.05)
    misfits = np.ones(size)
    for _ in range(REWEIGHTINGS):  # towards the least absolute misfit, since the objective has outliers
        poll()
        emphasis = trust / np.sqrt(misfits)
        weighted = sparse.diags_array(emphasis) @ matrix.T
        products = lsqr(weighted, -left * emphasis, atol=1e-14, btol=1e-14, iter_lim=300)[0]
        misfits = np.maximum(np.abs(matrix.T @ products + left), weights.min() / 20)
    return products / weights


def _matrix(found: list[SquaredRow], size: int) -> sparse.csr_array:
    offsets = np.cumsum([0, *(len(row.members) for row in found)])
    members = np.concatenate([row.members for row in found])
    coefficients = np.concatenate([row.coefficients for row in found])
    return sparse.csr_array((coefficients, members, offsets), (len(found), size))


def _may_be_chance(residue: Residue, row: SquaredRow) -> bool:
    """Return whether the row is no evidence of a penalty.

    Any triangle is nearly a square for some coefficients, so only a close fit with small ones counts.
    """
    if len(row.members) > 3:
        return False
    first, second, third = row.members.tolist()
    couplings = np.append(residue.peek(first, [second, third]), residue.peek(second, [third]))
    products = row.coefficients[[0, 0, 1]] * row.coefficients[[1, 2, 2]].astype(np.float64)
    misfit = np.ptp(couplings / products) / row.weight
    return bool(misfit * np.abs(products).max() ** 2 > CLOSE_FIT)


def _squares(residue: Residue) -> list[SquaredRow]:
    """Peel the rows off, from the heaviest coupling down. There are none if most may be mere chance."""
    found: list[SquaredRow] = []
    is_promising = np.ones(residue.size, bool)
    failures = 0
    chances = 0
    lightest = math.inf
    while failures < MAX_FAILURES and residue.reads < MAX_PASSES * len(is_promising) + 2000:
        poll()
        pivot = int((residue.peaks * is_promising).argmax())
        if not is_promising[pivot] or residue.peaks[pivot] <= (lightest / 8 if found else 0):
            break
        if row := find_row(residue, pivot):
            chances += len(found) < JUDGED_ROWS and _may_be_chance(residue, row)
            if 2 * chances > JUDGED_ROWS:
                return []
            residue.subtract(row)
            found.append(row)
            lightest = min(lightest, row.weight)
        is_promising[pivot] = bool(row)
        failures = 0 if row else failures + 1
    return found


def _local_minimum(energy: Energy) -> Array:
    side = np.zeros(len(energy.linear), np.uint8)
    field = energy.linear.copy()
    couplings = energy.couplings
    for _ in range(2 * len(side)):
        poll()
        costs = np.where(side, -field, field)
        variable = int(costs.argmin())
        if costs[variable] >= 0:
            break
        edges = slice(*couplings.indptr[variable : variable + 2])
        field[couplings.indices[edges]] += -couplings.data[edges] if side[variable] else couplings.data[edges]
        side[variable] ^= 1
    return side


def recover(energy: Energy, rounded: bool) -> Recovery | None:
    """Return the objective and the rows, or None if the energy does not look like a penalty model."""
    residue = _residue_of(energy.couplings, ROUNDING_NOISE * rounded)
    size = len(energy.linear)
    found = _squares(residue)
    poll()
    stand_out = [stands_out(residue, row) for row in found]
    if not found or np.mean(stand_out) < 0.9:
        return None
    matrix = _matrix(found, size)
    estimates = _right_sides(energy.linear, found, size)
    uses = np.bincount(matrix.indices, minlength=size)
    is_uniform = np.array([(row.coefficients == 1).all() for row in found])
    is_packing = is_uniform & (estimates < 0.75)  # P x_i x_j for each pair: at most one
    # A square around a half allows both whole numbers beside it. The penalty for z = x y is such a one.
    is_gate = (np.diff(matrix.indptr) <= GATE_SIZE) & (np.abs(estimates % 1 - 0.5) < GATE_DOUBT)
    high = np.select([is_packing, is_gate], [1, np.ceil(estimates)], np.rint(estimates)).astype(np.int64)
    # A dense objective shifts w, and b with it. But a lone cardinality row holds in every local minimum.
    is_lone = is_uniform & ~is_gate & (high > 2) & (matrix @ (uses > 1) == 0)
    if is_lone.any():
        high = np.where(is_lone, matrix @ _local_minimum(energy).astype(np.int64), high)
    low = high - (is_packing | is_gate)
    rows = IntegerRows(matrix, low, high, np.ones(len(found)))
    least, most = rows.reach()
    if 4 * np.count_nonzero(uses) < size or ((high < least) | (low > most)).any():
        return None
    linear = energy.linear.copy()
    for row, twice_total in zip(found, (low + high).tolist()):
        linear[row.members] -= row.times(row.coefficients * (row.coefficients - twice_total)) // 2
    linear[(np.abs(linear) <= residue.noise * size) & (residue.peaks == 0)] = 0
    return Recovery(Energy(linear, _what_is_left(residue)), rows)
