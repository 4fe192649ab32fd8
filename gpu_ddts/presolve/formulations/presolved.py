"""What formulations and exact solvers start from: a user's problem as a cut, and what presolve leaves."""

import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.jit import TINY, Array
from ...core.caching import cached_property
from ...core.compilation import loading
from ...core.limits import SCREENED_SIZE
from ...core.model import Model
from ...core.options import Options
from ...core.partitions import PartsModel
from ...core.polling import poll
from ...core.polynomial import PolynomialModel
from ..graphs.adjacency import Pinned
from ..graphs.encoding import Encoding, encode, with_reference
from ..penalties.conflicts import Conflicts, has_excess, lowered
from ..polynomials.encoding import EncodedPolynomial, encode_polynomial
from ..reductions.pipeline import Contraction, Reduction, presolve
from ..starts.polynomial import linear_gains

if TYPE_CHECKING:
    from ..constraints.energy import Energy
    from ..constraints.integer_rows import IntegerRows
    from ..constraints.row_presolve import Propagated

MAX_TINY_WORK = 1 << 24  # entries of rows, in all solutions together
REDRAWN_EDGES = 4096  # up to which each seed solves the small blocks anew, to show their other optima


def is_tiny(model: Model, options: Options) -> bool:
    """Whether it is enumerated as it stands. The published method searches whatever has two variables."""
    if model.rows is None:
        can_screen = model.degree <= 2 and model.size <= SCREENED_SIZE
        is_screened = can_screen and options.tries_proofs and options.top == 1
        return is_screened or model.size <= (TINY if options.reduces else 1)
    entries = len(model.rows.entries.tails) + len(model.rows.names) + model.variables
    cost = 16 if model.rows.lower.dtype == object else 1
    return model.size == 0 or (model.size <= TINY and cost * entries << model.size <= MAX_TINY_WORK)


class Presolved:
    """`edges` are the encoding's, with their conflicts lowered. They have the same optimum, `rows` aside.
    A tiny problem has none, and one above degree 2 has only its `polynomial`."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model = model
        self._take_options(options)
        self.is_tiny = is_tiny(model, options)
        self.mirror = np.uint8(0)  # 1 if the bits of `edges` are the complement of the user's
        self.rows: IntegerRows | None = None  # the user's, unless they are all conflicts
        self.conflicts: Conflicts | None = None
        if model.degree > 2:
            return
        pairs = None if self.is_tiny or model.rows is None else self._take_rows()
        poll()
        self._most_conflicts = 0 if pairs is None else int(np.bincount(pairs.ravel()).max(initial=0))
        if self.is_tiny:
            return
        self.unlowered = self.edges = self.encoding.edges
        poll()
        if pairs is not None:
            self.edges, self.conflicts = lowered(self.edges, model.size, pairs)
        elif options.reduces and model.kind != "maxcut" and model.rows is None:
            self._lower_conflicts()

    def _take_options(self, options: Options) -> None:
        self.options, random = options, np.random.default_rng([2, options.seed or 0])
        self.key = int(random.integers(1, 1 << 62))  # of the random choices among equal optima
        self.coin = random.integers(2, dtype=np.uint8)  # which of two mirror images

    def reseeded(self, options: Options) -> "Presolved":
        """For options that differ in their seed alone. It shares the work that does not depend on that."""
        other, known = copy.copy(self), vars(self).get("reduction")
        other._take_options(options)
        has_solved_blocks = known and any(isinstance(step, Contraction) for step in known.steps)
        if known and not (has_solved_blocks and len(self.edges.weights) <= REDRAWN_EDGES):
            vars(other)["reduction"] = replace(known, key=other.key)
        else:
            for name in ("reduction", "pinned", "relaxation"):
                vars(other).pop(name, None)
        return other

    def _take_rows(self) -> Array | None:
        """The pairs that are never both 1, if the rows say exactly that. Proofs rest on those."""
        rows, is_exact = self._scaled
        if is_exact and rows.are_conflicts().all():
            return rows.matrix.indices.reshape(-1, 2)
        self.rows = rows
        return None

    def _lower_conflicts(self) -> None:
        """Penalties push most bits to 0. Where they push to 1, the model was written for the complement."""
        edges, size = self.edges, self.model.size
        first_own = len(edges.heads) - np.count_nonzero(edges.heads[-size:] == size)  # they come last
        if edges.weights[first_own:].sum() > 0:
            weights = np.concatenate([edges.weights[:first_own], -edges.weights[first_own:]])
            self.mirror, self.unlowered = np.uint8(1), edges._replace(weights=weights)
        self.edges = self.unlowered
        if has_excess(self.edges, size):
            self.edges, self.conflicts = lowered(self.edges, size)

    @cached_property
    def _scaled(self) -> tuple["IntegerRows", bool]:
        """All the user's rows in whole numbers, and whether those hold just where the user's do."""
        with loading():
            from ..constraints.row_scaling import scaled_rows
        return scaled_rows(self.model)

    @property
    def has_exact_rows(self) -> bool:
        return self._scaled[1]

    @cached_property
    def encoding(self) -> Encoding:
        return encode(self.model, 1 + self._most_conflicts)  # each weighs as much as one of its variables

    @cached_property
    def polynomial(self) -> EncodedPolynomial:
        assert isinstance(self.model, PolynomialModel)
        return encode_polynomial(self.model, None if self.model.rows is None else self._scaled)

    @cached_property
    def energy(self) -> "Energy":
        from ..constraints.energy import energy_of

        return energy_of(self.edges, self.model.size)

    @cached_property
    def propagated(self) -> "Propagated":
        """What the user's rows force."""
        from ..constraints.columns import Columns
        from ..constraints.row_presolve import propagated

        return propagated(self._scaled[0], Columns(self.model.size, self.model.integers))

    @property
    def is_settled(self) -> bool:
        """Whether `rows` leave each variable one value."""
        return self.rows is not None and self.propagated.is_settled

    @cached_property
    def greedy(self) -> Array:
        """The user's bits, constructed to meet their rows. Only a polynomial's linear terms count here."""
        with loading():
            from ..constraints.energy import linear_energy
            from ..starts.parts import parts_start
            from ..starts.rows import start_under_rows
        model = self.model
        if isinstance(model, PartsModel):
            return parts_start(model)
        energy = linear_energy(-linear_gains(model)) if isinstance(model, PolynomialModel) else self.energy
        poll()
        return start_under_rows(energy, self._scaled[0], self.propagated, model.zeros())

    @cached_property
    def reduction(self) -> Reduction:
        if self.options.reduces and self.rows is None:
            return presolve(self.edges, self.key)
        return Reduction(self.edges, key=self.key)

    @property
    def is_solved(self) -> bool:
        """Whether nothing is left to search."""
        return self.is_tiny or (self.rows is None and len(self.reduction.remainder.weights) == 0)

    @cached_property
    def pinned(self) -> Pinned:
        """The remainder, as the kernels see it."""
        return Pinned(self.reduction.remainder, self.model.size if self.options.strategy == "paper" else None)

    @cached_property
    def relaxation(self) -> Reduction:
        """Of the encoding itself, whose bound holds with any rows too."""
        is_own = not self.is_tiny and self.edges is self.encoding.edges and self.model.rows is None
        return self.reduction if is_own else presolve(self.encoding.edges)

    def from_edges(self, bits: Array) -> Array:
        """The user's bits, from a solution of `edges` that has the reference on side 0 and leaves it out."""
        return (self.conflicts.repaired(bits) if self.conflicts else bits) ^ self.mirror

    def from_remainder(self, side: Array) -> Array:
        side, size = self.reduction.lift(side), self.model.size
        reference = side[size] if len(side) > size else self.coin
        return self.from_edges(side[:size] ^ reference)

    def to_remainder(self, bits: Array) -> Array:
        return self.reduction.project(with_reference(bits ^ self.mirror, self.edges))
