"""A problem made ready for the search, with the way back to the user's variables."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cpu_reference.support.jit import Array

from ...core.compilation import loading
from ...core.model import Model
from ...core.options import Options
from ..exact.enumeration import is_tiny, ranked
from ..exact.enumerator import best_cut
from ..graphs.adjacency import Pinned
from ..graphs.encoding import encode
from ..penalties.conflicts import Conflicts, has_excess, lowered
from ..penalties.detection import hides_rows, needs_64_bits
from ..reductions.pipeline import Reduction, presolve
from .search_problem import SearchProblem

if TYPE_CHECKING:
    from ..constraints.integer_rows import IntegerRows

# A constrained move scans every variable, so beyond this only the user's own rows get such moves.
MAX_MIXED_SIZE = 20_000


def _mixing() -> Any:
    """It needs scipy, which most runs do not."""
    with loading():
        from . import with_rows
    return with_rows


class Presolved:
    """`edges` are the encoding's, with their conflicts lowered. They have the same optimum, rows aside."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.encoding, self._as_published = model, encode(model), options.strategy == "paper"
        random = np.random.default_rng([2, options.seed or 0])
        self._key, self._coin = int(random.integers(1, 1 << 62)), random.integers(2, dtype=np.uint8)
        self._is_reducing = not self._as_published and "presolve" not in options.without
        self._mirror = np.uint8(0)  # 1 if the search's bits are the complement of the user's
        self._rows: IntegerRows | None = None  # the user's, unless they are all conflicts
        self._unlowered = self.edges = self.encoding.edges
        self.conflicts: Conflicts | None = None
        self.recovered: IntegerRows | None = None
        if model.rows is not None and not is_tiny(model):
            self._take_rows()
        elif model.rows is None and self._is_reducing and model.kind != "maxcut":
            self._lower_conflicts()
        is_free = model.rows is None or self.conflicts is not None
        self.reduction = (
            presolve(self.edges, self._key) if self._is_reducing and is_free else self._unreduced()
        )

    def _unreduced(self) -> Reduction:
        return Reduction(self.edges, key=self._key)

    def _take_rows(self) -> None:
        with loading():
            from ..constraints.integer_rows import integer_rows
        self._rows = integer_rows(self.model)
        if self._rows.are_conflicts().all():
            pairs, self._rows = self._rows.matrix.indices.reshape(-1, 2), None
            self.edges, self.conflicts = lowered(self.edges, self.model.size, pairs)

    def _lower_conflicts(self) -> None:
        """Penalties push most bits to 0. Where they push to 1, the model was written for the complement."""
        edges, size = self.edges, self.model.size
        first_own = len(edges.heads) - np.count_nonzero(edges.heads[-size:] == size)  # they come last
        if edges.weights[first_own:].sum() > 0:
            weights = np.concatenate([edges.weights[:first_own], -edges.weights[first_own:]])
            self._mirror, self._unlowered = np.uint8(1), edges._replace(weights=weights)
        self.edges = self._unlowered
        if has_excess(self.edges, size):
            self.edges, self.conflicts = lowered(self.edges, size)

    @cached_property
    def relaxation(self) -> Reduction:
        """Of the encoding itself, whose bound holds with any rows too."""
        is_own = self.edges is self.encoding.edges and self.model.rows is None
        return self.reduction if is_own else presolve(self.encoding.edges)

    @cached_property
    def enumerated(self) -> Array | None:
        """All solutions of a tiny constrained problem, best first."""
        is_enumerated = self.model.rows is not None and is_tiny(self.model)
        return ranked(self.model, self.edges, self._key) if is_enumerated else None

    def exact_solution(self) -> Array | None:
        """The user's bits, if there is nothing to search: tabu search needs two vertices and an edge."""
        remainder = self.reduction.remainder
        if self.enumerated is not None or self._rows is not None:
            return None if self.enumerated is None else self.enumerated[0]
        if len(remainder.weights) == 0:
            return self._lifted(
                self.reduction,
                np.random.default_rng(self._key).integers(2, size=remainder.size, dtype=np.uint8),
            )
        is_single = remainder.size <= 2 and self._pinned.graph.size < 2
        return self._lifted(self.reduction, best_cut(remainder, self._key)) if is_single else None

    @cached_property
    def _pinned(self) -> Pinned:
        return Pinned(self.reduction.remainder, self.model.size if self._as_published else None)

    def _with_hidden_rows(self) -> SearchProblem | None:
        model, size = self.model, self.model.size
        if size > MAX_MIXED_SIZE:
            return None
        is_suspect = model.rows is None and model.kind != "maxcut" and hides_rows(self._unlowered, size)
        if not (is_suspect or self.conflicts):
            return None
        with_rows = _mixing()
        recovery = with_rows.recovered(self._unlowered, size, self.encoding.lossy) if is_suspect else None
        self.recovered = recovery and recovery.rows
        return with_rows.mixed(self.edges, size, recovery, self.conflicts)

    @cached_property
    def space(self) -> SearchProblem:
        if self._rows is not None:
            return _mixing().constrained(self.edges, self.model.size, self._rows)
        if self._is_reducing:
            if space := self._with_hidden_rows():
                return space
            remainder = self.reduction.remainder
            if remainder.size <= MAX_MIXED_SIZE and needs_64_bits(self._pinned, self.encoding.exact):
                return _mixing().with_64_bits(remainder)
        return SearchProblem(self._pinned)

    def _lifted(self, reduction: Reduction, side: Array) -> Array:
        side = reduction.lift(side)
        size = self.model.size
        return self._finished(side[:size] ^ (side[size] if len(side) > size else self._coin))

    def _finished(self, bits: Array) -> Array:
        return (self.conflicts.repaired(bits) if self.conflicts else bits) ^ self._mirror

    def to_bits(self, side: Array) -> Array:
        if self.space.is_reduced and self.space.pinned:
            return self._lifted(self.reduction, self.space.pinned.widen(side))
        return self._finished(side)

    def to_elites(self, solutions: Array) -> tuple[Array, Array]:
        """The scores and the search's form of some rows of the user's bits."""
        sides = solutions ^ self._mirror
        if self.space.is_reduced and (pinned := self.space.pinned):
            whole = np.pad(sides, ((0, 0), (0, self.edges.size - self.model.size)))
            sides = np.array([pinned.narrow(self.reduction.project(side)) for side in whole])
        return self.space.scores(sides), sides

    def broken_recovered_rows(self, bits: Array) -> int:
        return (
            0
            if self.recovered is None
            else int(np.count_nonzero(self.recovered.excess(bits[None] ^ self._mirror)))
        )

    def rounding(self) -> Fraction | None:
        """The step, in the objective's units, to which the most precise trajectories have their weights
        rounded. None if they have them exactly, or to within the noise of a double."""
        searched = len(self.reduction.remainder.weights) and self.enumerated is None
        if searched and not self.space.steered and not self._pinned.exact:
            return self.encoding.unit * self.reduction.unit * Fraction(self._pinned.unit)
        return self.encoding.unit if self.encoding.lossy else None

    def is_rounded(self) -> bool:
        return not self.encoding.exact or self.rounding() is not None
