"""Multipliers of cycles, and the bound that they prove. Floating point only proposes them.

With a multiple of each inequality added to the weights, no cut exceeds the sum of those that are positive.
The kernels have the weights in 50 bits, rounded up. Where cuts differ by less than that, as ties among real
weights do, the multipliers so far are settled: added to the weights exactly. What is left of the weights is
then small, and the kernels get 50 bits of that (iterative refinement).
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.cycles.inequalities import EDGE_SHIFT, NEGATED, Cycles, add_multiples
from ..._terms import Array
from .inequalities import NO_CYCLES, lengths_of, selected
from .minor import Minor, sums_by

COST_BITS = 50
LARGEST_MULTIPLIER = 1 << 56  # in the costs' unit
LARGEST_SUM = 1 << 62  # below this, to add a multiplier cannot overflow
SETTLED_BITS = 32  # after the binary point, of a settled multiplier


def _shifted(numbers: Array, bits: int) -> Array:
    """Multiply integers by a power of two, and round down."""
    return numbers << bits if bits >= 0 else numbers >> -bits


def _exact_product(numbers: Array, counts: Array) -> int:
    """Return the inner product of large numbers and small ones, which int64 holds only in parts."""
    parts = ((numbers & 0x1FFFFF, 0), (numbers >> 21 & 0x1FFFFF, 21), (numbers >> 42, 42))
    return sum(int((part * counts).sum()) << bits for part, bits in parts)


class Dual(NamedTuple):
    """Cycles, each with a multiplier in two parts."""

    cycles: Cycles = NO_CYCLES
    multipliers: Array = np.zeros(0)  # in the costs' unit. They may be as negative as the settled part allows
    settled: Array = np.zeros(0, np.int64)  # Python's integers, unless all are 0

    @property
    def is_refined(self) -> bool:
        return bool(self.settled.dtype == object)

    def select(self, chosen: Array) -> "Dual":
        return Dual(selected(self.cycles, chosen), self.multipliers[chosen], self.settled[chosen])


@dataclass(frozen=True)
class Costs:
    """A graph's weights with the settled multipliers added, as the kernels have them."""

    values: Array  # int64, rounded up
    exponent: int  # of the power of two that is their unit
    offset: Fraction  # with which no cut of the whole graph exceeds that of these values

    @staticmethod
    def of(minor: Minor, dual: Dual) -> "Costs":
        weights = minor.edges.weights
        offset = Fraction(minor.offset)
        bits = 0
        if dual.is_refined:
            bits = SETTLED_BITS
            literals = dual.cycles.literals
            is_negated = (literals & NEGATED).astype(bool)
            each = np.repeat(dual.settled, lengths_of(dual.cycles))
            added = sums_by(literals >> EDGE_SHIFT, np.where(is_negated, -each, each), len(weights))
            weights = (weights.astype(object) << bits) + added
            offset += Fraction(each[is_negated].sum() - dual.settled.sum(), 1 << bits)
        shift = COST_BITS - int(abs(weights).max(initial=0)).bit_length()
        return Costs(-_shifted(-weights, shift).astype(np.int64), -bits - shift, offset)

    @property
    def unit(self) -> Fraction:
        return Fraction(2) ** self.exponent

    def floors(self, dual: Dual) -> Array:
        """Return how low the multipliers may go, so that with their settled parts none is negative."""
        settled = _shifted(dual.settled, -SETTLED_BITS - self.exponent)
        return -np.minimum(settled, LARGEST_MULTIPLIER).astype(np.int64)

    def _whole_multipliers(self, dual: Dual) -> Array:
        bounded = np.clip(dual.multipliers, -LARGEST_MULTIPLIER, LARGEST_MULTIPLIER)
        return np.maximum(np.nan_to_num(bounded).astype(np.int64), self.floors(dual))

    def settle(self, dual: Dual) -> Dual:
        """Move the multipliers to their settled parts."""
        moved = _shifted(self._whole_multipliers(dual).astype(object), SETTLED_BITS + self.exponent)
        return Dual(dual.cycles, np.zeros(len(moved)), dual.settled + moved)

    def proven(self, dual: Dual) -> "Proven":
        """Return the bound of these multipliers, once they are rounded to whole numbers."""
        dual = dual._replace(multipliers=self._whole_multipliers(dual))
        reduced = self.values.copy()
        negations = np.empty(dual.cycles.total, np.int64)
        if add_multiples(dual.cycles, dual.multipliers, reduced, negations) >= LARGEST_SUM:
            return self.proven(dual._replace(multipliers=dual.multipliers // 2))
        total = _exact_product(reduced, reduced > 0) + _exact_product(dual.multipliers, negations - 1)
        return Proven(self.offset + total * self.unit, self, dual, reduced)


@dataclass(frozen=True)
class Proven:
    """A bound on the cuts of a minor, with all that shows it."""

    bound: Fraction
    costs: Costs
    dual: Dual  # whose multipliers are int64
    reduced: Array  # the costs with the multipliers added

    def forced_edges(self, room: Fraction) -> Array:
        """Return the edges on which a cut must follow the sign of `reduced`, to come so near the bound."""
        return np.flatnonzero(abs(self.reduced) > min(room // self.costs.unit, LARGEST_SUM))

    def whole_multipliers(self) -> tuple[Array, Fraction]:
        """Return the sums of both parts, and their unit."""
        if not self.dual.is_refined:
            return self.dual.multipliers, self.costs.unit
        exponent = min(self.costs.exponent, -SETTLED_BITS)
        unsettled = self.dual.multipliers.astype(object) << self.costs.exponent - exponent
        return (self.dual.settled << -SETTLED_BITS - exponent) + unsettled, Fraction(2) ** exponent
