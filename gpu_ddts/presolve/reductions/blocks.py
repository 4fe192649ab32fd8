"""Blocks (biconnected components) are independent problems. Those that are easy are solved and contracted."""

import numpy as np

from cpu_reference.support.graph import Edges, find
from cpu_reference.support.jit import Array, compiled, kernel
from ...core.polling import poll
from ..graphs.edges import connected_groups
from ..graphs.enumerator import best_cut

EXACT_SIZE = 20  # enumerating 2^19 cuts takes a few milliseconds
EXACT_BUDGET = 1 << 23  # cuts enumerated in one pass beyond 2^10 a block, so that presolve stays brief


@kernel
def _search_forest(edges: Edges, by_vertex: Array, next_end: Array) -> None:
    """Search depth first. The rows of `by_vertex` are all -1 at first, and are those that `_forest` names."""
    order = by_vertex[0]
    up = by_vertex[1]
    low = by_vertex[2]
    time = by_vertex[3]
    cursor = by_vertex[4]
    for end in range(len(next_end)):
        vertex = edges.heads[end >> 1] if end & 1 else edges.tails[end >> 1]
        next_end[end] = cursor[vertex]
        cursor[vertex] = end
    clock = 0
    for root in range(edges.size):
        vertex = root if time[root] < 0 else -1
        while vertex >= 0:
            if time[vertex] < 0:
                order[clock] = vertex
                time[vertex] = clock
                low[vertex] = clock
                clock += 1
            end = cursor[vertex]
            if end < 0:
                parent = edges.tails[up[vertex]] + edges.heads[up[vertex]] - vertex if up[vertex] >= 0 else -1
                if parent >= 0:
                    low[parent] = min(low[parent], low[vertex])
                vertex = parent
                continue
            cursor[vertex] = next_end[end]
            other = edges.tails[end >> 1] + edges.heads[end >> 1] - vertex
            if time[other] < 0:
                up[other] = end >> 1
                vertex = other
            else:
                low[vertex] = min(low[vertex], time[other])


def _forest(edges: Edges) -> Array:
    """Return four rows of a depth-first search.

    The first has the vertices in order of discovery. The others are by vertex: its edge to its parent or -1,
    the earliest time of discovery that an edge from its subtree reaches, and its own time.
    """
    by_vertex = np.full((5, edges.size), -1)
    _search_forest(edges, by_vertex, np.empty(2 * len(edges.weights), np.int64))
    return by_vertex[:4]


def _edge_blocks(edges: Edges, up: Array, low: Array, time: Array) -> tuple[Array, Array]:
    """Return each edge's block, and each vertex's parent. A root is its own parent."""
    vertices = np.arange(edges.size)
    parent = np.where(up >= 0, edges.tails[up] + edges.heads[up] - vertices, vertices)
    inner = np.flatnonzero(low < time[parent]).astype(np.int32)  # the same block as the parent's own edge
    links = Edges(edges.size, inner, parent[inner].astype(np.int32), np.ones(len(inner), np.int64))
    block, _ = connected_groups(links, np.zeros(edges.size, np.uint64))
    return block[np.where(time[edges.tails] > time[edges.heads], edges.tails, edges.heads)], parent


def block_forest(edges: Edges) -> tuple[Array, Array, Array, Array]:
    """Return a spanning forest and the blocks.

    The arrays are: the vertices, parents first; each one's edge to its parent or -1; its parent; and each
    edge's block.
    """
    order, up, low, time = _forest(edges)
    poll()
    block, parent = _edge_blocks(edges, up, low, time)
    return order, up, parent, block


@kernel
def sides_along_tree(order: Array, up: Array, parent: Array, is_cut: Array, side: Array) -> None:
    for vertex in order:
        if up[vertex] >= 0:
            side[vertex] = side[parent[vertex]] ^ is_cut[up[vertex]]


@compiled
def has_frustrated_core(edges: Edges) -> bool:
    """Return whether a frustrated component holds over a quarter of the vertices.

    It looks no further than it must. Vertex v on side s is the node 2v + s, and an edge joins the nodes that
    satisfy it.
    """
    parent = np.empty(2 * edges.size, np.int32)
    members = np.ones(2 * edges.size, np.int32)
    for node in range(len(parent)):
        parent[node] = node
    for edge in range(len(edges.weights)):
        tail = 2 * edges.tails[edge]
        head = 2 * edges.heads[edge] + (edges.weights[edge] > 0)
        for side in range(2):
            first = find(parent, tail ^ side)
            second = find(parent, head ^ side)
            if first != second:
                if members[first] < members[second]:
                    first, second = second, first
                parent[second] = first
                members[first] += members[second]
        if members[first] > edges.size // 2 and find(parent, tail) == first:
            return True
    return False


def solve_easy_blocks(edges: Edges, key: int = 0) -> tuple[Array, int, Array]:
    """Solve the blocks that are small or have no frustration. Return the arguments for `contract`."""
    order, up, parent, block = block_forest(edges)
    is_cut = edges.weights > 0
    side = np.zeros(edges.size, np.uint8)
    sides_along_tree(order, up, parent, is_cut, side)
    frustrated = (side[edges.tails] != side[edges.heads]) != is_cut
    unsolved = np.bincount(block[frustrated], minlength=edges.size) > 0
    sizes = np.bincount(block[up[up >= 0]], minlength=edges.size) + 1

    poll()
    is_small = unsolved & (sizes <= EXACT_SIZE)
    in_small = np.flatnonzero(is_small[block])  # only these edges need to be sorted by their block
    by_block = in_small[np.argsort(block[in_small], kind="stable")]
    begins = np.searchsorted(block[by_block], np.arange(edges.size + 1))
    budget = EXACT_BUDGET
    for small in np.flatnonzero(is_small):
        poll()
        cost = max((1 << int(sizes[small] - 1)) - 1024, 0)
        if cost > budget:
            continue
        members = by_block[begins[small] : begins[small + 1]]
        budget = budget - cost
        ends = np.unique([edges.tails[members], edges.heads[members]], return_inverse=True)[1]
        tails, heads = ends.reshape(2, -1).astype(np.int32)
        best = best_cut(Edges(int(sizes[small]), tails, heads, edges.weights[members]), key ^ int(small))
        is_cut[members] = best[tails] != best[heads]
        unsolved[small] = False

    group, count = connected_groups(edges.select(~unsolved[block]), np.zeros(edges.size, np.uint64))
    sides_along_tree(order, up, parent, is_cut, side)
    return group, count, side
