"""The temperatures and the costs of annealing a polynomial, from its own local optima."""

from functools import cache, cached_property

import numpy as np

from cpu_reference.polynomial.cooling import MAX_HEAT, NARROWING
from cpu_reference.polynomial.layouts import Layouts
from cpu_reference.polynomial.search import search, workspace
from cpu_reference.support.rules import POLYNOMIAL_SCHEDULE, TRAJECTORY
from ..._terms import Array
from ...backends.contract import KernelInput
from ...presolve.polynomials.encoding import EncodedPolynomial
from ...presolve.polynomials.penalties import penalised
from .rules import Random, keys

DESCENT_SWEEPS, SAMPLED_VARIABLES = 3, 120
OUTLIER = 4  # times the median loss, beyond which a loss counts for no more
QUENCH, QUENCH_SHARE = 2, 30  # sweeps, and one more in so many
LEAST_NARROW_LOSS = 30  # below this, 16 bits are too coarse for the 64 replicas
MOST_OTHER_LITERALS = 1 << 24  # which the layout of those lists for each literal


class Landscape(Layouts):
    """A polynomial at one level of the penalty."""

    def __init__(self, encoded: EncodedPolynomial, level: int) -> None:
        terms, self.factor = penalised(encoded, level)
        super().__init__(terms)
        lengths = np.diff(terms.offsets).astype(np.float64)
        self._others = float(lengths @ (lengths - 1))
        self._flip_cost = 30 + 2 * float(lengths @ lengths.clip(0, 8)) / terms.size

    @cached_property
    def loss(self) -> float:
        """Of a typical flip at a local optimum. It is the unit of temperatures."""
        size, schedule, losses = self.terms.size, np.zeros(1, POLYNOMIAL_SCHEDULE), []
        schedule["sweeps"], schedule["replicas"] = DESCENT_SWEEPS, 1
        starts = np.random.default_rng(0).integers(
            2, size=(SAMPLED_VARIABLES // size + 1, size), dtype=np.uint8
        )
        work, rule, never = workspace(size), np.zeros(1, TRAJECTORY)[0], np.zeros(1, np.uint8)
        for side in starts:
            search(self.flips, work, schedule[0], rule, side, never)
            losses.append(abs(work.field[:size]))
        ordered = np.sort(np.concatenate(losses))
        if not ordered[-1]:  # a plateau
            return float(abs(self.terms.weights).mean())
        median = ordered[(len(ordered) + np.searchsorted(ordered, 1)) // 2]
        return float(ordered.clip(0, OUTLIER * median).mean())

    @property
    def suits_replicas(self) -> bool:
        return self._others <= MOST_OTHER_LITERALS and self.loss >= LEAST_NARROW_LOSS * NARROWING

    def sweep_cost(self, replicas: int) -> float:
        """Roughly, in CPU cycles. A lone replica flips one variable in six."""
        size = self.terms.size
        return size * (2 + self._flip_cost / 6) if replicas == 1 else 40 * size + 2.5 * self._others

    @property
    def move_cost(self) -> float:
        return 150 + self.terms.size + self._flip_cost


def polynomial_input(encoded: EncodedPolynomial) -> KernelInput:
    return KernelInput.of_polynomial(cache(lambda level: Landscape(encoded, level)))


def polynomial_schedules(random: Random, hot: Array, cold: Array, sweeps: int, replicas: int = 1) -> Array:
    """From temperatures in the kernel's weights. The replicas are not selected yet."""
    own = np.zeros(len(hot), POLYNOMIAL_SCHEDULE)
    own["key"], own["replicas"], own["interval"] = keys(random, len(own)), replicas, sweeps + 1
    own["sweeps"], own["quench"] = sweeps, min(QUENCH + sweeps // QUENCH_SHARE, sweeps)
    own["hot"], own["cold"] = np.minimum([hot, np.minimum(hot, cold)], 256 * MAX_HEAT) / 256
    return own
