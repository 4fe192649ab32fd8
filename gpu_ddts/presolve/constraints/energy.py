"""A cut with its reference on side 0, as a quadratic energy of bits. Minimising it maximises the cut."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.polling import poll

COST_STEPS = 1 << 44  # into which the largest real cost is divided


class Energy(NamedTuple):
    """A quadratic function of bits with whole coefficients, which is to be minimised."""

    linear: Array  # int64
    couplings: Any  # scipy's CSR of int64: symmetric, with each pair's whole coupling in both places

    def of(self, side: Array) -> int:
        bits = side.astype(np.int64)
        return int(self.linear @ bits) + int(bits @ (self.couplings @ bits)) // 2


def linear_energy(costs: Array) -> Energy:
    """Return an energy without couplings, whose whole costs are about in proportion to these real ones."""
    largest = abs(costs).max(initial=0) or 1
    whole = np.sign(costs) * np.ceil(abs(costs) / largest * COST_STEPS)
    return Energy(whole.astype(np.int64), sparse.csr_array((len(costs), len(costs)), dtype=np.int64))


def energy_of(edges: Edges, size: int) -> Energy:
    """Return the energy of a graph's cut. A vertex numbered `size` is the reference."""
    upper = sparse.csr_array((edges.weights, (edges.tails, edges.heads)), (size + 1, size + 1))
    poll()
    weights = sparse.csr_array(upper + upper.T)
    poll()
    return Energy(-weights.sum(axis=1)[:size], 2 * weights[:size, :size])
