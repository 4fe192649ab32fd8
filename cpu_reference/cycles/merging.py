"""Groups of vertices whose sides are tied to each other, and the cycles of the graph of those groups."""

from typing import Any

import numpy as np

from ..support.graph import Edges
from ..support.jit import Array, kernel, step
from .inequalities import NEGATED, REVERSED, Cycles, edge_of
from .separation import Arcs

NOISE = 1e-9  # as a share of a vertex's weights, far above what adding up doubles can be off by

# What a literal that is not negated becomes if its edge lies within a group.
ALWAYS_ZERO = -2
ALWAYS_ONE = ALWAYS_ZERO ^ NEGATED

u64 = np.uint64


@step
def _leader(links: Array, vertex: Any) -> Any:
    """Return twice the vertex's leader, plus 1 if the two are on different sides. Paths are halved."""
    is_opposite = u64(0)
    while u64(links[vertex]) >> u64(1) != vertex:
        link = u64(links[vertex])
        link = u64(links[link >> u64(1)]) ^ link & u64(1)
        links[vertex] = link
        is_opposite ^= link & u64(1)
        vertex = link >> u64(1)
    return vertex << u64(1) | is_opposite


@kernel
def tie(edges: Edges, chosen: Array, is_cut: Array, links: Array) -> int:
    """Tie the ends of each chosen edge in turn, as `is_cut` says. Return how many contradict earlier ones.

    `links` comes with twice each vertex, and leaves with twice its leader, plus 1 if it is opposite to that.
    """
    contradictions = 0
    for place in range(len(chosen)):
        edge = u64(chosen[place])
        tail = _leader(links, u64(edges.tails[edge]))
        head = _leader(links, u64(edges.heads[edge])) ^ u64(is_cut[edge])
        if tail >> u64(1) == head >> u64(1):
            contradictions += tail != head
        else:
            links[max(tail, head) >> u64(1)] = min(tail, head) ^ max(tail, head) & u64(1)
    for vertex in range(len(links)):
        links[vertex] = _leader(links, u64(vertex))
    return contradictions


@kernel
def descend(arcs: Arcs, weights: Array, side: Array) -> None:
    """Flip single vertices as long as that gains more than rounding the weights could account for."""
    has_flipped = True
    while has_flipped:
        has_flipped = False
        for vertex in range(len(side)):
            gain = 0.0
            strength = 0.0
            for arc in range(u64(arcs.starts[vertex]), u64(arcs.starts[vertex + 1])):
                weight = weights[edge_of(arcs.literals[arc])]
                gain += weight * (1 - 2 * np.int64(side[vertex] ^ side[arcs.neighbours[arc]]))
                strength += abs(weight)
            if gain > NOISE * strength:
                side[vertex] ^= 1
                has_flipped = True


@kernel
def carry_over(cycles: Cycles, images: Array, last_users: Array, out: Cycles, kept: Array) -> int:
    """Write the cycles in the literals of a contracted graph, and list in `kept` those that still say
    something. Return their number.

    `images` has the new literal of each old edge. `last_users` has a place for each new literal.
    """
    count = 0
    out.starts[0] = 0
    for cycle in range(len(kept)):
        end = out.starts[count]
        always_holds = False
        for at in range(cycles.starts[cycle], cycles.starts[cycle + 1]):
            literal = cycles.literals[at]
            image = images[edge_of(literal)] ^ literal & NEGATED
            always_holds |= image == ALWAYS_ONE
            if image >= 0:
                always_holds |= last_users[(image | REVERSED) ^ NEGATED] == cycle
                last_users[image | REVERSED] = cycle
                out.literals[end] = image ^ literal & REVERSED
                end += 1
        if not always_holds:
            kept[count] = cycle
            count += 1
            out.starts[count] = end
    return count
