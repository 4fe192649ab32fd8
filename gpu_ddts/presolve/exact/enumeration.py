"""Exact solvers for problems that leave nothing to search."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from ...core.polynomial import PolynomialModel
from ...core.rational import as_whole
from ..formulations.presolved import Presolved
from ..graphs.enumerator import all_values, one_of, sides_of
from .screening import is_symmetric, near_optima
from .solver import Budget, Finding

DIGIT_BITS = 52  # int64 holds the sum of a digit from each term
SOLUTIONS_A_VALUE = 2000  # that `all_scores` does in the time of one exact evaluation
CHUNK_ENTRIES = 1 << 20  # of rows, in all the solutions that are checked at once


def _by_digits(numbers: Array, bits: int, values_of: Callable[[Array], Array]) -> Array:
    """A function that is linear in Python's integers, from what it makes of each of their digits in int64."""
    count = int(abs(numbers).max(initial=0)).bit_length() // bits + 1
    scores, carry = [], np.zeros(1, np.int64)
    for place in range(count):
        mask = -1 if place == count - 1 else (1 << bits) - 1  # the leading digit has the sign
        totals = values_of((numbers >> place * bits & mask).astype(np.int64)) + carry
        scores.append(totals & mask)
        carry = totals >> bits
    return np.array(scores)


def _polynomial_values(model: PolynomialModel, weights: Array) -> Array:
    """Each variable in turn takes a table of coefficients to one of values. Negations are added last."""
    products, values = model.products, np.zeros(1 << model.size, np.int64)
    bits, is_negated = 1 << (products.literals >> 1), products.literals & 1
    sets, negated = (
        np.bincount(products.owners, own, len(weights)).astype(np.int64) for own in (bits, bits * is_negated)
    )
    np.add.at(values, sets[negated == 0], weights[negated == 0])
    for variable in range(model.size):
        without, within = values.reshape(-1, 2, 1 << variable).transpose(1, 0, 2)
        without[:], within[:] = without - within * (model.kind == "ising"), without + within
    cube, axes = values.reshape((2,) * model.size), range(model.size - 1, -1, -1)
    for term in np.flatnonzero(negated).tolist():
        own, zeros = int(sets[term]), int(negated[term])
        holding = tuple(1 - (zeros >> axis & 1) if own >> axis & 1 else slice(None) for axis in axes)
        cube[holding] += weights[term]
    return values


def all_scores(model: Model) -> Array:
    """The objective exactly, the higher the better, as [digit, solution], from the least digit on."""
    if isinstance(model, PolynomialModel):
        numbers = model.sign * as_whole(model.products.weights, as_decimals=False)[0]
        return _by_digits(numbers, 61 - len(numbers).bit_length(), partial(_polynomial_values, model))
    (tails, heads, weights), factors = model.exact.terms, model.sign * FACTORS[model.kind]
    weights, is_linear = as_whole(weights, as_decimals=False)[0], tails == heads
    neither, head_only, tail_only, both = factors[:4].tolist()
    numbers = np.zeros((model.size + 1, model.size), object)
    linear, couplings = numbers[0], numbers[1:]
    np.add.at(linear, tails, weights * np.where(is_linear, factors[7] - factors[4], tail_only - neither))
    np.add.at(linear, heads, weights * np.where(is_linear, 0, head_only - neither))
    np.add.at(couplings, (tails, heads), weights * (both - head_only - tail_only + neither))
    return _by_digits(numbers, DIGIT_BITS, lambda digits: all_values(digits[0], digits[1:]))


def total_violations(model: Model, numbers: Array) -> Iterator[Array]:
    """Of the solutions with these numbers, some at a time."""
    entries = len(model.row_check.weights) + len(model.row_check.lengths) + model.variables
    for part in np.array_split(numbers, min(len(numbers) * entries // CHUNK_ENTRIES + 1, len(numbers))):
        excesses = model.row_check.excesses(model.row_values(sides_of(part, model.size)))
        yield np.minimum(excesses, 1e300).astype(np.float64).sum(axis=1)


def _optima(model: Model) -> Array:
    """Their numbers. Of two mirror images, one may be left out."""
    screened = near_optima(model) if model.rows is None else None
    numbers, are_optimal = screened or (np.arange(1 << model.size), False)
    if model.rows is not None:
        violations = np.concatenate(list(total_violations(model, numbers)))
        numbers = numbers[violations == violations.min()]
    if are_optimal or len(numbers) == 1:
        return numbers
    if len(numbers) <= 2 + (1 << model.size) // SOLUTIONS_A_VALUE:
        values = np.array([model.sign * model.value(bits) for bits in sides_of(numbers, model.size)], object)
        return numbers[values == values.max()]
    for digits in all_scores(model)[::-1]:
        numbers = numbers[digits[numbers] == digits[numbers].max()]
    return numbers


class Enumeration:
    """Of a tiny problem as it stands, exactly. Among the least violating solutions it takes the best."""

    def work(self, presolved: Presolved) -> float | None:
        return 1 << presolved.model.size if presolved.is_tiny else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        model = presolved.model
        best = sides_of(one_of(_optima(model), presolved.key), model.size)
        yield Finding(best ^ presolved.coin * is_symmetric(model), True, method="enumeration")


class EmptyRemainder:
    """Where presolve leaves no edge, every solution of its remainder lifts to an optimum."""

    def work(self, presolved: Presolved) -> float | None:
        return 0 if presolved.is_solved and not presolved.is_tiny else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        random, size = np.random.default_rng(presolved.key), presolved.reduction.remainder.size
        best = presolved.from_remainder(random.integers(2, size=size, dtype=np.uint8))
        yield Finding(best, presolved.encoding.exact)
