"""For each depth, a quadratic form in the spins that are set which no completion's energy exceeds.

With a shift D on the free spins, s'Js = trace D - s'(D - J)s. Gaussian elimination of the free spins from
D - J, if its pivots are positive, splits off squares and leaves a Schur complement S on the others. So the
energy is at most (trace D - s'Ss) / 2. The constant also covers the rounding, both in the elimination (Higham
2002, theorem 9.3, for which each entry's terms are added up in magnitude) and to integers.
"""

from typing import NamedTuple

import numpy as np

from ..support.jit import Array, kernel, step

LANES = 16
MAX_FIELD = 1 << 29  # of a form, so that twice a weight fits int32 too
_EPSILON = 2.0**-53


class Forms(NamedTuple):
    """Form d is over the spins 0 to d: constants[d], plus weights[d, i, j] s_i s_j for each i < j."""

    weights: Array  # int32 [depth, spin, spin padded to whole vectors], symmetric
    constants: Array  # int64
    scales: Array  # float64 powers of two, by which each form's energy is multiplied


@step
def _eliminate(matrix: Array, last: int) -> float:
    """Of the spins after `last`, in the lower triangle. Return the magnitude of the squares, or NaN."""
    magnitude = 0.0
    for pivot in range(len(matrix) - 1, last, -1):
        source, norm = matrix[pivot], matrix[pivot, pivot]
        if not norm > 0:
            return np.nan
        for row in range(pivot):
            factor, target = source[row] / source[pivot], matrix[row]
            norm += abs(source[row])
            for column in range(row + 1):
                target[column] -= factor * source[column]
        magnitude += norm * norm / source[pivot]
    return magnitude


@kernel
def _fill_forms(couplings: Array, shifts: Array, matrix: Array, forms: Forms) -> bool:
    size = len(couplings)
    for depth in range(size):
        constant = magnitude = 0.0
        for row in range(size):
            for column in range(row):
                matrix[row, column] = -couplings[row, column]
                magnitude += 2 * abs(couplings[row, column])
            matrix[row, row] = shifts[depth, row]
            constant += shifts[depth, row]
            magnitude += abs(shifts[depth, row])
        magnitude += _eliminate(matrix, depth)
        if not magnitude < 1e100:
            return False
        largest = magnitude / MAX_FIELD  # or else the constant might not fit
        for row in range(depth + 1):
            constant -= matrix[row, row]
            for column in range(row):
                largest = max(largest, abs(matrix[row, column]))
        scale = 2.0**40
        while scale * largest * size > MAX_FIELD:
            scale /= 2
        error = 1 + scale * 16 * (size + 2) * _EPSILON * magnitude
        for row in range(depth + 1):
            for column in range(row):
                weight = np.rint(-scale * matrix[row, column])
                forms.weights[depth, row, column] = forms.weights[depth, column, row] = np.int32(weight)
                error += abs(weight + scale * matrix[row, column])
        forms.constants[depth], forms.scales[depth] = np.int64(np.ceil(scale * constant / 2 + error)), scale
    return True


def proven_forms(couplings: Array, shifts: Array) -> Forms | None:
    """Both are in the order of branching. None if a shift is too small."""
    size = len(couplings)
    weights = np.zeros((size, size, -(-size // LANES) * LANES), np.int32)
    forms = Forms(weights, np.zeros(size, np.int64), np.zeros(size))
    return forms if _fill_forms(couplings, shifts, np.empty((size, size)), forms) else None
