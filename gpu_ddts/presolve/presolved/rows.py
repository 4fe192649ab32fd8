"""A linear or quadratic objective under the user's rows."""

from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.caching import cached_property
from ...core.polling import poll
from ..graphs.encoding import Encoding, encode
from ..penalties.conflicts import lowered
from .graph import Lowering, PresolvedGraph
from .with_rows import WithRows

if TYPE_CHECKING:
    from ..constraints.energy import Energy


class PresolvedRows(WithRows, PresolvedGraph):
    """Rows that only forbid pairs of bits become penalties in `edges`, which makes a cut problem of it.
    Under any other rows, `edges` are just the objective."""

    is_fully_encoded = False
    may_hide_rows = False

    @cached_property
    def _forbidden_pairs(self) -> Array | None:
        """The pairs that are never both 1, if the rows say exactly that. Proofs rest on those."""
        if self.has_exact_rows and self.rows.are_conflicts().all():
            return self.rows.matrix.indices.reshape(-1, 2)
        return None

    @property
    def is_cut_problem(self) -> bool:
        return self._forbidden_pairs is not None

    @property
    def is_settled(self) -> bool:
        return not self.is_cut_problem and self.propagated.is_settled

    @cached_property
    def encoding(self) -> Encoding:
        """It leaves room for the penalties. Each weighs as much as one of its variables."""
        pairs = self._forbidden_pairs
        poll()
        most_conflicts = 0 if pairs is None else int(np.bincount(pairs.ravel()).max(initial=0))
        return encode(self.model, 1 + most_conflicts)

    def _lower(self, edges: Edges) -> Lowering:
        if self._forbidden_pairs is None:
            return Lowering(edges, edges)
        return Lowering(edges, *lowered(edges, self.model.size, self._forbidden_pairs))

    def _greedy_energy(self) -> "Energy":
        return self.energy
