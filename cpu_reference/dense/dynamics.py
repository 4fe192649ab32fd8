"""The constants of simulated bifurcation on one graph, which follow from the two ends of its spectrum.

The couplings are minus the weights. Their largest eigenvalue sets the strength of the forces, and their
least one the longest time step that is stable.
"""

from typing import NamedTuple

import numpy as np

from ..support.jit import Array
from ..support.rules import POSITION_BITS
from .fields import MAX_FACTOR, fields_of
from .layout import MASS_BITS, DenseLayout

ONE = 1 << POSITION_BITS
LEVELS = 8  # a position enters the forces as a whole number of eighths
LEVEL_SHIFT = POSITION_BITS - 3
RATE_BITS = 16
MODE_BITS = 8  # binary places of a mode's entries, whose root mean square is 1
MAX_MODE = 1 << 11
MAX_RELIEF = 1 << 19  # times any entry of the mode, it fits int32
MAX_FORCE = 2.5  # beyond this, a force throws its position against the wall in one step anyway

TIME_STEP = 1.2  # if the spectrum is symmetric
KRYLOV_STEPS = 10
EDGE_FACTOR = 1.03  # by so much the estimates fall short of the edges of a random matrix's spectrum
STIFF = 1.5  # an eigenvalue is stiff if it lies so many times further out than all others


class Dynamics(NamedTuple):
    """A vertex's force is minus its local field, clipped, times its `pull`, shifted right.

    Weights of one sign make one mode so stiff that it would need tiny time steps. So the local fields get
    a relief, which is that mode times the softening times the displacement along the mode.
    """

    pull: Array  # int32, by padded vertex
    mode: Array  # int32, likewise
    softening: int  # with 32 binary places, and 0 if no mode is stiff
    field_limit: int
    force_shift: int
    squared_step: int  # the square of the time step, in the unit of a position
    skew: float  # the middle of the spectrum over half its width, from -1 to 1


class _Spectrum(NamedTuple):
    values: Array  # rising
    least_mode: Array  # its root mean square is 1


def _spectrum(layout: DenseLayout, masses: Array) -> _Spectrum:
    """Estimate the outer eigenvalues of the couplings, each row divided by its mass, in a Krylov space.

    The basis is rounded to factors that the kernel can take, so the products with it are exact. `einsum`
    keeps BLAS from waking its threads.
    """
    size = len(masses)
    factors = np.zeros(len(layout.field), np.int16)
    direction = 1.0 + np.random.PCG64(0).random_raw(size) % 9 - 4  # it leans towards the usual stiff mode
    basis = np.zeros((0, size))
    products = np.zeros((0, size))
    orthonormal = np.zeros((0, size))
    for _ in range(min(KRYLOV_STEPS, size)):
        factors[:size] = np.rint(direction * (MAX_FACTOR / max(np.abs(direction).max(), 1e-9)))
        fresh = _without(factors[:size], orthonormal, masses)
        length = np.sqrt((masses * fresh**2).sum())
        if length < 1:  # the couplings have a low rank
            break
        orthonormal = np.vstack([orthonormal, fresh / length])
        basis = np.vstack([basis, factors[:size]])
        products = np.vstack([products, -fields_of(layout, factors, 0).local[:size]])
        direction = _without(products[-1] / masses, orthonormal, masses)
    change = np.linalg.inv(np.einsum("in,jn->ij", orthonormal * masses, basis))
    values, vectors = np.linalg.eigh(change.T @ np.einsum("in,jn->ij", basis, products) @ change)
    mode = np.einsum("i,in->n", vectors[:, 0], orthonormal)
    return _Spectrum(values, mode * np.sqrt(size))


def _without(vector: Array, orthonormal: Array, masses: Array) -> Array:
    """Return the part of the vector that is orthogonal to these."""
    return vector - np.einsum("i,in->n", np.einsum("in,n->i", orthonormal, masses * vector), orthonormal)


def dynamics_of(layout: DenseLayout) -> Dynamics:
    size = len(layout.matrix)
    masses = layout.masses[:size] / (1 << MASS_BITS)
    values, least_mode = _spectrum(layout, masses)
    largest = EDGE_FACTOR * max(values[-1], 1)
    least = min(EDGE_FACTOR * values[0], 0)
    mode = np.zeros(len(layout.field), np.int32)
    softening = 0
    if len(values) > 2 and values[0] < STIFF * min(values[1], -largest):
        mode[:size] = np.clip(np.rint(masses * least_mode * (1 << MODE_BITS)), -MAX_MODE, MAX_MODE)
        softening = round((-values[0] - largest / 2) / size * 2.0 ** (32 - MODE_BITS))
        least = min(EDGE_FACTOR * values[1], -largest)

    squared_step = TIME_STEP**2 * min(1, 2 / (1 - least / largest))
    pulls = squared_step * ONE / (LEVELS * largest * masses)
    field_limit = min(int(MAX_FORCE * ONE / pulls.min()) + 1, 1 << 28)
    force_shift = int(np.log2(2.0**30 / (field_limit * pulls.max())))
    pull = np.zeros(len(layout.field), np.int32)
    pull[:size] = np.maximum(np.rint(pulls * 2.0**force_shift), 1)
    skew = float((largest + least) / (largest - least))
    return Dynamics(pull, mode, softening, field_limit, force_shift, round(squared_step * ONE), skew)
