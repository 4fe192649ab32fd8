"""What a search works on. All its trajectories, of whatever kind, are solutions of the same variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.polynomial.terms import scores_of
from cpu_reference.support.graph import Graph, score
from cpu_reference.support.rules import INFEASIBLE
from ..._terms import Array
from ..graphs.adjacency import Pinned
from ..polynomials.encoding import EncodedPolynomial

if TYPE_CHECKING:  # these need scipy, which most runs do not
    from ..constraints.constrained_model import ConstrainedModel
    from ..constraints.energy import Energy
    from ..constraints.integer_rows import IntegerRows


def _infeasible_scores(violations: Array) -> Array:
    """Below every feasible score, and the lower the greater the violation. Positive doubles are in the order
    of their bit patterns, and a quarter of such a pattern fits below INFEASIBLE."""
    return INFEASIBLE - 1 - (violations.view(np.int64) >> 2)


@dataclass(frozen=True)
class SearchProblem:
    """With `constrained` models, each kind of trajectory has its own scale. `energy` and `rows` judge all."""

    pinned: Pinned | None  # for wide and deep trajectories
    constrained: tuple["ConstrainedModel", ...] = ()
    energy: "Energy | None" = None
    rows: "IntegerRows | None" = None  # the user's
    start: Array | None = None  # a greedy solution of the user's rows
    polynomial: EncodedPolynomial | None = None  # in place of the first four. Each penalty has its own scale

    @property
    def graph(self) -> Graph:
        assert self.pinned is not None
        return self.pinned.graph

    @property
    def size(self) -> int:
        if self.polynomial:
            return self.polynomial.terms.size
        return self.graph.size if self.pinned else len(self.constrained[0].model.linear)

    @property
    def has_rows(self) -> bool:
        """Whether the first constrained model is for the user's rows or for recovered ones."""
        first = self.constrained[0].model
        return self.rows is not None or len(first.limits) + len(first.tangled) > 0

    @property
    def symmetric(self) -> bool:
        """Whether a solution equals its complement."""
        if self.polynomial:
            return self.polynomial.symmetric
        return not self.constrained and not self.graph.field.any()

    def arrays(self) -> Iterator[Array]:
        yield from self.graph if self.pinned else ()
        yield from self.polynomial.terms[:3] if self.polynomial else ()
        yield from (part for own in self.constrained for part in own.model if isinstance(part, np.ndarray))

    def scores(self, sides: Array) -> Array:
        if self.polynomial:
            return scores_of(self.polynomial.terms, sides)
        if self.energy is None:
            return np.array([score(self.graph, side) for side in sides], np.int64)
        scores = np.array([-self.energy.of(side) for side in sides], np.int64)
        if self.rows is None:
            return scores
        violations = self.rows.excess(sides) @ self.rows.unit
        return np.where(violations > 0, _infeasible_scores(violations), scores)

    def judged(self, scores: Array, sides: Array, model: int | None) -> tuple[Array, Array]:
        """The results of a round on the graph or on one of the models, complete and on the common scale."""
        if self.polynomial:
            return self.scores(sides), sides
        if not self.constrained:
            return scores, sides
        sides = sides.copy()
        for slack in self.constrained[model].slack if model is not None else ():
            for side in sides:
                slack.fill(side)
        return self.scores(sides), sides
