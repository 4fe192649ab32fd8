"""A model with terms above degree 2. Its `kind` says only whether the variables are spins or bits."""

import hashlib
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._terms import Array, Products, Unrounded
from .model import COMPILED_TERMS, Model
from .rational import Exact, exact_total

LITERAL_WORK = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class PolynomialModel(Model):
    """A model whose objective is `products`, its constant included. Its `terms` are empty."""

    products: Products = field(repr=False)  # canonical

    @cached_property
    def degree(self) -> int:
        return int(self.products.offsets[-1] - self.products.offsets[-2])

    @property
    def pass_work(self) -> int:
        return LITERAL_WORK * len(self.products.literals)

    @cached_property
    def constants(self) -> int:
        """How many terms have no literal. They come first."""
        return int(self.products.offsets.searchsorted(0, "right")) - 1

    def census(self) -> tuple[Array, Array]:
        weights = self.products.weights if self.is_whole else self.near_weights
        return self.products.lengths[self.constants :], weights[self.constants :]

    @property
    def is_constant(self) -> bool:
        return False

    @cached_property
    def is_whole(self) -> bool:
        return self.products.weights.dtype != np.float64 and self.products.denominator == 1

    @cached_property
    def exact(self) -> Unrounded:
        raise TypeError("a method for quadratic models must never prove anything of a polynomial")

    def false_literals(self, bits: Array) -> Array:
        """Return whether each literal is false. The spin -1 is false."""
        return bits.take(self.products.literals >> 1) == self.products.literals & 1

    def false_counts(self, bits: Array) -> Array:
        """Return the number of false literals in each term."""
        offsets, literals = self.products[:2]
        if len(literals) >= COMPILED_TERMS:
            from cpu_reference.support.terms import fill_false_counts

            counts = np.empty(len(offsets) - 1, np.int32)
            fill_false_counts(offsets, literals, np.ascontiguousarray(bits), counts)
            return counts
        so_far = np.zeros(len(literals) + 1, np.int64)
        so_far[1:] = self.false_literals(bits)
        at_ends = so_far.cumsum().take(offsets)
        return at_ends[1:] - at_ends[:-1]

    def factors(self, counts: Array) -> Array:
        """Return what each weight is multiplied by, with so many false literals."""
        return 1 - 2 * (counts & 1) if self.kind == "ising" else (counts == 0).astype(np.int8)

    def value(self, bits: Array) -> Exact:
        total = exact_total(self.products.weights * self.factors(self.false_counts(bits)))
        return total if self.is_whole else Fraction(total, self.products.denominator)

    def flip_gains(self, bits: Array) -> tuple[Array, Array]:
        owners = self.products.owners
        counts = self.false_counts(bits)
        counts_after = counts[owners] + 1 - 2 * self.false_literals(bits).astype(np.int32)  # for each literal
        factor_changes = self.factors(counts_after) - self.factors(counts)[owners]
        changes = self.sign * self.near_weights[owners] * factor_changes
        variables = self.products.literals >> 1
        return np.bincount(variables, changes, len(bits)), np.bincount(variables, abs(changes), len(bits))

    def outdone_flips(self, flips: Array, gains: Array) -> Array:
        variables = self.products.literals >> 1
        owners = self.products.owners
        places = np.flatnonzero(flips[variables])
        best_first = np.lexsort((-gains[variables[places]], owners[places]))  # within each term
        places = places[best_first]
        return variables[places[1:][np.diff(owners[places]) == 0]]

    def trivial_bound(self) -> Exact:
        constants = self.products.weights[: self.constants]
        weights = self.products.weights[self.constants :]
        gains = abs(weights) if self.kind == "ising" else np.maximum(self.sign * weights, 0)
        return Fraction(self.sign * exact_total(gains) + exact_total(constants), self.products.denominator)

    @cached_property
    def near_weights(self) -> Array:
        """The weights as doubles, in the user's units."""
        weights, denominator = self.products[2:]
        return (weights if denominator == 1 else weights.astype(object) / denominator).astype(np.float64)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(f"{self._digest_of(self.products[:3])} {self.products.denominator}".encode())
        return digest.hexdigest()
