"""Problems for the kernels under rows: by themselves, or beside the kernels for a graph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import INFEASIBLE
from ..._terms import Array
from ..constraints.constrained_model import ConstrainedModel
from ..constraints.energy import Energy
from ..constraints.integer_rows import IntegerRows
from .base import SearchProblem
from .graph import GraphProblem


@dataclass(frozen=True)
class ConstrainedProblem(SearchProblem):
    """Each of its models has a scale of its own, and the `energy` judges the solutions of all."""

    ARMS = "rows"

    models: tuple[ConstrainedModel, ...]
    energy: Energy

    @property
    def size(self) -> int:
        return len(self.models[0].model.linear)

    @property
    def has_rows(self) -> bool:
        """Whether the first model has rows. If not, it is there only for its gains of 64 bits."""
        first = self.models[0].model
        return len(first.limits) + len(first.tangled) > 0

    def arrays(self) -> Iterator[Array]:
        for constrained in self.models:
            yield from (part for part in constrained.model if isinstance(part, np.ndarray))

    def scores(self, sides: Array) -> Array:
        return np.array([-self.energy.of(side) for side in sides], np.int64)

    def judged(self, scores: Array, sides: Array, variant: int | None) -> tuple[Array, Array]:
        """A model leaves its slack bits unset, so they are filled in here."""
        sides = sides.copy()
        if variant is not None:
            for slack in self.models[variant].slack:
                for side in sides:
                    slack.fill(side)
        return self.scores(sides), sides


def _infeasible_scores(violations: Array) -> Array:
    """Return scores that are below every feasible one, and the lower the greater the violation.

    Positive doubles are in the order of their bit patterns, and a quarter of such a pattern fits below
    INFEASIBLE.
    """
    return INFEASIBLE - 1 - (violations.view(np.int64) >> 2)


@dataclass(frozen=True, kw_only=True)
class StatedRowsProblem(ConstrainedProblem):
    """Its rows are the user's, so a solution that breaks one ranks below all that keep them."""

    IS_OFTEN_PROVEN = True

    rows: IntegerRows
    start: Array | None = None

    @property
    def has_rows(self) -> bool:
        return True

    def scores(self, sides: Array) -> Array:
        violations = self.rows.excess(sides) @ self.rows.unit
        return np.where(violations > 0, _infeasible_scores(violations), super().scores(sides))


@dataclass(frozen=True)
class MixedProblem(ConstrainedProblem):
    """A graph that is also searched as models with rows. Those rows are only a means to a good cut."""

    ordinary: GraphProblem

    def arrays(self) -> Iterator[Array]:
        yield from self.ordinary.arrays()
        yield from super().arrays()
