"""Pairs of variables that are never both 1, at the least penalty that keeps the optimum.

Let U be the most that a variable can gain by being 1. A coupling of min(U, U') is enough to keep two apart:
where both are 1, clearing the one with the lesser U loses nothing. A higher one only walls the search in.
"""

from typing import Any, NamedTuple

import numpy as np

from cpu_reference.support.jit import Array, compiled
from ..graphs.edges import Edges


class Conflicts(NamedTuple):
    weaker: Array  # int32: the one to clear
    stronger: Array

    def repaired(self, bits: Array) -> Array:
        both = np.flatnonzero(bits[self.weaker] & bits[self.stronger])
        bits = bits.copy()
        for weaker, stronger in zip(self.weaker[both].tolist(), self.stronger[both].tolist()):
            bits[weaker] &= 1 - bits[stronger]
        return bits


@compiled
def _enough(edges: Edges, size: int) -> tuple[Array, Any]:
    """Half of each U, since an edge weighs half a coupling, and how many edges weigh more than enough."""
    enough, excessive = np.ones(size + 1, np.int64), np.int64(0)
    for edge in range(len(edges.weights)):
        tail, head, weight = np.uint32(edges.tails[edge]), np.uint32(edges.heads[edge]), edges.weights[edge]
        enough[tail] += weight if head == size else abs(weight)
        enough[head] += abs(weight)
    for variable in range(size):
        enough[variable] = max(enough[variable] >> 1, 0)
    for edge in range(len(edges.weights)):
        tail, head = np.uint32(edges.tails[edge]), np.uint32(edges.heads[edge])
        excessive += head < size and edges.weights[edge] > min(enough[tail], enough[head])
    return enough, excessive


def has_excess(edges: Edges, size: int) -> bool:
    return edges.size > size and bool(_enough(edges, size)[1])


def lowered(edges: Edges, size: int, forbidden: Array | None = None) -> tuple[Edges, Conflicts]:
    """The edges are an encoding's, so each tail is below its head, and the vertex `size` is the reference.
    The `forbidden` pairs become conflicts, whatever their couplings."""
    enough, is_pair = _enough(edges, size)[0], edges.heads < size
    keys, weights = edges.tails[is_pair].astype(np.int64) << 32 | edges.heads[is_pair], edges.weights[is_pair]
    field, is_forbidden = np.zeros(size, np.int64), np.zeros(len(keys), bool)
    field[edges.tails[~is_pair]] = edges.weights[~is_pair]
    if forbidden is not None:
        banned = forbidden.min(axis=1).astype(np.int64) << 32 | forbidden.max(axis=1)
        known, (keys, places) = len(keys), np.unique(np.append(keys, banned), return_inverse=True)
        earlier, weights, is_forbidden = weights, np.zeros(len(keys), np.int64), np.zeros(len(keys), bool)
        weights[places[:known]], is_forbidden[places[known:]] = earlier, True
    tails, heads = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    least = np.minimum(enough[tails], enough[heads])
    changed = is_forbidden | (weights > least)
    for ends in (tails, heads):  # so that each variable's own cost stays
        np.add.at(field, ends[changed], (weights - least)[changed])
    weights, own = np.where(changed, least, weights), np.flatnonzero(field).astype(np.int32)
    columns = ((tails, own), (heads, np.full_like(own, size)), (weights, field[own]))
    joined = (np.append(pairs[weights != 0], single) for pairs, single in columns)
    result = Edges(size + (len(own) > 0), *joined)
    tails, heads = tails[changed], heads[changed]
    is_weaker = enough[tails] <= enough[heads]
    return result, Conflicts(np.where(is_weaker, tails, heads), np.where(is_weaker, heads, tails))
