"""The bound of the linear relaxation. HiGHS only suggests multipliers, and any would give a valid one."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import sparse

from .._terms import Array
from ..core.control import Control
from ..core.model import Model
from ..core.rational import EPSILON, Exact
from ..presolve.graphs.encoding import Encoding
from .highs import Program, solve_relaxed
from .process import process
from .translation import Translation

MAX_ENTRIES = 2_000_000  # of the rows and the objective


@np.errstate(over="ignore", invalid="ignore")
def least_cost(program: Program, duals: Array) -> float:
    """By weak duality, less four times the most that rounding can have added (Neumaier and Shcherbina)."""
    costs, highs, matrix, lower, upper = program
    sides = np.where(duals > 0, lower, upper)
    duals, sides = np.where(np.isfinite(sides), [duals, sides], 0)
    total = duals @ sides + np.minimum(costs - duals @ matrix, 0) @ highs
    size = abs(duals) @ abs(sides) + (abs(costs) + abs(duals) @ abs(matrix)) @ highs
    return float(total - 4 * (sum(matrix.shape) + 8) * EPSILON * size)


def proven_bound(translation: Translation, program: Program, duals: Array) -> Exact | None:
    """On the user's objective. Energies are multiples of their greatest common divisor."""
    model, encoding, least = translation.model, translation.encoding, least_cost(program, duals)
    if not math.isfinite(least):
        return None
    step = int(np.gcd.reduce(np.append(translation.energy.linear, translation.energy.couplings.data))) or 1
    energy = Fraction(least) * translation.unit
    gain = encoding.unit * step * math.floor(-energy / step) + encoding.error
    return model.value(np.zeros(model.size, np.uint8)) + model.sign * gain


def _with_products(translation: Translation) -> Program:
    """A variable for each product of two bits, with those of McCormick's rows that oppose its cost."""
    program, pairs = translation.program, sparse.triu(translation.energy.couplings, format="coo")
    size, count, is_gain = len(program.costs), pairs.nnz, pairs.data < 0
    tails, heads = (
        sparse.csr_array((np.ones(count), (np.arange(count), own)), (count, size)) for own in pairs.coords
    )
    products = sparse.eye_array(count, format="csr")
    blocks = [
        [program.matrix, None],
        *([-own[is_gain], products[is_gain]] for own in (tails, heads)),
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
    """None if the relaxation is too large, or HiGHS has not solved it in time."""
    if len(model.row_check.weights) + 4 * len(model.terms.weights) > MAX_ENTRIES or not model.size:
        return None
    translation, relaxed = Translation(model, encoding, in_bits=not model.is_linear), None
    program = translation.program if model.is_linear else _with_products(translation)
    with process(control, lambda: bool(stop[0])) as highs, highs.turn():
        relaxed = highs.call(partial(solve_relaxed, program, max(seconds, 0)))
    return relaxed and proven_bound(translation, program, relaxed.duals)
