"""What a search works on. All its trajectories, of whatever kind, are solutions of the same variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.graph import Graph, score
from cpu_reference.support.jit import Array
from cpu_reference.support.rules import INFEASIBLE

from ..graphs.adjacency import Pinned

if TYPE_CHECKING:  # these need scipy, which most runs do not
    from ..constraints.constrained_model import ConstrainedModel
    from ..constraints.energy import Energy
    from ..constraints.integer_rows import IntegerRows


@dataclass(frozen=True)
class SearchProblem:
    """With `steered` models, each kind of trajectory has its own scale. `energy` and `rows` judge all."""

    pinned: Pinned | None  # for wide and deep trajectories
    steered: tuple["ConstrainedModel", ...] = ()  # for constrained ones
    energy: "Energy | None" = None
    rows: "IntegerRows | None" = None  # the user's
    is_reduced: bool = True  # whether it is on what presolve leaves, or on the user's own bits

    @property
    def graph(self) -> Graph:
        assert self.pinned is not None
        return self.pinned.graph

    @property
    def size(self) -> int:
        return self.pinned.graph.size if self.pinned else len(self.steered[0].model.linear)

    @property
    def symmetric(self) -> bool:
        """Whether a solution equals its complement."""
        return not self.steered and self.pinned is not None and not self.pinned.graph.field.any()

    def arrays(self) -> Iterator[Array]:
        yield from self.pinned.graph if self.pinned else ()
        yield from (part for own in self.steered for part in own.model if isinstance(part, np.ndarray))

    def scores(self, sides: Array) -> Array:
        if self.energy is None:
            return np.array([score(self.graph, side) for side in sides], np.int64)
        scores = np.array([-self.energy.of(side) for side in sides], np.int64)
        if self.rows is None:
            return scores
        excess = self.rows.excess(sides) @ self.rows.unit
        return np.where(
            excess > 0, INFEASIBLE - 1 - (excess.view(np.int64) >> 2), scores
        )  # bits order doubles

    def judged(self, scores: Array, sides: Array, model: int | None) -> tuple[Array, Array]:
        """The results of a round on the graph or on a steered model, complete and on the common scale."""
        if not self.steered:
            return scores, sides
        sides = sides.copy()
        for slack in self.steered[model].slack if model is not None else ():
            for side in sides:
                slack.fill(side)
        return self.scores(sides), sides
