"""The best cuts of a graph of small treewidth."""

import heapq
import itertools
import math
from functools import cache

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE, MAX_WIDTH, Order, greedy_order
from cpu_reference.exact.tables import BLOCK, Buckets, buckets_of, complete, fill_tables, packed_bits
from cpu_reference.polynomial.terms import Polynomial
from .._terms import Array
from ..presolve.graphs.edges import Edges
from .task import MAX_BYTES, OutOfReach, Ranked, Task

ENTRY_SECONDS, BYTE_SECONDS = 0.6e-9, 0.3e-9  # of a table, whose memory is fresh
ORDER_SECONDS = 2e-6  # for each edge
SOLUTION_SECONDS, VERTEX_SECONDS = 1e-5, 5e-8  # of each one that is listed
MAX_ORDERS = 200
ORDERING_SHARE = 0.25  # of the time that the tables would take
HOPE = 30  # another random order seldom has fewer entries by a larger factor

_packing = cache(packed_bits)


def entry_type(problem: Edges | Polynomial) -> np.dtype:
    total = int(abs(problem.weights).sum())
    return np.dtype(np.int16 if total < 1 << 15 else np.int32 if total < 1 << 31 else np.int64)


def ordering_seconds(edges: Edges) -> float:
    return ORDER_SECONDS * len(edges.weights)


def plan(
    edges: Edges, task: Task, pinned: int | None = None, entry: np.dtype | None = None
) -> tuple[float, Order | None]:
    """The seconds that it would take, and the best order that is worth the search."""
    if edges.size > MAX_SIZE or len(edges.weights) > (MAX_WIDTH + 1) * edges.size:
        return math.inf, None
    width = (entry_type(edges) if entry is None else entry).itemsize
    each, listing = ENTRY_SECONDS + width * BYTE_SECONDS, SOLUTION_SECONDS + edges.size * VERTEX_SECONDS
    if pinned is None:
        pinned = int(np.bincount(np.append(edges.tails, edges.heads)).argmax())
    most, best = int(min(MAX_BYTES / width, task.seconds_left() / each)), None
    for tried in range(MAX_ORDERS):
        limit = best.entries - 1 if best else HOPE * most
        best = greedy_order(edges, pinned, tried, tried % 3 == 1, limit, task.stop) or best
        worth = ORDERING_SHARE * each * min(best.entries, most) if best else 0
        is_done = best is not None and best.entries <= most
        if (tried + 1) * ordering_seconds(edges) > worth and (tried or is_done):
            break
        task.check()
    if best is None or best.entries > most:
        return math.inf, None
    return best.entries * each + task.count * listing, best


def empty_tables(entries: int, entry: np.dtype) -> Array:
    try:
        return np.empty(entries, entry)
    except MemoryError:
        raise OutOfReach from None


def fill(buckets: Buckets, tables: Array, stop: Array) -> None:
    if not fill_tables(buckets, _packing(), np.zeros((3, BLOCK), tables.dtype), tables, stop):
        raise OutOfReach


def _tables(edges: Edges, order: Order, stop: Array) -> tuple[Buckets, Array]:
    buckets, tables = buckets_of(edges, order), empty_tables(order.entries, entry_type(edges))
    fill(buckets, tables, stop)
    return buckets, tables


def listed(buckets: Buckets, tables: Array, task: Task) -> Ranked:
    """Each solution but the best leaves an earlier one at some vertex, and is completed as well as it can be
    from there (Lawler 1972). The heap holds only the next departure from each."""
    losses, sides, numbers = list[int](), list[Array](), itertools.count()
    heap: list[tuple[int, int, int, Array, Array]] = []  # a loss, a tie-break, a source, vertices, losses
    loss, side, free = 0, np.zeros(len(buckets.widths) + 1, np.uint8), len(buckets.widths)
    while True:
        regrets = np.empty(free, np.int64)
        complete(buckets, tables, task.key, side, regrets)
        if free:
            vertices = np.argsort(regrets)
            later = loss + regrets[vertices]
            heapq.heappush(heap, (int(later[0]), next(numbers), len(sides), vertices, later))
        losses.append(loss)
        sides.append(side)
        is_full = len(losses) >= task.count
        if not heap or (is_full and (not task.slack or heap[0][0] > losses[task.count - 1] + task.slack)):
            return Ranked(np.array(losses), np.array(sides))
        task.check()
        task.check_ties(len(losses))
        loss, _, source, vertices, later = heapq.heappop(heap)
        if len(later) > 1:
            heapq.heappush(heap, (int(later[1]), next(numbers), source, vertices[1:], later[1:]))
        side, free = sides[source].copy(), int(vertices[0])
        side[free] ^= 1


def best_cuts(edges: Edges, order: Order, task: Task) -> Ranked:
    buckets, tables = _tables(edges, order, task.stop)
    losses, sides = listed(buckets, tables, task)
    return Ranked(losses, sides[:, buckets.turns])


def best_cut(edges: Edges, order: Order, key: int) -> Array:
    """One, with the pinned vertex on side 0. Nothing stops it."""
    (buckets, tables), side = _tables(edges, order, np.zeros(1, np.uint8)), np.zeros(edges.size, np.uint8)
    complete(buckets, tables, key, side, np.empty(edges.size - 1, np.int64))
    return side[buckets.turns]
