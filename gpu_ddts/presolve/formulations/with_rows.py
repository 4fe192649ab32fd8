"""Formulations with constrained trajectories: for the rows that penalties hide, or for 64 bits."""

import numpy as np
from scipy import sparse

from ...core.polling import optional, poll
from ..constraints.constrained_model import constrained_model, no_rows
from ..constraints.energy import Energy, energy_of
from ..constraints.integer_rows import IntegerRows
from ..graphs.adjacency import Pinned
from ..penalties.conflicts import Conflicts
from ..penalties.recovery import recover
from .formulation import Formulation, ReducedFormulation
from .presolved import Presolved
from .search_problem import SearchProblem

RECOVERY_SHARE = 0.25  # of the time limit
EDGE_SECONDS = 1e-7  # at least, to recover rows and to set up the search under them


def _as_rows(energy: Energy, conflicts: Conflicts) -> tuple[Energy, IntegerRows]:
    count, size, ends = len(conflicts.weaker), len(energy.linear), np.column_stack(conflicts).ravel()
    ones = np.ones(2 * count, np.int64)
    matrix = sparse.csr_array((ones, (np.arange(2 * count) // 2, ends)), (count, size))
    couplings = sparse.csr_array(energy.couplings - energy.couplings.multiply((matrix.T @ matrix) != 0))
    couplings.eliminate_zeros()
    rows = IntegerRows(matrix, np.zeros(count, np.int64), np.ones(count, np.int64), np.ones(count))
    return Energy(energy.linear, couplings), rows


def hidden(presolved: Presolved, has_squares: bool) -> Formulation | None:
    """The ordinary search on the unreduced graph, beside one under its hidden rows. None without any."""
    size, conflicts = presolved.model.size, presolved.conflicts
    is_rounded = presolved.encoding.lossy
    recovery = None
    if has_squares:
        with optional(RECOVERY_SHARE):
            poll(EDGE_SECONDS * len(presolved.unlowered.weights))
            recovery = recover(energy_of(presolved.unlowered, size), is_rounded)
    is_packing = conflicts is not None and 2 * len(np.unique(np.concatenate(conflicts))) > size
    if not (recovery or is_packing):
        return None
    energy, pinned = presolved.energy, Pinned(presolved.edges, size)
    models = [constrained_model(*(recovery or _as_rows(energy, conflicts)))]  # type: ignore[arg-type]
    if not pinned.exact:
        models.append(constrained_model(energy, no_rows(size)))
    problem = SearchProblem(pinned, tuple(models), energy)
    return Formulation(presolved, problem, recovery.rows if recovery else None)


def with_64_bits(presolved: Presolved) -> Formulation:
    """The ordinary search, beside one that rounds nothing. The last vertex is the reference of both."""
    remainder = presolved.reduction.remainder
    size = remainder.size - 1
    energy = energy_of(remainder, size)
    models = (constrained_model(energy, no_rows(size)),)
    return ReducedFormulation(presolved, SearchProblem(Pinned(remainder, size), models, energy))
