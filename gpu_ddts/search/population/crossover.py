"""Recombination by contraction.

Contract each edge that all the parents cut, or that none does. What is left is a small Max-Cut problem that
contains every parent, and presolve shrinks it further. Its solution lifts to a child at least as good as
the first parent.
"""

from functools import cache

import numpy as np

from cpu_reference.support.graph import Graph, score
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...backends.contract import Plan
from ...backends.tabu.cpu import Structure
from ...backends.wide import cpu as wide
from ...core.compilation import WarmUps
from ...presolve.graphs.adjacency import Pinned
from ...presolve.graphs.edges import Edges, connected_groups, contract, cut_weight
from ...presolve.graphs.enumerator import best_cut
from ...presolve.reductions.eliminate import eliminate, restore
from ..plans.rules import Random, best_rows, schedules, set_tenure, trajectories
from ..plans.temperatures import COLD, kernel_input, place
from .pool import Pool

# On G67 and G81, merging 8 at a time with 50 to 300 sweeps did best; 2 or 4 at a time miss the optimum.
PARENTS = 8  # at most 9, for their patterns to fit a byte
SWEEPS = 100
INNER_PARENTS = 5  # of the solutions of a contracted problem, which are merged the same way
ENUMERATED = 14
MAX_DEGREE = 40  # on denser graphs, such as G1 to G10, contraction leaves too much to pay
SUB_STRUCTURE: Structure = "tiles"  # it suits any graph, so that one tabu kernel is all there is to compile

# If more is left than this, the parents have too little in common for a short search to beat them.
SMALL = 200
USEFUL_SHARE = 0.25


def can_recombine(graph: Graph) -> bool:
    return len(graph.neighbours) <= MAX_DEGREE * graph.size


def _patterns(parents: Array) -> Array:
    """Return for each vertex a bit for each parent that differs from the first there.

    An edge is cut in all parents or in none exactly if its ends have the same pattern.
    """
    bits = 1 << np.arange(len(parents) - 1, dtype=np.uint8)
    return np.bitwise_or.reduce((parents[1:] ^ parents[0]) * bits[:, None]).astype(np.uint64)


def _search(edges: Edges, random: Random, stop: Array) -> Array:
    """Return a solution that is at least as good as all zeros, from many short anneals that are merged."""
    pinned = Pinned(edges)
    size = pinned.graph.size
    rules = trajectories(random, LANES, patience=20, move_limit=size)
    set_tenure(rules, size, 3, size // 10)
    cooling = schedules(random, 1, SWEEPS)
    cooling["first"] = place(0.35)
    cooling["last"] = place(COLD)
    cooling["quench"] = SWEEPS // 10
    plan = Plan("wide", rules, cooling, Pool.empty(size, False).memory())
    batch = wide.run_here(kernel_input(pinned.graph, ["wide"]), plan, stop, SUB_STRUCTURE)
    zeros = np.zeros(edges.size, np.uint8)
    if stop[0]:
        return zeros
    found = pinned.widen(batch.solutions(best_rows(batch, INNER_PARENTS)))
    parents = [found[0], zeros] if cut_weight(edges, found[0]) > 0 else [zeros, found[0]]
    return _merge(edges, np.vstack([*parents, found[1:]]), random, stop, edges.size * 3 // 4)


def _merge(edges: Edges, parents: Array, random: Random, stop: Array, most: int) -> Array:
    """Return the child of these parents.

    What is left to decide is searched if it has at `most` so many vertices.
    """
    group, count = connected_groups(edges, _patterns(parents))
    remainder, elimination = eliminate(contract(edges, group, count, parents[0]))
    if remainder.size <= ENUMERATED:
        side = best_cut(remainder, 0)
    elif remainder.size <= most:
        side = _search(remainder, random, stop)
    else:
        side = np.zeros(remainder.size, np.uint8)
    return parents[0] ^ restore(elimination, side, 0)[group]


def recombine(
    pinned: Pinned, parents: Array, random: Random, stop: Array, at_once: int = PARENTS - 1
) -> tuple[int, Array]:
    """Return the score and the sides of the child of some solutions of `pinned.graph`.

    It begins as the first parent, and is merged with so many of the others at once.
    """
    child = parents[0]
    most = max(SMALL, int(USEFUL_SHARE * pinned.graph.size))
    for first in range(1, len(parents), at_once):
        if not stop[0]:
            family = pinned.widen(np.vstack([child, parents[first : first + at_once]]))
            child = pinned.narrow(_merge(pinned.edges, family, random, stop, most))
    return score(pinned.graph, child), child


@cache
def _warm_up_contraction() -> None:
    tails = np.arange(4, dtype=np.int32)
    parents = np.eye(2, 4, dtype=np.uint8)
    ring = Pinned(Edges(4, tails, np.roll(tails, 1), np.array([1, 2, 1, 2])))
    cut_weight(ring.edges, recombine(ring, parents, np.random.default_rng(0), np.zeros(1, np.uint8))[1])


WARM_UPS: WarmUps = {**wide.warm_ups_with(SUB_STRUCTURE), "contraction": _warm_up_contraction}
