"""Proof that W + Diag(y) is positive semidefinite, in spite of rounding.

An iterative estimate of the smallest eigenvalue errs on the unsafe side, so it only proposes a shift of y.
The proof is a factorisation: if G G' equals the matrix up to an error E, no eigenvalue is below -||E||.
Vertices of low degree are eliminated by hand, which leaves LAPACK a much smaller dense Cholesky on sparse
graphs. Both are the same algorithm in another order, so one error bound covers them: when Cholesky runs to
completion, ||E|| <= gamma(n + 1) trace / (1 - gamma(n + 1)) (Demmel; Higham 2002, theorem 10.3 and after).
"""

import numpy as np
from scipy import linalg, sparse

from ..._terms import Array
from ...core.polling import poll, slices

MAX_DENSE = 12_000  # rows of the dense Cholesky: 1.2 GB, and 6e11 operations
DENSE_ENOUGH = 0.03  # the share of entries from which sparse elimination no longer pays
_EPSILON = 2.0**-53
_CLEAR_SQUARE = 1e-13  # of the largest eigenvalue of a Gram matrix


def is_too_large(matrix: sparse.csr_array) -> bool:
    """Say whether it has too many rows for the dense part, and too many entries to lose any before that."""
    return bool(matrix.shape[0] > MAX_DENSE and matrix.nnz > MAX_DENSE**2 * DENSE_ENOUGH)


def dominant_dual(matrix: sparse.csr_array) -> Array:
    """Return a y that needs no factorisation, since it makes the matrix diagonally dominant."""
    return np.asarray(abs(matrix).sum(axis=1)) * (1 + 4 * _EPSILON * matrix.shape[0])


def _orthonormal(block: Array) -> Array:
    """Return a basis of its columns, less the directions that rounding hides. The Gram matrix gives it ten
    times sooner than a QR factorisation of so tall a block."""
    squares, directions = np.linalg.eigh(block.T @ block)
    is_clear = squares > _CLEAR_SQUARE * squares.max(initial=0)
    poll()
    return block @ (directions[:, is_clear] / np.sqrt(squares[is_clear]))


def lowest_eigenvalue(slack: sparse.csr_array, vectors: Array, steps: int = 4) -> float:
    """Estimate it from above, by Rayleigh-Ritz on a block Krylov space of the relaxation's vectors."""
    blocks = [_orthonormal(_orthonormal(vectors))]
    images = [slack @ blocks[0]]
    for _ in range(min(steps, len(vectors) // (2 * blocks[0].shape[1]))):
        block = images[-1]
        for _ in range(2):
            for earlier in blocks:
                poll()
                block = block - earlier @ (earlier.T @ block)
            block = _orthonormal(block)
        blocks.append(block)
        images.append(slack @ block)
    projected = []
    for block in blocks:
        poll()
        projected.append([block.T @ image for image in images])
    return float(linalg.eigvalsh(np.block(projected))[0])


def _independent_low_degree(matrix: sparse.csr_array) -> Array:
    """Choose vertices of at most the median degree, each lower than all its neighbours, so none adjacent."""
    size = matrix.shape[0]
    degree = np.diff(matrix.indptr)
    rank = degree * size + np.random.default_rng(0).permutation(size)
    lowest_around = np.minimum.reduceat(rank[matrix.indices], matrix.indptr[:-1])  # the diagonal is stored
    return (rank == lowest_around) & (degree <= np.median(degree))


class TooLarge(Exception):
    """The factorisation would not fit in memory."""


def factorises(slack: sparse.csr_array, stop: Array) -> bool:
    """Say whether Cholesky's algorithm runs to completion. It does not if `stop` is raised."""
    while slack.shape[0] > 200 and slack.nnz < DENSE_ENOUGH * slack.shape[0] ** 2:
        diagonal = slack.diagonal()
        if stop[0] or not (diagonal > 0).all():
            return False
        pivots = _independent_low_degree(slack)
        if slack.nnz > MAX_DENSE**2 * DENSE_ENOUGH:
            break
        poll()
        rest = slack[~pivots]
        columns = rest[:, pivots] @ sparse.diags_array(diagonal[pivots] ** -0.5)
        slack = sparse.csr_array(rest[:, ~pivots] - columns @ columns.T)
    if slack.shape[0] > MAX_DENSE:
        raise TooLarge
    return _dense_factorises(slack.toarray(), stop)


def _dense_factorises(matrix: Array, stop: Array, block: int = 512) -> bool:
    """This looks left, a block of columns at a time, so that it can be stopped and lets go of the GIL."""
    for first in range(0, len(matrix), block):
        end = min(first + block, len(matrix))
        panel = matrix[first:, first:end]
        for rows in slices(len(panel), 2 * block):
            panel[rows] -= matrix[first:, :first][rows] @ matrix[first:end, :first].T
        try:
            corner = np.linalg.cholesky(panel[: end - first])
        except np.linalg.LinAlgError:
            return False
        if stop[0] or not np.isfinite(corner).all():
            return False
        below = panel[end - first :]
        below[:] = linalg.solve_triangular(corner, below.T, lower=True, check_finite=False).T
    return True


def rounding_allowance(dual: Array) -> float:
    """Return what to add to each y_i once the matrix with this diagonal has factorised.

    That is four times the textbook bound, which covers the reciprocal roots above, and weights that a double
    does not hold.
    """
    return 4 * (len(dual) + 2) * _EPSILON * float(np.abs(dual).sum())
