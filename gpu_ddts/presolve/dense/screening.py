"""The signs that a dense problem has a structure which only the presolve of lists can make use of."""

import numpy as np

from ..._terms import Array
from ...core.dense import DenseModel
from ...core.limits import MAX_ANNEALED_DEGREE
from ..graphs.adjacency import hub_of
from ..graphs.locality import is_clustered
from ..penalties.conflicts import are_weighted
from ..penalties.detection import look_squared
from ..penalties.squares import JUDGED_MEMBERS, ROUNDING_NOISE, Residue, find_row, stands_out
from ..scaling.detail import ENOUGH_STEPS, detail_of_weights
from .encoding import SAMPLE, MatrixEncoding, sampled_weights

MILD_PENALTY = 3  # times the largest reward
PIVOTS = 3  # from which a squared row is looked for
MAX_LISTED_PAIRS = 1 << 23  # beyond this, a finer search on lists does not make up for its set-up


def _is_reducible(encoding: MatrixEncoding) -> bool:
    """Say whether a quarter of the vertices have few edges, or one that outweighs all their others."""
    field = np.abs(encoding.graph.field)
    is_dominated = 2 * np.maximum(encoding.heaviest, field) > encoding.strength + field
    is_removable = is_dominated | (3 * encoding.heaviest >= encoding.strength)
    return 4 * int(np.count_nonzero(is_removable)) > len(field)


def _has_conflicts(encoding: MatrixEncoding) -> bool:
    """Say whether most variables have a coupling above all that they can gain, as `conflicts` reckons it.

    Weighted independent sets with mild penalties are searched better as they stand.
    """
    field = encoding.graph.field
    rewards = (encoding.strength + (-field if field.sum() > 0 else field)) / 2
    if 2 * np.count_nonzero(encoding.heaviest > rewards) <= len(field):
        return False
    is_mild = encoding.heaviest.max() <= MILD_PENALTY * rewards.max()
    return not (is_mild and are_weighted(np.rint(rewards)))


def _has_a_squared_row(encoding: MatrixEncoding) -> bool:
    """Look only at the heaviest couplings, with which the recovery of rows would begin."""
    matrix = encoding.graph.matrix
    first = int(encoding.heaviest.argmax())
    second = int(np.abs(matrix[first]).argmax())
    if not look_squared(float(matrix[first, second]), matrix[[first, second]].astype(np.float64)):
        return False

    def whole_row(variable: int) -> tuple[Array, Array]:
        columns = np.flatnonzero(matrix[variable])
        return columns, matrix[variable, columns] * np.int64(2)  # a coupling is twice its edge

    for pivot in np.argsort(-encoding.heaviest, kind="stable")[:PIVOTS].tolist():
        residue = Residue(whole_row, 2 * encoding.heaviest, ROUNDING_NOISE * (not encoding.exact))
        if row := find_row(residue, pivot):
            residue.subtract(row, JUDGED_MEMBERS)
            if stands_out(residue, row):
                return True
    return False


def erases_detail(model: DenseModel, step: float) -> bool:
    """Say whether this step, in the objective's units, is large beside the differences among the weights."""
    linear = model.linear[model.linear != 0]
    return ENOUGH_STEPS * step > detail_of_weights(
        sampled_weights(model), 1, linear[:: len(linear) // SAMPLE + 1]
    )


def _needs_64_bits(model: DenseModel, encoding: MatrixEncoding) -> bool:
    """Whole numbers may hide a small objective in their last digits."""
    if encoding.exact or model.pair_count > MAX_LISTED_PAIRS * len(model.stored_terms.layers):
        return False
    return model.is_whole or erases_detail(model, float(encoding.unit))


def needs_lists(model: DenseModel, encoding: MatrixEncoding) -> bool:
    if model.kind == "maxcut":
        has_structure = hub_of(encoding.strength) < model.size  # as a QUBO has that is written as a cut
    else:
        has_structure = _has_conflicts(encoding) or _has_a_squared_row(encoding)
    has_clusters = encoding.graph.ends <= MAX_ANNEALED_DEGREE * model.size and is_clustered(encoding.graph)
    return has_structure or has_clusters or _is_reducible(encoding) or _needs_64_bits(model, encoding)
