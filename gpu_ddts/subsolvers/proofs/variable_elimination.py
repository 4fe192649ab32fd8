"""The best cuts of a graph of small treewidth."""

import heapq
import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE, MAX_WIDTH, Order, greedy_order
from cpu_reference.exact.tables import BLOCK, Buckets, buckets_of, complete, fill_tables, packed_bits
from cpu_reference.support.graph import Edges
from ..._terms import Array
from .task import MAX_BYTES, OutOfReach, Ranked, Task

# What filling a table takes, for each entry and for each byte of fresh memory.
ENTRY_SECONDS = 0.6e-9
BYTE_SECONDS = 0.3e-9
# What listing a solution takes, by itself and for each vertex.
SOLUTION_SECONDS = 1e-5
VERTEX_SECONDS = 5e-8
ORDER_SECONDS = 2e-6  # to find one order, for each edge
MAX_ORDERS = 200
# A graph with this share of all pairs gets fewer. On random ones, the first order was mostly the best of 12.
DENSE_SHARE = 0.75
DENSE_ORDERS = 2
ORDERING_SHARE = 0.25  # of the time that the tables would take
HOPE = 30  # another random order seldom has fewer entries by a larger factor

_packing = cache(packed_bits)


def entry_type(weights: Array) -> np.dtype:
    """Return the narrowest type that holds every sum of these weights."""
    total = int(abs(weights).sum())
    return np.dtype(np.int16 if total < 1 << 15 else np.int32 if total < 1 << 31 else np.int64)


def ordering_seconds(edges: Edges) -> float:
    return ORDER_SECONDS * len(edges.weights)


def plan(
    edges: Edges, task: Task, pinned: int | None = None, entry: np.dtype | None = None
) -> tuple[float, Order | None]:
    """Return the seconds that elimination would take, and the best order that was worth looking for."""
    if edges.size > MAX_SIZE or len(edges.weights) > (MAX_WIDTH + 1) * edges.size:
        return math.inf, None
    entry_bytes = (entry_type(edges.weights) if entry is None else entry).itemsize
    entry_seconds = ENTRY_SECONDS + entry_bytes * BYTE_SECONDS
    affordable = int(min(MAX_BYTES / entry_bytes, task.seconds_left() / entry_seconds))
    if pinned is None:
        pinned = int(np.bincount(np.append(edges.tails, edges.heads)).argmax())
    is_dense = len(edges.weights) >= DENSE_SHARE * math.comb(edges.size, 2)
    best = None
    for tried in range(DENSE_ORDERS if is_dense else MAX_ORDERS):
        most_entries = best.entries - 1 if best else HOPE * affordable
        best = greedy_order(edges, pinned, tried, tried % 3 == 1, most_entries, task.stop) or best
        worthwhile_seconds = ORDERING_SHARE * entry_seconds * min(best.entries, affordable) if best else 0
        is_affordable = best is not None and best.entries <= affordable
        if (tried + 1) * ordering_seconds(edges) > worthwhile_seconds and (tried or is_affordable):
            break
        task.check()
    if best is None or best.entries > affordable:
        return math.inf, None
    listing_seconds = task.count * (SOLUTION_SECONDS + edges.size * VERTEX_SECONDS)
    return best.entries * entry_seconds + listing_seconds, best


def empty_tables(entries: int, entry: np.dtype) -> Array:
    try:
        return np.empty(entries, entry)
    except MemoryError:
        raise OutOfReach from None


def fill(buckets: Buckets, tables: Array, stop: Array) -> None:
    if not fill_tables(buckets, _packing(), np.zeros((3, BLOCK), tables.dtype), tables, stop):
        raise OutOfReach


def _tables(edges: Edges, order: Order, stop: Array) -> tuple[Buckets, Array]:
    buckets = buckets_of(edges, order)
    tables = empty_tables(order.entries, entry_type(edges.weights))
    fill(buckets, tables, stop)
    return buckets, tables


class _Departures(NamedTuple):
    """The ways to leave one listed solution, the cheapest first. They sort by that one's loss."""

    loss: int
    tie_break: int
    source: int  # the solution's place in the list
    vertices: Array  # at which it can be left
    losses: Array  # of the solutions that those lead to


def listed(buckets: Buckets, tables: Array, task: Task) -> Ranked:
    """List the best solutions by Lawler's method (1972).

    Each but the best leaves an earlier one at some vertex, and is completed as well as it can be from there.
    """
    losses: list[int] = []
    sides: list[Array] = []
    heap: list[_Departures] = []
    tie_breaks = itertools.count()

    def push(source: int, vertices: Array, later_losses: Array) -> None:
        if len(vertices):
            heapq.heappush(
                heap, _Departures(int(later_losses[0]), next(tie_breaks), source, vertices, later_losses)
            )

    loss = 0
    free = len(buckets.widths)  # the vertices before this one are still to be set
    side = np.zeros(free + 1, np.uint8)
    while True:
        regrets = np.empty(free, np.int64)
        complete(buckets, tables, task.key, side, regrets)
        cheapest_first = np.argsort(regrets)
        push(len(sides), cheapest_first, loss + regrets[cheapest_first])
        losses.append(loss)
        sides.append(side)
        is_full = len(losses) >= task.count
        if not heap or (is_full and (not task.slack or heap[0].loss > losses[task.count - 1] + task.slack)):
            return Ranked(np.array(losses), np.array(sides))
        task.check()
        task.check_ties(len(losses))
        departures = heapq.heappop(heap)
        push(departures.source, departures.vertices[1:], departures.losses[1:])
        loss = departures.loss
        free = int(departures.vertices[0])
        side = sides[departures.source].copy()
        side[free] ^= 1


def best_cuts(edges: Edges, order: Order, task: Task) -> Ranked:
    buckets, tables = _tables(edges, order, task.stop)
    losses, sides = listed(buckets, tables, task)
    return Ranked(losses, sides[:, buckets.turns])


def best_cut(edges: Edges, order: Order, key: int) -> Array:
    """Return one best cut, with the pinned vertex on side 0. Nothing stops this."""
    buckets, tables = _tables(edges, order, np.zeros(1, np.uint8))
    side = np.zeros(edges.size, np.uint8)
    complete(buckets, tables, key, side, np.empty(edges.size - 1, np.int64))
    return side[buckets.turns]
