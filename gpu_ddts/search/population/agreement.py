"""The groups of vertices on which the best lanes agree.

A vertex's pattern has a bit for each lane that differs there from the best one. An edge is cut in all of some
lanes or in none of them exactly if its ends have the same pattern in those. Otherwise it is disputed.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from cpu_reference.support.graph import Edges, find
from cpu_reference.support.jit import Array, kernel, step
from cpu_reference.support.rules import LANES

MIRROR_SAMPLE = 128  # vertices by which a lane is judged to be nearer to the best one's complement


class Agreement(NamedTuple):
    """Groups that move together, numbered so that the reference's comes last."""

    base: Array  # uint8: the sides in the best lane
    group: Array  # int32: of each vertex
    words: Array  # uint64: of each group, the lanes in which it is flipped. The first lane is the base
    disputed: Array  # uint32: the numbers of the edges between two groups


@step
def _mirrored_lanes(patterns: Array) -> Any:
    """Return a bit for each lane that differs from the best one in most vertices."""
    size = len(patterns) - 1
    stride = size // MIRROR_SAMPLE | 1
    mirrored = u64(0)
    for lane in range(u64(LANES)):
        lead = np.int64(0)
        for vertex in range(0, size, stride):
            lead += 2 * np.int64(patterns[u64(vertex)] >> lane & u64(1)) - 1
        mirrored |= u64(lead > 0) << lane
    return mirrored


@step
def _fill_patterns(edges: Edges, words: Array, best: int, base: Array, patterns: Array) -> None:
    """Without fields, a lane equals its complement, and counts as the one that is nearer to the best."""
    reference = edges.size - 1
    for vertex in range(u64(edges.size)):
        base[vertex] = words[vertex] >> u64(best) & u64(1)
        patterns[vertex] = words[vertex] ^ (u64(0) - u64(base[vertex]))
    for head in edges.heads:
        if head == reference:
            return
    mirrored = _mirrored_lanes(patterns)
    for vertex in range(u64(reference)):
        patterns[vertex] ^= mirrored


@step
def _pin_the_still(patterns: Array, lanes: Any, parent: Array) -> int:
    """If most vertices are the same in all these lanes, join those to the reference. Return the joins."""
    reference = len(parent) - 1
    still = 0
    for vertex in range(u64(reference)):
        still += patterns[vertex] & lanes == 0
    joins = 0
    if 2 * still > reference:
        for vertex in range(u64(reference)):
            is_still_root = (patterns[vertex] & lanes == 0) & (parent[vertex] == vertex)
            parent[vertex] = reference if is_still_root else parent[vertex]
            joins += is_still_root
    return joins


@step
def _join_the_agreed(
    edges: Edges, patterns: Array, lanes: Any, disputed: Array, agreed: Array, parent: Array
) -> tuple[Any, int]:
    """Join the ends of each of the `disputed` edges on which these lanes agree, under the higher root.

    Move the other edges to the front. Return their number, and that of the joins.
    """
    disputes = agreements = u64(0)
    for edge in disputed:
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        is_disputed = (patterns[tail] ^ patterns[head]) & lanes != 0
        disputed[disputes] = agreed[agreements] = edge
        disputes += u64(is_disputed)
        agreements += u64(~is_disputed & (parent[tail] != parent[head]))
    joins = 0
    for edge in agreed[:agreements]:
        first = find(parent, edges.tails[edge])
        second = find(parent, edges.heads[edge])
        parent[np.uint32(min(first, second))] = max(first, second)
        joins += first != second
    return np.int64(disputes), joins


@step
def _number_groups(patterns: Array, count: int, out: Agreement) -> None:
    """Replace each vertex's parent by its group. A parent is above its child, so it is numbered first."""
    group = out.group
    for vertex in range(len(group) - 1, -1, -1):
        is_root = group[vertex] == vertex
        count -= is_root
        group[vertex] = count if is_root else group[np.uint32(group[vertex])]
        out.words[count] = patterns[vertex] & ~u64(1) if is_root else out.words[count]


@kernel
def _group(
    edges: Edges, words: Array, ranking: Array, most: int, patterns: Array, agreed: Array, out: Agreement
) -> tuple[int, int]:
    """Return the numbers of groups and of disputed edges. To drop lanes only joins more groups."""
    _fill_patterns(edges, words, ranking[0], out.base, patterns)
    parent = out.group
    for vertex in range(edges.size):
        parent[vertex] = vertex
    for edge in range(len(edges.weights)):
        out.disputed[edge] = edge
    count = edges.size
    disputes = len(edges.weights)
    rivals = len(ranking) - 1  # of the best lane
    while True:
        lanes = u64(0)
        for lane in ranking[: 1 + rivals]:
            lanes |= u64(1) << u64(lane)
        count -= _pin_the_still(patterns, lanes, parent)
        disputes, joins = _join_the_agreed(edges, patterns, lanes, out.disputed[:disputes], agreed, parent)
        count -= joins
        if count <= most or rivals <= 1:
            _number_groups(patterns, count, out)
            return count, disputes
        rivals = 2 * rivals // 3


def agreement(edges: Edges, words: Array, ranking: Array, most: int) -> Agreement:
    """Group the vertices that move together in all the lanes of `ranking`, which is best first.

    While that leaves over `most` groups, the worst third of the lanes are dropped, down to two.
    """
    size = edges.size
    disputed = np.empty(len(edges.weights), np.uint32)
    out = Agreement(np.empty(size, np.uint8), np.empty(size, np.int32), np.empty(size, np.uint64), disputed)
    patterns = np.empty(size, np.uint64)
    count, disputes = _group(edges, words, ranking, most, patterns, np.empty_like(disputed), out)
    return Agreement(out.base, out.group, out.words[:count].copy(), disputed[:disputes])
