"""The bound of the linear relaxation. HiGHS only suggests multipliers, and any would give a valid one."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.control import Control
from ...core.model import Model
from ...core.rational import EPSILON, Exact
from ...presolve.graphs.encoding import Encoding
from .highs import Program, solve_relaxed
from .process import process
from .translation import Translation

MAX_ENTRIES = 2_000_000  # of the rows and the objective


@np.errstate(over="ignore", invalid="ignore")
def least_cost(program: Program, duals: Array) -> float:
    """Return the bound of weak duality, less four times the most that rounding can have added to it.

    That is the method of Neumaier and Shcherbina.
    """
    costs, highs, matrix, lower, upper = program
    sides = np.where(duals > 0, lower, upper)
    duals, sides = np.where(np.isfinite(sides), [duals, sides], 0)
    total = duals @ sides + np.minimum(costs - duals @ matrix, 0) @ highs
    size = abs(duals) @ abs(sides) + (abs(costs) + abs(duals) @ abs(matrix)) @ highs
    return float(total - 4 * (sum(matrix.shape) + 8) * EPSILON * size)


def proven_bound(translation: Translation, program: Program, duals: Array) -> Exact | None:
    """Return the bound on the user's objective. Energies are multiples of their greatest common divisor."""
    model = translation.model
    encoding = translation.encoding
    least = least_cost(program, duals)
    if not math.isfinite(least):
        return None
    step = int(np.gcd.reduce(np.append(translation.energy.linear, translation.energy.couplings.data))) or 1
    energy = Fraction(least) * translation.unit
    gain = encoding.unit * step * math.floor(-energy / step) + encoding.error
    return model.value(np.zeros(model.size, np.uint8)) + model.sign * gain


def _with_products(translation: Translation) -> Program:
    """Add a variable for each product of two bits, with those of McCormick's rows that oppose its cost."""
    program = translation.program
    size = len(program.costs)
    pairs = sparse.triu(translation.energy.couplings, format="coo")
    count = pairs.nnz
    is_gain = pairs.data < 0

    def picking(variables: Array) -> sparse.csr_array:
        return sparse.csr_array((np.ones(count), (np.arange(count), variables)), (count, size))

    tails, heads = map(picking, pairs.coords)
    products = sparse.eye_array(count, format="csr")
    blocks = [
        [program.matrix, None],
        [-tails[is_gain], products[is_gain]],
        [-heads[is_gain], products[is_gain]],
        [(tails + heads)[~is_gain], -products[~is_gain]],
    ]
    upper = np.repeat([0, 1], [2 * is_gain.sum(), (~is_gain).sum()])
    return Program(
        np.append(program.costs, pairs.data / float(translation.unit)),
        np.ones(size + count),
        sparse.block_array(blocks, format="csr"),
        np.append(program.lower, np.full(len(upper), -np.inf)),
        np.append(program.upper, upper),
    )


def linear_bound(
    model: Model, encoding: Encoding, control: Control, stop: Array, seconds: float
) -> Exact | None:
    """Return None if the relaxation is too large, or HiGHS has not solved it in time."""
    if len(model.row_check.weights) + 4 * len(model.terms.weights) > MAX_ENTRIES or not model.size:
        return None
    translation = Translation(model, encoding, in_bits=not model.is_linear)
    relaxed = None
    program = translation.program if model.is_linear else _with_products(translation)
    with process(control, lambda: bool(stop[0])) as highs, highs.turn():
        relaxed = highs.call(partial(solve_relaxed, program, max(seconds, 0)))
    return relaxed and proven_bound(translation, program, relaxed.duals)
