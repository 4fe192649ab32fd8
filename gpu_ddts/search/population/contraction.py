"""The graph whose vertices are the groups of an agreement. Its solution y stands for base ^ y[group]."""

from typing import Any

import numpy as np
from numba import uint64 as u64

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, kernel, step
from .agreement import Agreement


@step
def _between_groups(edges: Edges, agreed: Agreement, field: Array, ends: Array, out: Edges) -> Any:
    """List the disputed edges between their groups, and count those of each lower group in `ends`.

    Most lead to the reference's group. Those are added to the `field` instead. Return how many are listed.
    """
    reference = out.size - 1
    listed = u64(0)
    for edge in agreed.disputed:
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        low = np.uint32(min(agreed.group[tail], agreed.group[head]))
        high = max(agreed.group[tail], agreed.group[head])
        weight = edges.weights[edge] * (1 - 2 * np.int64(agreed.base[tail] ^ agreed.base[head]))
        is_pair = high != reference
        out.tails[listed] = low
        out.heads[listed] = high
        out.weights[listed] = weight
        listed += u64(is_pair)
        ends[u64(low) + u64(1)] += is_pair
        field[low] += weight * (1 - np.int64(is_pair))
    return np.int64(listed)


@kernel
def _contract(edges: Edges, agreed: Agreement, scratch: Array, by_tail: Edges, out: Edges) -> Any:
    """Sort the edges by their lower group, and add up each pair's. Return how many are left."""
    field = scratch[0]
    ends = scratch[1]
    sums = scratch[2]
    for group in range(out.size):
        field[group] = ends[group] = sums[group] = 0
    listed = _between_groups(edges, agreed, field, ends, out)
    for low in range(out.size - 1):
        ends[low + 1] += ends[low]
    for edge in range(listed):
        at = u64(ends[np.uint32(out.tails[edge])])
        ends[np.uint32(out.tails[edge])] += 1
        by_tail.heads[at] = out.heads[edge]
        by_tail.weights[at] = out.weights[edge]

    kept = begin = u64(0)
    for low in range(out.size - 1):
        end = u64(ends[low])
        for at in range(begin, end):
            sums[np.uint32(by_tail.heads[at])] += by_tail.weights[at]
        for at in range(begin, end):
            high = np.uint32(by_tail.heads[at])
            out.tails[kept] = low
            out.heads[kept] = high
            out.weights[kept] = sums[high]
            kept += u64(sums[high] != 0)
            sums[high] = 0
        out.tails[kept] = low
        out.heads[kept] = out.size - 1
        out.weights[kept] = field[low]
        kept += u64(field[low] != 0)
        begin = end
    return np.int64(kept)


def contracted(edges: Edges, agreed: Agreement) -> Edges:
    count = len(agreed.words)
    by_tail = Edges.with_room(count, len(agreed.disputed))
    out = Edges.with_room(count, len(agreed.disputed) + 1)  # an edge is written before it is known to count
    kept = _contract(edges, agreed, np.empty((3, count), np.int64), by_tail, out)
    return out.select(slice(kept))
