"""Find the rows whose squares, P (a.x - b)^2, were added to an objective.

What is found only guides the search. Every candidate is scored on the user's own problem, so a wrong guess
costs time and never correctness. Below, w is 2P, and a row's couplings are w a_i a_j.
"""

import math
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ..._terms import Array
from ...core.polling import poll
from ..constraints.energy import Energy
from ..constraints.integer_rows import IntegerRows

MAX_FAILURES = 24  # in a row
MAX_PASSES = 8  # over the variables, in rows of couplings that are read
AGREEMENT = 0.2  # how far a member's estimate may be from the row's
UNITS = 200  # the least |coefficient| is tried as each multiple of the unit up to this
ROUNDING_NOISE = 8  # the most that rounding can leave of a coupling
REWEIGHTINGS = 5
STANDS_OUT = 1.9  # times the couplings that are left, which tells a penalty from a mere clique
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


class _Row(NamedTuple):
    """One squared row that has been found, still without its right side."""

    members: Array
    coefficients: Array
    weight: Any  # w: whole, unless the weights were rounded

    def times(self, factors: Array) -> Array:
        products = self.weight * factors
        return products if isinstance(self.weight, int) else np.rint(products).astype(np.int64)


class _Residue:
    """The couplings, row by row, from which squares are taken away."""

    def __init__(self, couplings: sparse.csr_array, noise: int) -> None:
        self._whole = couplings
        self._changed: dict[int, tuple[Array, Array]] = {}
        self.size = couplings.shape[0]
        self.peaks = abs(couplings).max(axis=1).toarray().ravel()
        self.reads = 0
        self.noise = noise

    def row(self, variable: int) -> tuple[Array, Array]:
        """Return the columns and the values of a variable's couplings."""
        if variable in self._changed:
            return self._changed[variable]
        stored = slice(self._whole.indptr[variable], self._whole.indptr[variable + 1])
        return self._whole.indices[stored], self._whole.data[stored]

    def __getitem__(self, variable: int) -> Array:
        dense = np.zeros(self.size, np.int64)
        columns, values = self.row(variable)
        dense[columns] = values
        self.reads = self.reads + 1
        return dense

    def peek(self, variable: int, others: list[int]) -> Array:
        """Return some of a variable's couplings, which counts as no read."""
        columns, values = self.row(variable)
        return (columns == np.array(others)[:, None]) @ values

    def subtract(self, row: _Row) -> None:
        for member, coefficient in zip(row.members.tolist(), row.coefficients.tolist()):
            poll()
            dense = self[member]
            left = dense[row.members] - row.times(coefficient * row.coefficients)
            dense[row.members] = np.where(np.abs(left) > self.noise, left, 0)
            dense[member] = 0
            columns = np.flatnonzero(dense)
            self._changed[member] = columns, dense[columns]
            self.peaks[member] = np.abs(dense[columns]).max(initial=0)

    def matrix(self) -> sparse.csr_array:
        columns, values = zip(*map(self.row, range(self.size)))
        offsets = np.cumsum([0, *map(len, columns)])
        shape = len(columns), len(columns)
        return sparse.csr_array((np.concatenate(values), np.concatenate(columns), offsets), shape)


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])


def _whole(reals: Array) -> Array | None:
    """Return integers in the same proportions, if there are any.

    The largest numbers refine the unit, since their noise counts least.
    """
    sizes = np.abs(reals)
    if sizes.max() < (1 + 2 * AGREEMENT) * sizes.min():
        return np.sign(reals).astype(np.int64)
    ordered = np.sort(sizes)
    ladder = ordered[np.searchsorted(ordered, ordered[0] * 2.0 ** np.arange(1, 60), side="right") - 1]
    for multiples in (np.ones(1), np.arange(2, UNITS + 1)):  # the first mostly does
        units = ordered[0] / multiples
        for size in dict.fromkeys(ladder.tolist()):
            units = size / np.rint(size / units)
        counts = sizes / units[:, None]
        fits = np.abs(counts - np.rint(counts)).max(axis=1) < AGREEMENT / multiples**0.5
        if fits.any():
            unit = units[fits.argmax()]
            return np.rint(reals / unit).astype(np.int64) if sizes.max() / unit < 2**40 else None
    return None


def _members(residue: _Residue, pivot: int) -> tuple[Array, Array] | None:
    """Return the members of the row of the pivot i and its heaviest neighbour j.

    Each comes with a number in proportion to its coefficient. A third member k tells w a_i^2 as r_ij r_ik /
    r_jk.
    """
    of_pivot = residue[pivot].astype(np.float64)
    partner = int(np.abs(of_pivot).argmax())
    of_partner = residue[partner].astype(np.float64)
    common = np.flatnonzero(of_pivot * of_partner)
    if not len(common):
        return None
    estimates = of_pivot[partner] * of_pivot[common] / of_partner[common]
    square = _weighted_median(
        estimates, np.minimum(np.abs(of_pivot[common]), np.abs(of_partner[common])) ** 2
    )
    others = common[np.abs(estimates - square) <= AGREEMENT * square]
    if square <= 0 or not len(others):
        return None
    # Neighbours whose couplings to both are merely alike agree too, but a third member does not know them.
    third = int(others[np.abs(of_pivot[others]).argmax()])
    expected = of_pivot[third] * of_pivot[others] / square
    is_member = (residue[third][others] / expected > 1 - 2 * AGREEMENT) | (others == third)
    others = others[is_member & (np.abs(of_pivot[others]) > 0)]
    return np.append([pivot, partner], others), np.append([square, of_pivot[partner]], of_pivot[others])


def _find_row(residue: _Residue, pivot: int) -> _Row | None:
    """Return the squared row that holds the pivot's heaviest coupling, if the couplings fit one."""
    found = _members(residue, pivot)
    if found is None:
        return None
    members, reals = found
    is_large = np.abs(reals) > 0.6 * np.abs(reals).max()
    if is_large.sum() > 2 and not (np.abs(reals[~is_large]) > 0.35 * np.abs(reals).max()).any():
        members, reals = _without_bystanders(residue, members, reals, is_large)
    coefficients = _whole(reals)
    if coefficients is None:
        return None
    weight = _square_weight(residue, members, coefficients)
    if weight is None:
        return None
    is_safe = weight * float(np.abs(coefficients).sum()) ** 2 < 2.0**60
    return _Row(members, coefficients, weight) if weight > 0 and is_safe else None


def _square_weight(residue: _Residue, members: Array, coefficients: Array) -> float | None:
    """Return the row's w, from a sample of its members, or None if their couplings fit none.

    A slack bit has w exactly. Otherwise a value near it will do, since the square is 0 where the row holds.
    """
    by_size = np.argsort(-np.abs(coefficients), kind="stable")
    spread = np.append(np.linspace(0, len(by_size) - 1, 24), np.arange(4) % len(by_size))
    sample = by_size[np.unique(spread.astype(int))]
    couplings = [np.delete(residue[members[at]][members], at) for at in sample]
    products = [np.delete(coefficients * float(coefficients[at]), at) for at in sample]
    ratios = np.array(couplings) / products
    estimates = [ratio[np.abs(product).argmax()] for ratio, product in zip(ratios, products)]
    errors = np.abs((ratios - np.array(estimates)[:, None]) * products).max(axis=1)
    exact = list(compress(estimates, errors <= residue.noise)) if len(members) > 3 else []
    weight = float(exact[0] if exact else np.median(ratios))
    if not residue.noise:
        weight = 2 * round(weight / 2)
    fits = bool(exact) or np.mean(ratios > (1 - 2 * AGREEMENT) * weight) > 0.9
    return weight if fits else None


def _without_bystanders(
    residue: _Residue, members: Array, reals: Array, is_large: Array
) -> tuple[Array, Array]:
    """Drop the small numbers beside a uniform row, unless they fit among themselves too.

    Those are mostly the objective's.
    """
    small = np.flatnonzero(~is_large)
    if len(small) > 1:
        expected = reals[small[0]] * reals[small[1:]] / reals[0]
        if np.median(np.abs(residue[members[small[0]]][members[small[1:]]] / expected - 1)) < AGREEMENT:
            return members, reals
    return members[is_large], reals[is_large]


def _right_sides(linear: Array, found: list[_Row], size: int) -> Array:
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


def _matrix(found: list[_Row], size: int) -> sparse.csr_array:
    offsets = np.cumsum([0, *(len(row.members) for row in found)])
    members = np.concatenate([row.members for row in found])
    coefficients = np.concatenate([row.coefficients for row in found])
    return sparse.csr_array((coefficients, members, offsets), (len(found), size))


def _stands_out(residue: _Residue, row: _Row) -> bool:
    """Return whether the row's couplings were far heavier than those that its members have left."""
    left = np.abs(np.concatenate([residue.row(member)[1] for member in row.members[:8]]))
    typical = row.weight * np.median(np.abs(row.coefficients)) ** 2
    return not len(left) or typical >= STANDS_OUT * np.median(left)


def _may_be_chance(residue: _Residue, row: _Row) -> bool:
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


def _squares(residue: _Residue) -> list[_Row]:
    """Peel the rows off, from the heaviest coupling down. There are none if most may be mere chance."""
    found: list[_Row] = []
    is_promising = np.ones(residue.size, bool)
    failures = 0
    chances = 0
    lightest = math.inf
    while failures < MAX_FAILURES and residue.reads < MAX_PASSES * len(is_promising) + 2000:
        poll()
        pivot = int((residue.peaks * is_promising).argmax())
        if not is_promising[pivot] or residue.peaks[pivot] <= (lightest / 8 if found else 0):
            break
        if row := _find_row(residue, pivot):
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
    residue = _Residue(energy.couplings, ROUNDING_NOISE * rounded)
    size = len(energy.linear)
    found = _squares(residue)
    poll()
    stand_out = [_stands_out(residue, row) for row in found]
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
    return Recovery(Energy(linear, residue.matrix()), rows)
