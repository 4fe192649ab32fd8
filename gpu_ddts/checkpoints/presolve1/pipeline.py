"""The order of the reductions."""

import numpy as np

from cpu_reference.support.graph import Edges
from ...presolve.graphs.edges import vertex_totals
from ...presolve.scaling.scaler import common_divisor
from .blocks import Contraction, contract_easy_blocks
from .eliminate import Elimination, eliminate

MAX_PASSES, DENSE_DEGREE = 6, 64


def _is_reducible(edges: Edges) -> bool:
    degree, strength, heaviest = vertex_totals(edges)
    is_dominated = 2 * heaviest >= strength
    if len(edges.weights) >= 1 << 20 and 2 * len(edges.weights) >= DENSE_DEGREE * edges.size:
        return bool(np.count_nonzero(is_dominated) > edges.size // 16)
    return bool((is_dominated | (degree <= 3)).any())


def presolve(edges: Edges) -> tuple[Edges, list[Elimination | Contraction]]:
    """The remainder, and the steps that led to it."""
    steps: list[Elimination | Contraction] = []
    for _ in range(MAX_PASSES):
        if _is_reducible(edges):
            edges, elimination = eliminate(edges)
            edges = edges._replace(weights=edges.weights // common_divisor(edges.weights))
            steps.append(elimination)
        if not 0 < 2 * len(edges.weights) < DENSE_DEGREE * edges.size:
            break
        contracted, contraction = contract_easy_blocks(edges)
        if contracted.size < edges.size:
            edges = contracted
            steps.append(contraction)
        elif not _is_reducible(edges):
            break
    return edges, steps
