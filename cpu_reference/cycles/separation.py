"""The search for odd-cycle inequalities that a point violates.

An edge is as long as its smaller literal. From a source, shortest paths grow into a tree. An edge between two
of its branches closes a cycle, whose inequality is violated if its literals add up to less than 1.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.graph import Edges
from ..support.jit import Array, kernel, step
from .inequalities import EDGE_SHIFT, NEGATED, REVERSED, Cycles, edge_of, key_of

ONE = 1 << 16  # the length of a literal that is 1. No vertex on a violated cycle is further away than half
# The queue has buckets of distances. Within one, vertices keep their order, which favours paths of few edges.
BUCKETS = 64
TRIES = 4  # a search ends once it has met so many violated cycles for each that it wants
NONE = -1

# What a search knows of a vertex. One that it has reached has its stamp, plus 1 once it is in the tree.
LABEL = np.dtype([(name, np.int32) for name in ("stamp", "distance", "parent", "literal", "depth", "parity")])

u64 = np.uint64


class Arcs(NamedTuple):
    """Adjacency lists, with each edge in both directions."""

    starts: Array  # int64
    neighbours: Array  # uint32
    literals: Array  # uint32: the edge as a cycle passes it in this direction, not negated


class Searches(NamedTuple):
    """The searches to be made, with an entry in each array for each."""

    sources: Array
    budgets: Array  # the arcs that it may look at
    tolls: Array  # what it adds to the length of each edge, so as to prefer cycles of few edges
    wanted: Array  # the new cycles that it may add


class Workspace(NamedTuple):
    """The memory of the searches. The queue has a linked list of entries for each bucket."""

    labels: Array
    first_entries: Array
    last_entries: Array
    next_entries: Array
    queued_vertices: Array
    known: Array  # a hash table of the keys of all cycles, in which 0 is an empty place
    counts: Array  # the last stamp, and the number of cycles that have been found


STAMP = 0
FOUND = 1


@kernel
def fill_arcs(edges: Edges, arcs: Arcs) -> None:
    """`arcs.starts` comes with the end of each vertex's list, and is counted down to its beginning."""
    for arc in range(2 * len(edges.tails)):
        edge = arc >> 1
        is_reversed = arc & 1
        vertex = edges.heads[edge] if is_reversed else edges.tails[edge]
        arcs.starts[vertex] -= 1
        arcs.neighbours[arcs.starts[vertex]] = edges.tails[edge] + edges.heads[edge] - vertex
        arcs.literals[arcs.starts[vertex]] = edge << EDGE_SHIFT | is_reversed * REVERSED


@step
def _is_new(known: Array, key: Any) -> bool:
    """Put the key into the table, and say whether it was missing."""
    mask = u64(len(known) - 1)
    place = key >> u64(8) & mask
    while known[place] and known[place] != key:
        place = (place + u64(1)) & mask
    is_new = known[place] == 0
    known[place] = key
    return is_new


@kernel
def remember(known: Array, keys: Array) -> None:
    for cycle in range(len(keys)):
        _is_new(known, keys[cycle])


@step
def _enqueue(space: Workspace, entry: int, vertex: Any, distance: int) -> None:
    bucket = u64(distance) // u64(ONE // 2 // BUCKETS)
    space.queued_vertices[u64(entry)] = vertex
    space.next_entries[u64(entry)] = NONE
    if space.first_entries[bucket] == NONE:
        space.first_entries[bucket] = entry
    else:
        space.next_entries[u64(space.last_entries[bucket])] = entry
    space.last_entries[bucket] = entry


@step
def _add_cycle(space: Workspace, found: Cycles, near: Any, far: Any, closing: Any) -> bool:
    """Add the cycle that a literal from `near` to `far` closes, if it is new and there is room for it.

    It runs up the tree from `far` to where both branches meet, and then down to `near`.
    """
    labels = space.labels
    count = space.counts[FOUND]
    begin = found.starts[count]
    most = labels[near].depth + labels[far].depth + 1
    if count + 1 >= len(found.starts) or begin + most > len(found.literals):
        return False
    found.literals[begin] = closing
    upwards = begin + 1
    downwards = begin + most  # the way down is met in reverse, so it is written from the back
    while near != far:
        if labels[far].depth >= labels[near].depth:
            found.literals[upwards] = labels[far].literal ^ REVERSED
            upwards += 1
            far = u64(labels[far].parent)
        else:
            downwards -= 1
            found.literals[downwards] = labels[near].literal
            near = u64(labels[near].parent)
    for at in range(downwards, begin + most):
        found.literals[upwards] = found.literals[at]
        upwards += 1
    if not _is_new(space.known, key_of(found.literals, begin, upwards)):
        return False
    found.starts[count + 1] = upwards
    space.counts[FOUND] = count + 1
    return True


@step
def _search(
    arcs: Arcs,
    lengths: Array,
    searches: Searches,
    number: int,
    hub: int,
    limit: int,
    space: Workspace,
    found: Cycles,
) -> int:
    """Grow one tree, and return the number of arcs that it has looked at."""
    labels = space.labels
    source = u64(searches.sources[number])
    toll = searches.tolls[number]
    wanted = searches.wanted[number]
    tries = TRIES * wanted
    space.counts[STAMP] += 2
    reached = space.counts[STAMP]
    in_tree = reached + 1
    root = labels[source]
    root.stamp = reached
    root.distance = 0
    root.parent = source
    root.depth = 0
    root.parity = 0
    for bucket in range(BUCKETS):
        space.first_entries[bucket] = NONE
    _enqueue(space, 0, source, 0)
    entries = 1
    looked_at = 0
    bucket = 0
    while bucket < BUCKETS and looked_at < searches.budgets[number] and wanted > 0 and tries > 0:
        entry = space.first_entries[u64(bucket)]
        if entry == NONE:
            bucket += 1
            continue
        space.first_entries[u64(bucket)] = space.next_entries[u64(entry)]
        vertex = u64(space.queued_vertices[u64(entry)])
        here = labels[vertex]
        if here.stamp == in_tree:
            continue
        here.stamp = in_tree
        looked_at += arcs.starts[vertex + u64(1)] - arcs.starts[vertex]
        for arc in range(u64(arcs.starts[vertex]), u64(arcs.starts[vertex + u64(1)])):
            neighbour = u64(arcs.neighbours[arc])
            there = labels[neighbour]
            shorter = lengths[edge_of(arcs.literals[arc])]
            length = shorter >> 1
            literal = arcs.literals[arc] | shorter & NEGATED
            parity = here.parity ^ shorter & NEGATED
            distance = here.distance + length + toll
            if there.stamp == in_tree:
                is_even = parity == there.parity  # then only the longer literal makes the cycle odd
                total = distance + there.distance + is_even * (ONE - 2 * length)
                if total < limit and wanted > 0:
                    tries -= 1
                    wanted -= _add_cycle(space, found, vertex, neighbour, literal ^ is_even)
            elif distance < (there.distance if there.stamp == reached else ONE // 2) and neighbour != hub:
                there.stamp = reached
                there.distance = distance
                there.parent = vertex
                there.literal = literal
                there.depth = here.depth + 1
                there.parity = parity
                _enqueue(space, entries, neighbour, distance)
                entries += 1
    return looked_at


@kernel
def separate(
    arcs: Arcs, lengths: Array, searches: Searches, hub: int, limit: int, space: Workspace, found: Cycles
) -> int:
    """Add new cycles that are shorter than the limit to `found`. Return the number of arcs looked at.

    `lengths` has twice each edge's length, plus 1 if its shorter literal is the negated one. No path leads
    into the `hub`, so only a search from there finds the cycles through it.
    """
    looked_at = 0
    for number in range(len(searches.sources)):
        looked_at += _search(arcs, lengths, searches, number, hub, limit, space, found)
    return looked_at
