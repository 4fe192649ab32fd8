"""A model above degree 2 as the search and variable elimination judge it."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cpu_reference.descent.polynomial import Occurrences, occurrences_in
from cpu_reference.polynomial.terms import Polynomial
from ...core.compilation import loading
from ...core.polling import poll
from ...core.polynomial import PolynomialModel
from ..scaling.scaler import MAX_TOTAL, to_integers
from .landscape import Landscape

if TYPE_CHECKING:
    from ..constraints.integer_rows import IntegerRows

FIRST_PENALTY = 2.0  # times the mean |weight|
PENALTY_STEP = 1.6  # from one level to the next
MAX_LEVEL = 30


@dataclass(frozen=True, eq=False)
class EncodedPolynomial:
    """The objective's terms, to be maximised, and then the hard ones, each of which outweighs them all."""

    terms: Polynomial
    soft: int  # how many are the objective's
    least_feasible: int  # the lowest score at which no hard term holds
    unit: Fraction  # what a score of 1 is in the objective
    slack: int  # by which rounding may have changed the difference between two scores
    has_exact_rows: bool
    has_impossible_row: bool  # which is left out
    _levels: dict[int, Landscape] = field(default_factory=dict)

    @cached_property
    def occurrences(self) -> Occurrences:
        return occurrences_in(self.terms)

    def at_level(self, level: int) -> Landscape:
        """Return the kernels' terms, in which a hard one has a penalty that annealing can overcome."""
        if level not in self._levels:
            weights = self.terms.weights.astype(np.float64)
            penalty = FIRST_PENALTY * PENALTY_STEP**level * abs(weights[: self.soft]).sum() / self.soft
            weights[self.soft :] = -math.ceil(penalty)
            self._levels[level] = Landscape(self.terms._replace(weights=weights), self.occurrences)
        return self._levels[level]

    def __getstate__(self) -> dict[str, Any]:
        """Leave the layouts out, since a cluster's workers make their own."""
        return {**vars(self), "_levels": {}}

    @property
    def has_hard_terms(self) -> bool:
        return self.soft < len(self.terms.weights)

    @property
    def symmetric(self) -> bool:
        """Whether a solution equals its complement."""
        return self.terms.parities == len(self.terms.weights) and not (self.terms.offsets & 1).any()


def encode_polynomial(
    model: PolynomialModel, scaled_rows: "tuple[IntegerRows, bool] | None"
) -> EncodedPolynomial:
    """Encode all terms but the constant. `scaled_rows` has the rows, and whether they are exact."""
    offsets, literals, weights, denominator = model.products
    first = model.constants
    offsets = offsets[first:]
    hard_count = 0
    has_exact_rows = True
    is_impossible = False
    if scaled_rows is not None:
        with loading():  # it needs scipy
            from .covers import covers_of
        rows, has_exact_rows = scaled_rows
        covers = covers_of(rows)
        ends = covers.offsets[covers.offsets > 0]
        is_impossible = 0 in covers.lengths
        offsets = np.append(offsets, offsets[-1] + ends)
        literals = np.append(literals, covers.literals)
        hard_count = len(ends)
    scaled = to_integers(weights[first:], min(MAX_TOTAL, (1 << 60) // (hard_count + 1)))
    poll()
    is_spin = model.kind == "ising"
    soft = model.sign * scaled.integers
    total = int(abs(soft).sum())
    weights = np.append(soft, np.full(hard_count, -1 - total)) if hard_count else soft
    terms = Polynomial(
        offsets.astype(np.uint32), literals.astype(np.uint32), weights, len(soft) * is_spin, model.size
    )
    unit = scaled.unit * (1 + is_spin) / denominator
    slack = 0 if scaled.exact else math.ceil(scaled.error() / scaled.unit)
    least_feasible = (int(soft.sum()) - total) // 2
    return EncodedPolynomial(terms, len(soft), least_feasible, unit, slack, has_exact_rows, is_impossible)
