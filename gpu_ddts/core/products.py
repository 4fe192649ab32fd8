"""Terms of any degree in one canonical form, and as a model: a quadratic one wherever that holds them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import InputError
from .._terms import Array, Products, Terms, coefficients, has_fractions
from .limits import MAX_LITERALS, check_size
from .model import (
    TOO_MANY_DENOMINATORS,
    Kind,
    Model,
    Sense,
    build,
    check_sense,
    has_common_denominator,
    order_notes,
)
from .polynomial import PolynomialModel
from .rational import as_whole, compact, exact_total


def simplified(products: Products, kind: Kind) -> tuple[Products, Array]:
    """Return the terms with rising literals, and which of them are left.

    It applies s s = 1, x x = x and x (1 - x) = 0.
    """
    keys = np.sort(products.owners << 32 | products.literals)
    is_left = products.weights != 0
    if is_left.all() and (keys[1:] ^ keys[:-1] > 1).all():
        return Products(products.offsets, keys.astype(np.int32), products.weights), is_left
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    is_kept = np.diff(firsts, append=len(keys)) % 2 == 1 if kind == "ising" else slice(None)
    keys = keys[firsts[is_kept]]
    is_left[keys[1:][np.diff(keys >> 1) == 0] >> 32] = False
    keys = keys[is_left[keys >> 32]]
    lengths = np.bincount(keys >> 32, minlength=len(is_left))[is_left]
    return Products.of_lengths(lengths, keys.astype(np.int32), products.weights[is_left]), is_left


def _ranks(products: Products) -> Array:
    """Return a number for each term, which rises with its degree and then with its literals."""
    offsets = products.offsets
    literals = products.literals
    lengths = products.lengths
    bits = int(literals.max(initial=0) + 1).bit_length()
    if bits * lengths.max() < 63:  # its literals are its digits. A sum that wraps has the same differences
        places = offsets[1:].repeat(lengths) - np.arange(1, len(literals) + 1)
        sums = np.zeros(len(literals) + 1, np.int64)
        np.cumsum(literals + 1 << bits * places, out=sums[1:])
        return sums[offsets[1:]] - sums[offsets[:-1]]
    ranks = np.empty(len(lengths), np.int64)
    order = lengths.argsort(kind="stable")
    for same_degree in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        degree = lengths[same_degree[0]]
        rows = literals[offsets[same_degree, None] + np.arange(degree)]
        by_literals = np.lexsort(rows.T[::-1]) if degree else np.arange(len(same_degree))
        is_new = np.diff(rows[by_literals], axis=0, prepend=-1).any(axis=1)
        ranks[same_degree[by_literals]] = is_new.cumsum() + (degree << 32)
    return ranks


def _in_order(products: Products) -> Products:
    """Sort the terms. Equal ones are added up only where that is exact."""
    ranks = _ranks(products)
    weights = products.weights
    order = ranks.argsort()
    ordered = ranks[order]
    is_new = ordered[1:] != ordered[:-1]
    if is_new.all():
        return products.select(order)
    if weights.dtype == np.float64:
        return products.select(np.lexsort([weights, ranks]))
    firsts = np.flatnonzero(np.append(True, is_new))
    totals = np.add.reduceat(weights[order], firsts)
    return products.select(order[firsts[totals != 0]])._replace(weights=totals[totals != 0])


def _quadratic(products: Products) -> tuple[Terms, Any]:
    """Return the terms and the constant, with each negated bit as 1 - x."""
    factors = products.first_two(-2)
    weights = products.weights
    for at in range(2):
        is_negated = factors[at] & 1 == 1
        ones = factors[:, is_negated]
        ones[at] = -2
        factors = np.hstack([factors, ones])
        weights = np.append(np.where(is_negated, -weights, weights), weights[is_negated])
    tails = factors.max(axis=0) >> 1
    heads = factors.min(axis=0) >> 1
    weights = coefficients(weights)
    terms = Terms(tails, np.where(heads < 0, tails, heads), weights)
    return terms.select(tails >= 0), exact_total(weights[tails < 0])


def polynomial(kind: Kind, sense: Sense, labels: Sequence[Hashable], products: Products) -> Model:
    """Return a model of these terms, which have checked coefficients. One without literals is a constant."""
    check_sense(sense)
    check_size(len(labels))
    if len(products.literals) > MAX_LITERALS:
        found = f"{len(products.literals):,} variables in all terms together"
        raise InputError(f"{found} are more than the limit of {MAX_LITERALS:,}")
    products, _ = simplified(products, kind)
    products = _in_order(products) if len(products.weights) else products
    if products.lengths.max(initial=0) <= 2:
        return build(kind, sense, labels, *_quadratic(products))
    notes = order_notes(labels)
    weights = products.weights
    denominator = 1
    if has_fractions(weights) and has_common_denominator(weights):
        weights, denominator = as_whole(weights, as_decimals=False)
        weights = compact(weights)
    elif has_fractions(weights):
        notes = [TOO_MANY_DENOMINATORS, *notes]
        weights = weights.astype(np.float64)
    products = products._replace(weights=weights, denominator=denominator)
    constant = Fraction(exact_total(weights[products.lengths == 0]), denominator)
    offset = int(constant) if constant.denominator == 1 else float(constant)
    return PolynomialModel(kind, sense, labels, offset, Terms.none(), notes=tuple(notes), products=products)


def with_products(model: Model, added: Products) -> Model:
    """Return a quadratic model of bits with more terms, whose weights are integers and fractions."""
    (tails, heads, weights), offset, denominator = model.exact
    exact = np.array([Fraction(weight) / denominator for weight in (*weights.tolist(), offset)], object)
    pairs = Products.of_lengths(
        np.append(np.full(len(tails), 2), 0), 2 * np.ravel([tails, heads], "F"), exact
    )
    both = pairs + added
    built = polynomial("qubo", model.sense, model.labels, both._replace(weights=coefficients(both.weights)))
    return with_objective_of(model, built)


def with_objective_of(model: Model, other: Model) -> Model:
    """Return the model with the objective of another one of the same bits, and with the notes of both."""
    notes = tuple(dict.fromkeys((*model.notes, *other.notes)))
    return replace(
        other, rows=model.rows, notes=notes, is_reordered=model.is_reordered, left_out=model.left_out
    )
