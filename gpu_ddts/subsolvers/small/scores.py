"""The exact objective of every solution of a tiny problem. Solution k has the bits of the number k.

Scores come as [digit, solution], from the least digit on, and the higher they are the better.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from ...core.rational import as_whole
from ...presolve.graphs.enumerator import all_values

if TYPE_CHECKING:
    from ...core.polynomial import PolynomialModel

DIGIT_BITS = 52  # int64 holds the sum of a digit from each term


def _by_digits(numbers: Array, bits: int, values_of: Callable[[Array], Array]) -> Array:
    """Apply a linear function to Python's integers, by applying it to each of their digits in int64."""
    count = int(abs(numbers).max(initial=0)).bit_length() // bits + 1
    digits = []
    carry = np.zeros(1, np.int64)
    for place in range(count):
        mask = -1 if place == count - 1 else (1 << bits) - 1  # the leading digit has the sign
        totals = values_of((numbers >> place * bits & mask).astype(np.int64)) + carry
        digits.append(totals & mask)
        carry = totals >> bits
    return np.array(digits)


def quadratic_scores(model: Model) -> Array:
    """Write the objective as a QUBO in whole numbers, and evaluate that."""
    tails, heads, weights = model.exact.terms
    weights = as_whole(weights, as_decimals=False)[0]
    is_linear = tails == heads
    factors = model.sign * FACTORS[model.kind]
    neither, head_only, tail_only, both = factors[:4].tolist()
    numbers = np.zeros((model.size + 1, model.size), object)
    linear = numbers[0]
    couplings = numbers[1:]
    np.add.at(linear, tails, weights * np.where(is_linear, factors[7] - factors[4], tail_only - neither))
    np.add.at(linear, heads, weights * np.where(is_linear, 0, head_only - neither))
    np.add.at(couplings, (tails, heads), weights * (both - head_only - tail_only + neither))
    return _by_digits(numbers, DIGIT_BITS, lambda digits: all_values(digits[0], digits[1:]))


def _polynomial_values(model: "PolynomialModel", weights: Array) -> Array:
    """Turn a table of coefficients into one of values, a variable at a time. Terms with negations follow."""
    products = model.products
    literal_bits = 1 << (products.literals >> 1)
    negated_bits = literal_bits * (products.literals & 1)
    variables_of = np.bincount(products.owners, literal_bits, len(weights)).astype(np.int64)
    negations_of = np.bincount(products.owners, negated_bits, len(weights)).astype(np.int64)

    values = np.zeros(1 << model.size, np.int64)
    is_plain = negations_of == 0
    np.add.at(values, variables_of[is_plain], weights[is_plain])
    for variable in range(model.size):
        without, within = values.reshape(-1, 2, 1 << variable).transpose(1, 0, 2)
        when_set = without + within
        if model.kind == "ising":
            without -= within
        within[:] = when_set

    cube = values.reshape((2,) * model.size)
    axes = range(model.size - 1, -1, -1)
    for term in np.flatnonzero(negations_of).tolist():
        variables = int(variables_of[term])
        negations = int(negations_of[term])
        holding = tuple(
            1 - (negations >> axis & 1) if variables >> axis & 1 else slice(None) for axis in axes
        )
        cube[holding] += weights[term]
    return values


def polynomial_scores(model: "PolynomialModel") -> Array:
    numbers = model.sign * as_whole(model.products.weights, as_decimals=False)[0]
    return _by_digits(numbers, 61 - len(numbers).bit_length(), partial(_polynomial_values, model))
