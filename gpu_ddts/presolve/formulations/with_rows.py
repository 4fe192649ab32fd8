"""Spaces that have constrained trajectories: for the user's rows, for recovered ones, or for 64 bits."""

import numpy as np
from scipy import sparse

from ..constraints.constrained_model import no_rows, steered
from ..constraints.energy import Energy, energy_of
from ..constraints.integer_rows import IntegerRows
from ..graphs.adjacency import Pinned
from ..graphs.edges import Edges
from ..penalties.conflicts import Conflicts
from ..penalties.recovery import Recovery, recover
from .search_problem import SearchProblem


def constrained(edges: Edges, size: int, rows: IntegerRows) -> SearchProblem:
    energy = energy_of(edges, size)
    return SearchProblem(None, (steered(energy, rows),), energy, rows, is_reduced=False)


def recovered(edges: Edges, size: int, rounded: bool) -> Recovery | None:
    return recover(energy_of(edges, size), rounded)


def _as_rows(energy: Energy, conflicts: Conflicts) -> tuple[Energy, IntegerRows]:
    count, size, ends = len(conflicts.weaker), len(energy.linear), np.column_stack(conflicts).ravel()
    matrix = sparse.csr_array(
        (np.ones(2 * count, np.int64), (np.arange(2 * count) // 2, ends)), (count, size)
    )
    couplings = sparse.csr_array(energy.couplings - energy.couplings.multiply((matrix.T @ matrix) != 0))
    couplings.eliminate_zeros()
    return Energy(energy.linear, couplings), IntegerRows(
        matrix, np.zeros(count, np.int64), np.ones(count, np.int64), np.ones(count)
    )


def mixed(
    edges: Edges, size: int, recovery: Recovery | None, conflicts: Conflicts | None
) -> SearchProblem | None:
    """The ordinary search on the unreduced `edges`, beside one under their hidden rows. None without any."""
    is_packing = conflicts is not None and 2 * len(np.unique(np.concatenate(conflicts))) > size
    if not (recovery or is_packing):
        return None
    energy, pinned = energy_of(edges, size), Pinned(edges, size)
    models = [steered(*(recovery or _as_rows(energy, conflicts)))]  # type: ignore[arg-type]
    if not pinned.exact:
        models.append(steered(energy, no_rows(size)))
    return SearchProblem(pinned, tuple(models), energy, is_reduced=False)


def with_64_bits(remainder: Edges) -> SearchProblem:
    """The ordinary search, beside one that rounds nothing. The last vertex is the reference of both."""
    size = remainder.size - 1
    energy = energy_of(remainder, size)
    return SearchProblem(Pinned(remainder, size), (steered(energy, no_rows(size)),), energy)
