"""The start of a cut into parts, made on the graph itself."""

import numpy as np
from scipy import sparse

from cpu_reference.descent.parts import UNSET, Partition, sweep
from ..._terms import Array
from ...core.partitions import PartsModel
from ..constraints.row_presolve import as_matrix
from .settling import until_settled


def parts_start(model: PartsModel) -> Array:
    """Return the bits of a partition in which no vertex gains by moving to a part that has room for it."""
    tails, heads, weights = model.graph.terms
    size = model.variables
    upper = sparse.csr_array((model.sign * weights.astype(np.float64), (tails, heads)), (size, size))
    graph = as_matrix(upper + upper.T)
    sizes = np.zeros(model.parts, np.int64)
    partition = Partition(np.full(size, UNSET), sizes, np.zeros(model.parts), model.is_balanced)
    until_settled(lambda _: sweep(graph, partition))
    return model.one_hot(partition.part)
