"""Cut problems that are also searched under rows: those that their penalties hide, or none at all."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.polling import optional, poll
from ..constraints.constrained_model import constrained_model, no_rows
from ..constraints.energy import Energy, energy_of
from ..constraints.integer_rows import IntegerRows
from ..graphs.adjacency import Pinned
from ..penalties.conflicts import Conflicts, are_weighted
from ..penalties.recovery import Recovery, recover
from ..presolved.graph import PresolvedGraph
from ..scaling.detail import ENOUGH_STEPS
from ..search_problems.graph import GraphProblem
from ..search_problems.rows import MixedProblem
from .formulation import Formulation

RECOVERY_SHARE = 0.25  # of the time limit
EDGE_SECONDS = 1e-7  # the least that an edge costs, to recover rows and to set up the search under them

# On weighted independent sets of up to so many conflicts for each variable, the ordinary search alone ended
# up to 2% better after a second.
SPARSE_CONFLICTS = 32


@dataclass(frozen=True)
class UnreducedGraph(Formulation):
    """It searches the user's own bits, since the reductions would tear the rows apart."""

    presolved: PresolvedGraph
    problem: MixedProblem

    def lift(self, side: Array) -> Array:
        return self.presolved.from_edges(side)

    def project(self, bits: Array) -> Array:
        return self.presolved.to_edges(bits)


@dataclass(frozen=True)
class RecoveredRows(UnreducedGraph):
    """Its first model has the rows whose squares were found in the objective, and the rest of that."""

    rows: IntegerRows

    def erases_detail(self, step: Fraction) -> bool:
        """Where the encoding lost digits, what counts is how many steps the rest of the objective has."""
        if not self.presolved.encoding.lossy:
            return super().erases_detail(step)
        rest = self.problem.models[0].model
        largest = max(np.abs(rest.linear).max(initial=0), np.abs(rest.couplings).max(initial=0))
        return self.presolved.is_too_coarse(step) or largest < ENOUGH_STEPS

    def recovered_rows(self) -> dict[str, int] | None:
        return self.rows.census()

    def broken_recovered_rows(self, bits: Array) -> int:
        return int(np.count_nonzero(self.rows.excess(self.project(bits)[None])))


def _as_rows(energy: Energy, conflicts: Conflicts) -> tuple[Energy, IntegerRows]:
    """Return the energy without the penalties for conflicts, and a row for each conflict."""
    count = len(conflicts.weaker)
    members = np.column_stack(conflicts).ravel()
    row_numbers = np.arange(2 * count) // 2
    matrix = sparse.csr_array(
        (np.ones(2 * count, np.int64), (row_numbers, members)), (count, len(energy.linear))
    )
    is_conflict = (matrix.T @ matrix) != 0
    couplings = sparse.csr_array(energy.couplings - energy.couplings.multiply(is_conflict))
    couplings.eliminate_zeros()
    rows = IntegerRows(matrix, np.zeros(count, np.int64), np.ones(count, np.int64), np.ones(count))
    return Energy(energy.linear, couplings), rows


def _recovery(presolved: PresolvedGraph) -> Recovery | None:
    """Look for squared rows, for as long as the run can spare."""
    if presolved.may_hide_rows:
        edges = presolved.lowering.unlowered
        with optional(RECOVERY_SHARE):
            poll(EDGE_SECONDS * len(edges.weights))
            return recover(energy_of(edges, presolved.model.size), presolved.encoding.lossy)
    return None


def _beside(presolved: PresolvedGraph, rest: Energy, rows: IntegerRows) -> MixedProblem:
    """Put a model with these rows beside the graph. If the graph is rounded, add one that is not."""
    size = presolved.model.size
    pinned = Pinned(presolved.edges, size)
    models = [constrained_model(rest, rows)]
    if not pinned.exact:
        models.append(constrained_model(presolved.energy, no_rows(size)))
    return MixedProblem(tuple(models), presolved.energy, GraphProblem(pinned))


def _are_sparse_and_weighted(presolved: PresolvedGraph, conflicts: Conflicts) -> bool:
    """Say whether these conflicts are best left to the ordinary search. The user's own rows never are."""
    size = presolved.model.size
    if presolved.model.rows is not None or 2 * len(conflicts.weaker) > SPARSE_CONFLICTS * size:
        return False
    return are_weighted(np.abs(presolved.energy.linear))


def with_recovered_rows(presolved: PresolvedGraph) -> Formulation | None:
    """Return None unless there are squared rows, or conflicts among most of the variables."""
    recovery = _recovery(presolved)
    if recovery:
        return RecoveredRows(presolved, _beside(presolved, *recovery), recovery.rows)
    conflicts = presolved.conflicts
    if conflicts is None or 2 * len(np.unique(np.concatenate(conflicts))) <= presolved.model.size:
        return None
    if _are_sparse_and_weighted(presolved, conflicts):
        return None
    return UnreducedGraph(presolved, _beside(presolved, *_as_rows(presolved.energy, conflicts)))


def beside_no_rows(edges: Edges) -> MixedProblem:
    """Put a model without rows beside the graph. The last vertex is the reference of both."""
    size = edges.size - 1
    energy = energy_of(edges, size)
    models = (constrained_model(energy, no_rows(size)),)
    return MixedProblem(models, energy, GraphProblem(Pinned(edges, size)))
