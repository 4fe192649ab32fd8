"""Pairs of variables that are never both 1, at the least penalty that keeps the optimum.

Let U be the most that a variable can gain by being 1. A coupling of min(U, U') is enough to keep two apart:
where both are 1, clearing the one with the lesser U loses nothing. A higher one only walls the search in.
"""

from typing import Any, NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, compiled


class Conflicts(NamedTuple):
    """The pairs that are never both 1 in some optimum."""

    weaker: Array  # int32: the one to clear
    stronger: Array

    def repaired(self, bits: Array) -> Array:
        """Return the bits with the weaker of each pair cleared where both are 1."""
        both = np.flatnonzero(bits[self.weaker] & bits[self.stronger])
        bits = bits.copy()
        for weaker, stronger in zip(self.weaker[both].tolist(), self.stronger[both].tolist()):
            bits[weaker] &= 1 - bits[stronger]
        return bits


# A penalty stays one part in so many above its least value. At that value a conflict costs nothing, and such
# ties leave anneals so little to agree on that weighted independent sets took ten times as long.
MARGIN_SHARE = 16

# Rewards count as weights if they take more values than this, and deviate by this share of their mean. Where
# they are nearly equal, tabu search under rows can still win.
FEW_REWARDS = 32
REWARD_SPREAD = 0.1


def are_weighted(rewards: Array) -> bool:
    return len(set(rewards.tolist())) > FEW_REWARDS and bool(rewards.std() > REWARD_SPREAD * rewards.mean())


@compiled
def _enough(edges: Edges, size: int) -> tuple[Array, Any]:
    """Return half of each U, since an edge weighs half a coupling, and how many edges exceed that."""
    enough = np.ones(size + 1, np.int64)
    excessive = np.int64(0)
    for edge in range(len(edges.weights)):
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        weight = edges.weights[edge]
        enough[tail] += weight if head == size else abs(weight)
        enough[head] += abs(weight)
    for variable in range(size):
        enough[variable] = max(enough[variable] >> 1, 0)
    for edge in range(len(edges.weights)):
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        excessive += head < size and edges.weights[edge] > min(enough[tail], enough[head])
    return enough, excessive


def has_excess(edges: Edges, size: int) -> bool:
    return edges.size > size and bool(_enough(edges, size)[1])


def _with_pairs(keys: Array, weights: Array, forbidden: Array) -> tuple[Array, Array, Array]:
    """Add the forbidden pairs that have no edge, with the weight 0. Also return which pairs are forbidden."""
    forbidden_keys = forbidden.min(axis=1).astype(np.int64) << 32 | forbidden.max(axis=1)
    all_keys, places = np.unique(np.append(keys, forbidden_keys), return_inverse=True)
    all_weights = np.zeros(len(all_keys), np.int64)
    all_weights[places[: len(keys)]] = weights
    is_forbidden = np.zeros(len(all_keys), bool)
    is_forbidden[places[len(keys) :]] = True
    return all_keys, all_weights, is_forbidden


def lowered(edges: Edges, size: int, forbidden: Array | None = None) -> tuple[Edges, Conflicts]:
    """Return the edges with each conflict at its least penalty, and those conflicts.

    The edges are an encoding's, so each tail is below its head, and the vertex `size` is the reference. The
    `forbidden` pairs become conflicts, whatever their couplings.
    """
    enough = _enough(edges, size)[0]
    is_pair = edges.heads < size
    keys = edges.tails[is_pair].astype(np.int64) << 32 | edges.heads[is_pair]
    weights = edges.weights[is_pair]
    field = np.zeros(size, np.int64)
    field[edges.tails[~is_pair]] = edges.weights[~is_pair]
    is_forbidden = np.zeros(len(keys), bool)
    if forbidden is not None:
        keys, weights, is_forbidden = _with_pairs(keys, weights, forbidden)
    tails = (keys >> 32).astype(np.int32)
    heads = keys.astype(np.int32)

    least = np.minimum(enough[tails], enough[heads])
    is_conflict = is_forbidden | (weights > least)
    penalty = least + least // MARGIN_SHARE
    penalty = np.where(is_forbidden, penalty, np.minimum(weights, penalty))
    for ends in (tails, heads):  # so that each variable's own cost stays
        np.add.at(field, ends[is_conflict], (weights - penalty)[is_conflict])
    weights = np.where(is_conflict, penalty, weights)

    is_edge = weights != 0
    with_field = np.flatnonzero(field).astype(np.int32)
    result = Edges(
        size + (len(with_field) > 0),
        np.append(tails[is_edge], with_field),
        np.append(heads[is_edge], np.full_like(with_field, size)),
        np.append(weights[is_edge], field[with_field]),
    )
    tails = tails[is_conflict]
    heads = heads[is_conflict]
    is_tail_weaker = enough[tails] <= enough[heads]
    return result, Conflicts(np.where(is_tail_weaker, tails, heads), np.where(is_tail_weaker, heads, tails))
