"""Models of integer variables: from their objective to terms in bits."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from .._terms import Integers, Terms, coefficients, exact_sum
from . import integers as integer
from .model import Model, Sense, build
from .rational import is_fractional


def of_products(sense: Sense, labels: Sequence[Hashable], products: Terms) -> Model:
    """Return the model of these terms of bits, where -1 stands for the constant 1."""
    terms, constants = integer.without_constants(products)
    terms = terms._replace(weights=coefficients(terms.weights))
    return build("qubo", sense, labels, terms, exact_sum(constants))


def of_integers(sense: Sense, labels: Sequence[Hashable], integers: Integers, objective: Terms) -> Model:
    """Return the model of these integers. `objective` has whole weights or near doubles, in its own units."""
    products = integer.expanded(integers, objective)
    if products.weights.dtype == np.float64 and not is_fractional(products.weights).any():
        products = products._replace(weights=coefficients(products.weights.astype(object)))
    return replace(of_products(sense, range(len(integers.steps)), products), labels=labels, integers=integers)
