"""Ever tighter proven bounds, first on a graph's cut and then in the user's units."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.model import Model
from ...presolve.graphs.edges import cut_weight
from ...presolve.graphs.encoding import Encoding
from ...presolve.reductions.pipeline import Reduction
from .certificate import (
    TooLarge,
    dominant_dual,
    factorises,
    is_too_large,
    lowest_eigenvalue,
    rounding_allowance,
)
from .low_rank_sdp import Relaxation

TOLERANCE = 4e-5  # the relative gap between the bound and the relaxation's value that counts as solved
FIRST_SWEEPS = 25
MAX_SWEEPS = 1 << 15
MAX_ATTEMPTS = 12


class Proven(NamedTuple):
    """A bound, and whether it is within the tolerance of the relaxation's optimum."""

    cut: Fraction  # no cut exceeds this
    converged: bool


def _certified(relaxation: Relaxation, dual: Array, shift: float, attempts: int, stop: Array) -> Array | None:
    """Return a feasible y near `dual` plus `shift`, or None if so many attempts find none."""
    for attempt in range(attempts):
        shifted = dual + shift * 3**attempt
        if factorises(sparse.csr_array(relaxation.matrix + sparse.diags_array(shifted)), stop):
            return np.nextafter(shifted + rounding_allowance(shifted), np.inf)
    return None


def cut_bounds(
    edges: Edges, stop: Array, is_last_due: Callable[[], bool], sweeps: int = MAX_SWEEPS
) -> Iterator[Proven]:
    """Yield ever tighter bounds. `is_last_due` asks for a last one, and raising `stop` asks for none."""
    if len(edges.weights) == 0:
        yield Proven(Fraction(0), True)
        return
    relaxation = Relaxation(edges)
    half_total = Fraction(int(edges.weights.sum()), 2)

    def proven(dual: Array, converged: bool) -> Proven:
        total = math.nextafter(math.fsum(dual.tolist()), math.inf)
        return Proven(half_total + Fraction(total) * relaxation.scale / 4, converged)

    yield proven(dominant_dual(relaxation.matrix), False)
    if is_too_large(relaxation.matrix):
        return
    done = 0
    due = FIRST_SWEEPS  # the sweep after which the next proof is tried
    while not stop[0]:
        relaxation.sweep()
        done += 1
        is_last = is_last_due() or done >= sweeps
        if done < due and not is_last:
            continue
        due = 2 * done
        dual = relaxation.dual()
        # The shift at which the bound would be within the tolerance of the relaxation's value.
        value = 4 * float(half_total) / relaxation.scale + dual.sum()
        allowed = TOLERANCE * max(value, dual.sum() / 20) / len(dual)
        if stop[0]:
            return
        needed = -lowest_eigenvalue(relaxation.matrix + sparse.diags_array(dual), relaxation.vectors)
        is_close = 3 * needed < allowed
        if not (is_close or is_last):
            continue
        allowed = max(allowed, 1e-12)
        shift = max(allowed, 1.5 * needed)
        attempts = MAX_ATTEMPTS if is_last else 1
        try:
            feasible = _certified(relaxation, dual, shift, attempts, stop)
        except TooLarge:
            return
        if feasible is not None:
            yield proven(feasible, bool(feasible[0] - dual[0] < 2 * allowed))
        if feasible is not None or is_last:
            return


def in_user_units(
    problem: Model, encoding: Encoding, reduction: Reduction, cut: Fraction, whole: bool
) -> Fraction:
    """Turn a bound on the remainder's cut into one on the objective. If `whole`, round it down first."""
    if whole:
        cut = Fraction(math.floor(cut))
    fixed = cut_weight(encoding.edges, reduction.lift(np.zeros(reduction.remainder.size, np.uint8)))
    gain = encoding.unit * (fixed + reduction.unit * cut)  # over the solution of all zeros
    return problem.value(np.zeros(problem.size, np.uint8)) + problem.sign * (gain + encoding.error)
