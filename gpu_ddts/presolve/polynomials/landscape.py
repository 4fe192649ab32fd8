"""A polynomial as the kernels have it, in 32 bits, with the unit of its temperatures and its costs."""

from functools import cached_property

import numpy as np

from cpu_reference.descent.polynomial import Descent, Occurrences
from cpu_reference.polynomial.cooling import NARROWING
from cpu_reference.polynomial.layouts import Layouts
from cpu_reference.polynomial.terms import Polynomial, strengths
from cpu_reference.support.graph import MAX_STRENGTH
from ...core.polling import poll

DESCENT_SWEEPS = 3
SAMPLED_VARIABLES = 80
OUTLIER = 4  # times the median loss, beyond which a loss counts for no more
LEAST_LOSING_SHARE = 0.5  # flips that lose nothing count as 0, but not on a plateau that is most of them
SMALL_SHARE = 5  # one loss in so many counts as small
EVEN_RATIO = 2.5  # with Gaussian weights, the typical loss is so many times a small one
LEAST_NARROW_LOSS = 30  # below this, 16 bits are too coarse for the 64 replicas
MOST_VARIABLES = (1 << 17) - 1  # so that int32 holds their scores
MOST_OTHER_LITERALS = 1 << 24  # which the layout of those lists, for all literals together


class Landscape(Layouts):
    """A polynomial in 32 bits, with its layouts for the kernels and the scale of its temperatures.

    `factor` is what its weights were multiplied by. That is a whole number wherever one fits, and a multiple
    of NARROWING wherever that does, so that small weights stay exact.
    """

    def __init__(self, terms: Polynomial, occurrences: Occurrences) -> None:
        self._occurrences = occurrences
        factor = float(MAX_STRENGTH / strengths(terms).max())
        step = NARROWING if factor >= NARROWING else 1
        self.factor = factor // step * step or factor
        super().__init__(terms._replace(weights=(terms.weights * self.factor).astype(np.int64)))
        counts = np.bincount(terms.offsets[1:] - terms.offsets[:-1])
        degrees = np.arange(len(counts), dtype=np.float64)
        literals = counts * degrees  # in all terms of each degree
        self._others = float(literals @ (degrees - 1))
        self._flip_cost = 30 + 2 * float(literals @ np.minimum(degrees, 8)) / terms.size

    @cached_property
    def _losses(self) -> tuple[float, float]:
        """What a typical flip loses at a local optimum, and what a small one does."""
        size = self.terms.size
        losses = []
        coins = np.random.PCG64(0).random_raw((SAMPLED_VARIABLES // size + 1, size))
        for side in (coins & 1).astype(np.uint8):
            descent = Descent(self.terms, self._occurrences, side)
            for _ in range(DESCENT_SWEEPS):
                descent.sweep(least_gain=0)
                poll()
            losses.append(abs(descent.gains()))
        ordered = np.sort(np.concatenate(losses))
        losing = ordered[ordered.searchsorted(1) :] if ordered[-1] else np.sort(abs(self.terms.weights))[-1:]
        capped = np.minimum(losing, OUTLIER * losing[len(losing) // 2])
        share = max(len(losing) / len(ordered), LEAST_LOSING_SHARE)
        typical = share * float(capped.sum(dtype=np.int64)) / len(losing)
        small = float(losing[len(losing) // SMALL_SHARE])
        return typical, small

    @property
    def loss(self) -> float:
        """The unit of temperatures."""
        return self._losses[0]

    @property
    def evenness(self) -> float:
        """This is 1, or less where many flips lose far less than the typical one."""
        return min(EVEN_RATIO * self._losses[1] / self._losses[0], 1)

    @property
    def suits_replicas(self) -> bool:
        is_small = self.terms.size <= MOST_VARIABLES and self._others <= MOST_OTHER_LITERALS
        return is_small and self.loss >= LEAST_NARROW_LOSS * NARROWING

    def sweep_cost(self, replicas: int) -> float:
        """Return about the CPU cycles of a sweep. A lone replica flips one variable in six."""
        size = self.terms.size
        return size * (2 + self._flip_cost / 6) if replicas == 1 else 40 * size + 2.5 * self._others

    @property
    def move_cost(self) -> float:
        return 150 + self.terms.size + self._flip_cost
