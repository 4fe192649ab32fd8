"""The order in which to branch, and a diagonal shift for each depth.

The energy s'Js / 2 is to be maximised. If M = D - J is positive definite for a diagonal D, the nodes that
may reach a floor lie in an ellipsoid: the projection of s'Ms <= trace D - 2 floor on the spins that are set.
Each depth gets the D that makes its volume least, by minimising trace D - mu log det(Schur complement).
Shifts that are fitted to a sample of nodes instead fail on the nodes that it lacks, and those multiply.

No proof rests on anything here: `forms` takes the shifts as mere proposals.
"""

from typing import NamedTuple

import numpy as np

from ..support.jit import Array, kernel, step
from ..support.vector import is_raised

FIRST_MARGIN = 1.03  # over the least multiple of the spreads that makes M definite
FREE_BARRIER = 0.03  # of mu, on the free spins' own determinant. Biq Mac's trees are alike from 0.01 to 0.05
LEAST_GAP = 1e-4  # of trace D, or M would become singular where the root's bound suffices


class Fit(NamedTuple):
    shift: Array  # D
    inverse: Array  # of M
    free_inverse: Array  # of M on the free spins, and zero elsewhere
    is_free: Array
    column: Array  # scratch


@step
def _subtract_square(inverse: Array, vertex: int, factor: float, column: Array) -> None:
    for row in range(len(column)):
        column[row] = inverse[vertex, row]
    for row in range(len(column)):
        if column[row]:
            target, own = inverse[row], factor * column[row]
            for at in range(len(column)):
                target[at] -= own * column[at]


@step
def _sweep(fit: Fit, mu: float) -> float:
    """Minimise over each entry of D in turn. Return the change of the Schur complement's log det.
    One sweep at each depth leaves about 1.5 times the nodes that twelve do."""
    change, barrier = 0.0, FREE_BARRIER * mu
    for vertex in range(len(fit.shift)):
        # The best change t solves 1 = mu a / (1 + t a) - (mu - barrier) b / (1 + t b).
        a, b = fit.inverse[vertex, vertex], fit.free_inverse[vertex, vertex]
        linear, constant = a + b - barrier * a * b, 1 - mu * a + (mu - barrier) * b
        root = np.sqrt(max(linear * linear - 4 * a * b * constant, 0.0))
        t = -2 * constant / (linear + root) if linear > 0 else (root - linear) / (2 * a * b)
        fit.shift[vertex] += t
        _subtract_square(fit.inverse, vertex, t / (1 + t * a), fit.column)
        _subtract_square(fit.free_inverse, vertex, t / (1 + t * b), fit.column)
        change += np.log((1 + t * a) / (1 + t * b))
    return change


@step
def _set_next(fit: Fit) -> tuple[int, float]:
    """The free spin in which the ellipsoid is narrowest, and the logarithm of its pivot."""
    chosen, least = 0, np.inf
    for vertex in range(len(fit.shift)):
        if fit.is_free[vertex] and not fit.free_inverse[vertex, vertex] >= least:
            chosen, least = vertex, fit.free_inverse[vertex, vertex]
    _subtract_square(fit.free_inverse, chosen, 1 / least, fit.column)
    fit.is_free[chosen] = False
    for other in range(len(fit.shift)):
        fit.free_inverse[other, chosen] = fit.free_inverse[chosen, other] = 0.0
    return chosen, -np.log(least)


@kernel
def _fit_shifts(fit: Fit, floor: float, limit: float, order: Array, shifts: Array, stop: Array) -> bool:
    size, log_det = len(order), 0.0
    for depth in range(size):
        order[depth], log_pivot = _set_next(fit)
        trace, count = 0.0, depth + 1
        for vertex in range(size):
            trace += fit.shift[vertex]
        mu = max(trace - 2 * floor, LEAST_GAP * trace) / (count + FREE_BARRIER * (size - count))
        log_det += log_pivot + _sweep(fit, mu)
        for vertex in range(size):
            shifts[depth, vertex] = fit.shift[vertex] if fit.is_free[vertex] else 0.0
        log_share = min((count * np.log(mu) - log_det) / 2, 0.0)  # of the nodes, that the ellipsoid holds
        if log_share + depth * np.log(2.0) > np.log(limit) or is_raised(stop):
            return False
    return True


def proposed_shifts(couplings: Array, floor: float, limit: float, stop: Array) -> tuple[Array, Array] | None:
    """The order, and in row d the shifts for when order[: d + 1] are set.

    None as soon as one depth's ellipsoid has the volume of `limit` nodes. Under strong fields a tree can be
    thousands of times larger than the volumes say, but it is seldom ten times smaller.
    """
    size, spread = len(couplings), np.sqrt((couplings**2).sum(axis=1))
    spread += LEAST_GAP * spread.mean()
    shift = spread * (FIRST_MARGIN * np.linalg.eigvalsh(couplings / np.sqrt(np.outer(spread, spread)))[-1])
    inverse = np.linalg.inv(np.diag(shift) - couplings)
    fit = Fit(shift, inverse, inverse.copy(), np.ones(size, bool), np.zeros(size))
    order, shifts = np.zeros(size, np.int64), np.zeros((size, size))
    return (order, shifts) if _fit_shifts(fit, float(floor), float(limit), order, shifts, stop) else None
