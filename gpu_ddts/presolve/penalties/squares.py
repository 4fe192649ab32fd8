"""Find one squared row, P (a.x - b)^2, in the couplings of an objective.

Below, w is 2P, and a row's couplings are w a_i a_j.
"""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..._terms import Array
from ...core.polling import poll

AGREEMENT = 0.2  # how far a member's estimate may be from the row's
UNITS = 200  # the least |coefficient| is tried as each multiple of the unit up to this
ROUNDING_NOISE = 8  # the most that rounding can leave of a coupling
STANDS_OUT = 1.9  # times the couplings that are left, which tells a penalty from a mere clique
JUDGED_MEMBERS = 8


class SquaredRow(NamedTuple):
    """One squared row that has been found, still without its right side."""

    members: Array
    coefficients: Array
    weight: Any  # w: whole, unless the weights were rounded

    def times(self, factors: Array) -> Array:
        products = self.weight * factors
        return products if isinstance(self.weight, int) else np.rint(products).astype(np.int64)


class Residue:
    """The couplings, row by row, from which squares are taken away."""

    def __init__(self, whole_row: Callable[[int], tuple[Array, Array]], peaks: Array, noise: int) -> None:
        """`whole_row` gives a row of the couplings, and `peaks` has each one's largest magnitude."""
        self._whole_row = whole_row
        self._changed: dict[int, tuple[Array, Array]] = {}
        self.size = len(peaks)
        self.peaks = peaks
        self.reads = 0
        self.noise = noise

    def row(self, variable: int) -> tuple[Array, Array]:
        """Return the columns and the values of a variable's couplings."""
        return self._changed.get(variable) or self._whole_row(variable)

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

    def subtract(self, row: SquaredRow, count: int | None = None) -> None:
        """Take the row's square from the couplings of its members, or of so many of the first."""
        for member, coefficient in zip(row.members[:count].tolist(), row.coefficients.tolist()):
            poll()
            dense = self[member]
            left = dense[row.members] - row.times(coefficient * row.coefficients)
            dense[row.members] = np.where(np.abs(left) > self.noise, left, 0)
            dense[member] = 0
            columns = np.flatnonzero(dense)
            self._changed[member] = columns, dense[columns]
            self.peaks[member] = np.abs(dense[columns]).max(initial=0)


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


def _members(residue: Residue, pivot: int) -> tuple[Array, Array] | None:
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


def find_row(residue: Residue, pivot: int) -> SquaredRow | None:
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
    return SquaredRow(members, coefficients, weight) if weight > 0 and is_safe else None


def _square_weight(residue: Residue, members: Array, coefficients: Array) -> float | None:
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
    residue: Residue, members: Array, reals: Array, is_large: Array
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


def stands_out(residue: Residue, row: SquaredRow) -> bool:
    """Return whether the row's couplings were far heavier than those that its members have left."""
    left = np.abs(np.concatenate([residue.row(member)[1] for member in row.members[:JUDGED_MEMBERS]]))
    typical = row.weight * np.median(np.abs(row.coefficients)) ** 2
    return not len(left) or typical >= STANDS_OUT * np.median(left)
