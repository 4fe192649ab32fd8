"""A quadratic model whose couplings are held as a matrix. It lists them only for a method that asks."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from cpu_reference.support.rules import FACTORS
from .._terms import Array, Terms, Triangles
from . import triangles
from .caching import cached_property
from .model import Model
from .rational import Exact, exact_total

if TYPE_CHECKING:
    from cpu_reference.support.triangles import Couplings

MAX_WHOLE = 2.0**52  # below this, a double holds the sum of two whole numbers


def _fields_with(model: Model, terms: Terms | Triangles) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(Model)} | {"stored_terms": terms}


@dataclass(frozen=True, eq=False)
class DenseModel(Model):
    """A model without constraints, whose couplings are stored as triangles of a matrix.

    Its `terms`, objective and digest equal those of a `Model` that lists the same couplings.
    """

    stored_terms: Triangles

    @cached_property
    def terms(self) -> Terms:
        return triangles.listed(self.stored_terms)

    def as_listed(self) -> Model:
        return Model(**_fields_with(self, triangles.listed(self.stored_terms)))

    @property
    def couplings(self) -> "Couplings":
        from cpu_reference.support.triangles import Couplings

        layers = self.stored_terms.layers
        return Couplings(self.size, layers[0], layers[-1], len(layers) - 1.0)

    @cached_property
    def linear(self) -> Array:
        """The linear weight of each variable, as a double."""
        variables, _, weights = self.stored_terms.linear
        return np.bincount(variables, weights, self.size).astype(np.float64)

    @property
    def pair_count(self) -> int:
        return self.stored_terms.pairs

    @property
    def pass_work(self) -> int:
        return self.pair_count + len(self.stored_terms.linear.weights)

    @cached_property
    def is_whole(self) -> bool:
        return self.stored_terms.linear.weights.dtype == np.int64 and Fraction(self.offset).denominator == 1

    def value(self, bits: Array) -> Exact:
        from cpu_reference.support.triangles import exact_sum

        _, layers, (variables, _, weights), _, largest = self.stored_terms
        factors = FACTORS[self.kind]
        first = exact_sum(layers[0], largest, factors, bits)
        others = (
            first if layer is layers[0] else exact_sum(layer, largest, factors, bits) for layer in layers[1:]
        )
        linear = exact_total(weights * factors.take(4 + 3 * bits.take(variables)))
        total = first + sum(others) + linear + Fraction(self.offset)
        return int(total) if self.is_whole else total

    def trivial_bound(self) -> Exact:
        from cpu_reference.support.triangles import exact_sum

        def gains(weights: Array) -> Array:
            return abs(weights) if self.kind == "ising" else np.maximum(self.sign * weights, 0)

        _, layers, linear, _, largest = self.stored_terms
        always = np.ones(4), np.zeros(self.size, np.uint8)
        total = sum(exact_sum(gains(layer), largest, *always) for layer in layers)
        return self.sign * (total + exact_total(gains(linear.weights))) + Fraction(self.offset)

    def flip_gains(self, bits: Array) -> tuple[Array, Array]:
        """The magnitude behind a gain is taken to be that of all its variable's terms."""
        from cpu_reference.support.triangles import add_products

        spins = 2.0 * bits - 1
        products, magnitudes = np.zeros((2, self.size))
        add_products(self.couplings, bits * 1.0 if self.kind == "qubo" else spins, products, magnitudes)
        factor = {"maxcut": 1, "qubo": -1, "ising": -2}[self.kind]
        gains = self.sign * factor * spins * (products + self.linear)
        return gains, abs(factor) * (magnitudes + np.abs(self.linear))

    def outdone_flips(self, flips: Array, gains: Array) -> Array:
        """Any two variables may share a term."""
        candidates = np.flatnonzero(flips)
        return np.delete(candidates, gains[candidates].argmax())

    def _count_and_largest(self) -> tuple[int, float]:
        return self.pass_work, max(self.stored_terms.largest, triangles.largest_of(self.linear))

    @cached_property
    def digest(self) -> str:
        def columns() -> Iterator[Array]:
            for column in range(len(Terms._fields)):
                yield from (part[column] for part in triangles.in_parts(self.stored_terms))

        return self._digest_of(columns())


def is_plain(model: Model) -> bool:
    """Say whether the model is only a list of terms, in a type that triangles can stand for."""
    has_more = model.rows is not None or model.integers is not None or model.unrounded is not None
    return type(model) is Model and not has_more and model.terms.weights.dtype != object


def with_couplings(model: Model, couplings: Triangles) -> DenseModel:
    """Return the model with these terms in the place of its own."""
    return DenseModel(**_fields_with(model, couplings))


def with_pairs(model: Model, linear: Terms, layers: list[Terms]) -> Model | None:
    """Return the model with these terms, or None if doubles cannot hold them. No layer repeats a pair."""
    largest = max(triangles.largest_of(layer.weights) for layer in layers)
    is_whole = linear.weights.dtype == np.int64
    if is_whole and largest >= MAX_WHOLE:
        return None
    dtype = triangles.type_for(largest, is_whole)
    placed = [triangles.placed(model.size, layer, dtype) for layer in layers]
    return with_couplings(model, triangles.of_layers(model.size, placed, linear))


def densely(model: Model) -> Model:
    """Return the same problem as a `DenseModel` if it is large and dense, and otherwise the model itself.

    A real weight may be given twice, as in both triangles of a matrix, and the two are not added up.
    """
    if not is_plain(model) or not triangles.is_worth_holding(model.size, model.pass_work):
        return model
    is_pair = model.terms.tails != model.terms.heads
    pairs = model.terms if is_pair.all() else model.terms.select(is_pair)
    is_repeat = np.append(
        False, (pairs.tails[1:] == pairs.tails[:-1]) & (pairs.heads[1:] == pairs.heads[:-1])
    )
    distinct = len(is_repeat) - int(np.count_nonzero(is_repeat))
    if (is_repeat[1:] & is_repeat[:-1]).any() or not triangles.is_worth_holding(model.size, distinct):
        return model
    layers = [pairs.select(~is_repeat), pairs.select(is_repeat)] if is_repeat.any() else [pairs]
    return with_pairs(model, model.terms.select(~is_pair), layers) or model
