"""Blocks (biconnected components) are independent problems. Those that are easy are solved and contracted."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from cpu_reference.support.jit import Array, compiled
from cpu_reference.support.rng import draw

from ..graphs.edges import Edges, connected_groups, find

EXACT_SIZE = 20  # enumerating 2^19 cuts takes a few milliseconds
EXACT_BUDGET = 1 << 23  # cuts enumerated in one pass beyond 2^10 a block, so that presolve stays brief


@compiled
def best_cut(edges: Edges, key: int) -> Array:
    """An optimum by enumeration in Gray code order, with the last vertex on side 0. The key breaks ties."""
    size = edges.size
    coupling, pull = np.zeros((size, size), np.int64), np.zeros(size, np.int64)
    for edge in range(len(edges.weights)):
        tail, head, weight = edges.tails[edge], edges.heads[edge], edges.weights[edge]
        coupling[tail, head] = coupling[head, tail] = weight
        pull[tail] += weight
        pull[head] += weight
    code = cut = best_code = best = 0
    best_lot = draw(key, 0)
    for number in range(1, 1 << max(size - 1, 0)):
        vertex = trailing_zeros(number)
        sign = 1 - 2 * (code >> vertex & 1)
        cut, code = cut + sign * pull[vertex], code ^ (1 << vertex)
        for other in range(size):
            pull[other] -= 2 * sign * coupling[vertex, other]
        if cut > best or (cut == best and draw(key, code) > best_lot):
            best, best_code, best_lot = cut, code, draw(key, code)
    side = np.zeros(size, np.uint8)
    for vertex in range(size):
        side[vertex] = best_code >> vertex & 1
    return side


@compiled
def _search_tree(edges: Edges) -> tuple[Array, Array, Array]:
    """A depth-first forest: the vertices in order of discovery, each one's edge to its parent or -1,
    and the earliest discovery time that an edge from its subtree reaches."""
    size = edges.size
    cursor, next_end = np.full(size, -1, np.int64), np.empty(2 * len(edges.weights), np.int64)
    for end in range(len(next_end)):
        vertex = edges.heads[end >> 1] if end & 1 else edges.tails[end >> 1]
        next_end[end], cursor[vertex] = cursor[vertex], end
    order, up = np.empty(size, np.int64), np.full(size, -1, np.int64)
    time, low, clock = np.full(size, -1, np.int64), np.empty(size, np.int64), 0
    for root in range(size):
        vertex = root if time[root] < 0 else -1
        while vertex >= 0:
            if time[vertex] < 0:
                order[clock], time[vertex], low[vertex] = vertex, clock, clock
                clock += 1
            end = cursor[vertex]
            if end < 0:
                parent = edges.tails[up[vertex]] + edges.heads[up[vertex]] - vertex if up[vertex] >= 0 else -1
                if parent >= 0:
                    low[parent] = min(low[parent], low[vertex])
                vertex = parent
                continue
            cursor[vertex], other = next_end[end], edges.tails[end >> 1] + edges.heads[end >> 1] - vertex
            if time[other] < 0:
                up[other], vertex = end >> 1, other
            else:
                low[vertex] = min(low[vertex], time[other])
    return order, up, low


def _edge_blocks(edges: Edges, order: Array, up: Array, low: Array) -> tuple[Array, Array]:
    """Each edge's block, and each vertex's parent (itself for a root)."""
    time = np.argsort(order)
    vertices = np.arange(edges.size)
    parent = np.where(up >= 0, edges.tails[up] + edges.heads[up] - vertices, vertices)
    inner = np.flatnonzero(low < time[parent]).astype(np.int32)  # the same block as the parent's own edge
    links = Edges(edges.size, inner, parent[inner].astype(np.int32), np.ones(len(inner), np.int64))
    block, _ = connected_groups(links, np.zeros(edges.size, np.uint64))
    return block[np.where(time[edges.tails] > time[edges.heads], edges.tails, edges.heads)], parent


@compiled
def _sides_along_tree(order: Array, up: Array, parent: Array, is_cut: Array) -> Array:
    side = np.zeros(len(order), np.uint8)
    for vertex in order:
        if up[vertex] >= 0:
            side[vertex] = side[parent[vertex]] ^ is_cut[up[vertex]]
    return side


@compiled
def has_frustrated_core(edges: Edges) -> bool:
    """Whether a frustrated component holds over a quarter of the vertices. It looks no further than it must.

    Vertex v on side s is the node 2v + s, and an edge joins the nodes that satisfy it.
    """
    parent, members = np.empty(2 * edges.size, np.int32), np.ones(2 * edges.size, np.int32)
    for node in range(len(parent)):
        parent[node] = node
    for edge in range(len(edges.weights)):
        tail, head = 2 * edges.tails[edge], 2 * edges.heads[edge] + (edges.weights[edge] > 0)
        for side in range(2):
            first, second = find(parent, tail ^ side), find(parent, head ^ side)
            if first != second:
                first, second = (first, second) if members[first] >= members[second] else (second, first)
                parent[second] = first
                members[first] += members[second]
        if members[first] > edges.size // 2 and find(parent, tail) == first:
            return True
    return False


def solve_easy_blocks(edges: Edges, key: int = 0) -> tuple[Array, int, Array]:
    """Solve the blocks that are small or have no frustration. Return the arguments for `contract`."""
    order, up, low = _search_tree(edges)
    block, parent = _edge_blocks(edges, order, up, low)
    is_cut = edges.weights > 0
    side = _sides_along_tree(order, up, parent, is_cut)
    frustrated = (side[edges.tails] != side[edges.heads]) != is_cut
    unsolved = np.bincount(block[frustrated], minlength=edges.size) > 0
    sizes = np.bincount(block[up[up >= 0]], minlength=edges.size) + 1

    by_block, budget = np.argsort(block, kind="stable"), EXACT_BUDGET
    begins = np.searchsorted(block[by_block], np.arange(edges.size + 1))
    for small in np.flatnonzero(unsolved & (sizes <= EXACT_SIZE)):
        cost = max((1 << int(sizes[small] - 1)) - 1024, 0)
        if cost > budget:
            continue
        members, budget = by_block[begins[small] : begins[small + 1]], budget - cost
        ends = np.unique([edges.tails[members], edges.heads[members]], return_inverse=True)[1]
        tails, heads = ends.reshape(2, -1).astype(np.int32)
        best = best_cut(Edges(int(sizes[small]), tails, heads, edges.weights[members]), key ^ int(small))
        is_cut[members], unsolved[small] = best[tails] != best[heads], False

    solved = ~unsolved[block]
    joined = Edges(edges.size, edges.tails[solved], edges.heads[solved], edges.weights[solved])
    group, count = connected_groups(joined, np.zeros(edges.size, np.uint64))
    return group, count, _sides_along_tree(order, up, parent, is_cut)
