"""A model whose objective is scale * (objective + offset), whatever its degree, variables and rows."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._terms import Array, Products, Terms, Unrounded, canonical, coefficients, exact_sum
from .integer_model import of_integers
from .model import Model
from .polynomial import PolynomialModel
from .products import polynomial, with_objective_of
from .rational import as_whole, compact, decimal


def _unrounded(model: Model, scale: Any, offset: Any) -> Unrounded | None:
    """Return None where the weights are doubles, since the products are then as near as they."""
    terms, constant, denominator = model.exact
    factor = Fraction(decimal(scale))
    if not factor or (terms.weights.dtype == np.float64 and scale != 1):
        return None
    weights = terms.weights if scale == 1 else compact(terms.weights.astype(object) * factor.numerator)
    constant = (constant + decimal(offset) * denominator) * factor.numerator
    return Unrounded(terms._replace(weights=weights), constant, denominator * factor.denominator)


def _scaled_bits(model: Model, scale: Any, offset: Any) -> Model:
    constant = coefficients([scale * exact_sum(coefficients([model.offset, offset]))]).tolist()[0]
    terms = model.terms
    if scale != 1:
        terms = canonical(terms._replace(weights=coefficients(terms.weights.astype(object) * scale)))
    constant = constant if isinstance(constant, int) else float(constant)
    return replace(model, offset=constant, stored_terms=terms, unrounded=_unrounded(model, scale, offset))


def _scaled_weights(weights: Array, denominator: int, scale: Any, offset: Any) -> Array:
    """Return the weights with the constant after them, all scaled. Doubles stay so, and others stay exact."""
    if weights.dtype == np.float64:
        return coefficients(np.append(weights / denominator, float(offset)) * float(scale))
    factor = Fraction(decimal(scale), denominator)
    exact = np.array([*weights.tolist(), decimal(offset) * denominator], object)
    return coefficients(exact * (factor.numerator if factor.denominator == 1 else factor))


def _scaled_polynomial(model: PolynomialModel, scale: Any, offset: Any) -> Model:
    products = model.products
    weights = _scaled_weights(products.weights, products.denominator, scale, offset)
    products = Products.of_lengths(np.append(products.lengths, 0), products.literals, weights)
    return with_objective_of(model, polynomial(model.kind, model.sense, model.labels, products))


def _scaled_integers(model: Model, scale: Any, offset: Any) -> Model:
    integers = model.integers
    assert integers is not None
    tails, heads, weights = integers.objective
    weights = _scaled_weights(weights, integers.denominator, scale, offset)
    exact = near = Terms(np.append(tails, -1), np.append(heads, -1), weights)
    denominator = 1
    if weights.dtype == object:
        whole, denominator = as_whole(weights, as_decimals=False)
        exact = exact._replace(weights=compact(whole))
        near = exact if denominator == 1 else exact._replace(weights=weights.astype(np.float64))
    integers = integers._replace(objective=exact, denominator=denominator)
    in_bits = of_integers(model.sense, model.labels, integers, near)
    return replace(model, stored_terms=in_bits.terms, offset=in_bits.offset, integers=integers)


def scaled(model: Model, scale: Any, offset: Any) -> Model:
    """A double among the two numbers stands for the decimal that it prints as."""
    scale, offset = (coefficients([number]).tolist()[0] for number in (scale, offset))
    if scale == 1 and offset == 0:
        return model
    if isinstance(model, PolynomialModel):
        return _scaled_polynomial(model, scale, offset)
    if model.integers is not None:
        return _scaled_integers(model, scale, offset)
    return _scaled_bits(model, scale, offset)
