"""A graph, QUBO or Ising problem as a cut, and what the reductions leave of it."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.caching import cached_property
from ...core.limits import SCREENED_SIZE
from ...core.options import Options
from ...core.polling import poll
from ..graphs.adjacency import Pinned
from ..graphs.encoding import Encoding, encode, with_reference
from ..penalties.conflicts import Conflicts, has_excess, lowered
from ..penalties.detection import hides_rows
from ..reductions.pipeline import Contraction, Reduction, presolve
from ..scaling.detail import ENOUGH_STEPS, detail
from .base import Presolved

if TYPE_CHECKING:
    from ..constraints.energy import Energy

REDRAWN_EDGES = 4096  # up to so many, each seed solves the small blocks anew, to show their other optima


class Lowering(NamedTuple):
    """A cut problem whose penalties for conflicts are lowered to the least that keeps the optimum."""

    unlowered: Edges
    edges: Edges
    conflicts: Conflicts | None = None  # None if nothing was lowered
    mirror: int = 0  # 1 if the bits of both edge lists are the complement of the user's


class PresolvedGraph(Presolved):
    """A quadratic problem on its way from the user's terms to the kernels' graph.

    The `encoding` is the problem as a cut in whole numbers. Its conflicts are lowered, which gives `edges`.
    The `reduction` of those leaves a remainder, which the kernels get `pinned`.
    """

    # Whether the encoding says all of the problem, so that its best cuts are the best solutions, in order.
    is_fully_encoded = True

    @property
    def is_cut_problem(self) -> bool:
        """Whether a best cut of `edges` is an optimum, so that the methods for graphs apply."""
        return True

    @property
    def is_tiny(self) -> bool:
        """Screening finds one best solution of a few more variables than plain enumeration does."""
        can_screen = self.options.tries_proofs and self.options.top == 1
        return (can_screen and self.model.size <= SCREENED_SIZE) or super().is_tiny

    def reseeded(self, options: Options) -> Self:
        other = super().reseeded(options)
        reduction = vars(self).get("reduction")
        if reduction and not self._is_worth_redrawing(reduction):
            vars(other)["reduction"] = replace(reduction, key=other.key)
        else:
            for name in ("reduction", "pinned", "relaxation"):
                vars(other).pop(name, None)
        return other

    def _is_worth_redrawing(self, reduction: Reduction) -> bool:
        has_solved_blocks = any(isinstance(step, Contraction) for step in reduction.steps)
        return has_solved_blocks and len(self.edges.weights) <= REDRAWN_EDGES

    def prepare(self) -> None:
        if not self.is_solved:
            _ = self.pinned

    @cached_property
    def encoding(self) -> Encoding:
        return encode(self.model)

    def _lower(self, edges: Edges) -> Lowering:
        """Penalties push most bits to 0. Where they push to 1, the model was written for the complement."""
        if not self.options.reduces or self.model.kind == "maxcut":
            return Lowering(edges, edges)
        size = self.model.size
        first_linear = len(edges.heads) - np.count_nonzero(edges.heads[-size:] == size)  # they come last
        mirror = int(edges.weights[first_linear:].sum() > 0)
        if mirror:
            weights = np.concatenate([edges.weights[:first_linear], -edges.weights[first_linear:]])
            edges = edges._replace(weights=weights)
        if not has_excess(edges, size):
            return Lowering(edges, edges, None, mirror)
        return Lowering(edges, *lowered(edges, size), mirror)

    @cached_property
    def lowering(self) -> Lowering:
        edges = self.encoding.edges
        poll()
        return self._lower(edges)

    @property
    def edges(self) -> Edges:
        return self.lowering.edges

    @property
    def conflicts(self) -> Conflicts | None:
        return self.lowering.conflicts

    @cached_property
    def may_hide_rows(self) -> bool:
        """Whether its weights look like those of squared rows."""
        return self.model.kind != "maxcut" and hides_rows(self.lowering.unlowered, self.model.size)

    @cached_property
    def energy(self) -> "Energy":
        """The `edges` as a function of bits, for the kernels under rows."""
        from ..constraints.energy import energy_of

        return energy_of(self.edges, self.model.size)

    @cached_property
    def reduction(self) -> Reduction:
        if self.options.reduces and self.is_cut_problem:
            return presolve(self.edges, self.key)
        return Reduction(self.edges, key=self.key)

    @property
    def is_solved(self) -> bool:
        """Whether nothing is left to search."""
        return self.is_tiny or (self.is_cut_problem and len(self.reduction.remainder.weights) == 0)

    @cached_property
    def pinned(self) -> Pinned:
        """The remainder as the kernels see it. The published method always pins the reference vertex."""
        reference = self.model.size if self.options.strategy == "paper" else None
        return Pinned(self.reduction.remainder, reference)

    @cached_property
    def relaxation(self) -> Reduction:
        """The reduction of the encoding itself. A bound on that holds under any rows too."""
        if self.is_fully_encoded and self.edges is self.encoding.edges:
            return self.reduction
        return presolve(self.encoding.edges)

    def from_edges(self, bits: Array) -> Array:
        """Return the user's bits, from a solution of `edges` whose reference is on side 0 and left out."""
        if self.conflicts:
            bits = self.conflicts.repaired(bits)
        return bits ^ np.uint8(self.lowering.mirror)

    def to_edges(self, bits: Array) -> Array:
        """Return the solution of `edges`, without its reference, that stands for the user's bits."""
        return bits ^ np.uint8(self.lowering.mirror)

    def from_remainder(self, side: Array) -> Array:
        """Return the user's bits, from a solution of the remainder."""
        side = self.reduction.lift(side)
        size = self.model.size
        reference = side[size] if len(side) > size else self.coin
        return self.from_edges(side[:size] ^ reference)

    def to_remainder(self, bits: Array) -> Array:
        return self.reduction.project(with_reference(self.to_edges(bits), self.edges))

    def left_to_search(self) -> tuple[int, int | None]:
        remainder = self.reduction.remainder
        return remainder.size, len(remainder.weights)

    def lowered_conflicts(self) -> int | None:
        return None if self.is_tiny or not self.conflicts else len(self.conflicts.weaker)

    def rounding(self) -> Fraction | None:
        """A tiny problem is enumerated on its exact weights."""
        return None if self.is_tiny or self.encoding.exact else self.encoding.unit

    def only_snaps(self, step: Fraction) -> bool:
        return step == self.encoding.unit and not self.encoding.lossy

    def is_too_coarse(self, step: Fraction) -> bool:
        """Say whether the step is large beside the differences among the weights."""
        if self.only_snaps(step):
            step = self.encoding.error / len(self.model.exact.terms.weights)
        return ENOUGH_STEPS * step > detail(self.model.exact)

    def erases_detail(self, step: Fraction) -> bool:
        """Squared rows spread their weights out, and the objective then lies in the last digits of those."""
        if self.is_too_coarse(step):
            return True
        model = self.model
        return model.is_whole and model.kind != "maxcut" and hides_rows(self.lowering.unlowered, model.size)
