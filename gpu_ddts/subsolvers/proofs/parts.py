"""A graph's blocks (biconnected components) are independent: the losses of their cuts add up."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cpu_reference.exact.ordering import MAX_WIDTH
from cpu_reference.support.graph import Edges
from ..._terms import Array, spans
from ...presolve.graphs.edges import connected_groups
from ...presolve.reductions.blocks import block_forest, sides_along_tree
from . import branch_and_bound, variable_elimination
from .task import OutOfReach, Ranked, Task

SMALL_BLOCK = 14  # those of up to so many vertices are eliminated together, as one part


class _Part(NamedTuple):
    """Some blocks of a graph, as a graph of their own."""

    members: Array  # the numbers of its edges in the whole
    edges: Edges
    start: Array | None


def _part(edges: Edges, members: Array, ends: Array, start: Array | None) -> _Part:
    """Make a part of these edges, whose `ends` are numbered anew."""
    is_used = np.bincount(ends.ravel()) > 0
    tails, heads = (np.cumsum(is_used, dtype=np.int32) - 1)[ends]
    renumbered = Edges(int(is_used.sum()), tails, heads, edges.weights[members])
    return _Part(members, renumbered, None if start is None else start[: len(is_used)][is_used])


def _parts(edges: Edges, block: Array, up: Array, start: Array | None) -> Iterator[_Part]:
    """Yield the large blocks, the largest first. Then yield the rest, with those and all roots contracted."""
    sizes = np.bincount(block[up[up >= 0]], minlength=edges.size) + 1
    large = np.flatnonzero(sizes > SMALL_BLOCK)
    ends = np.array([edges.tails, edges.heads])
    for number in large[np.argsort(-sizes[large], kind="stable")]:
        members = np.flatnonzero(block == number)
        yield _part(edges, members, ends.take(members, 1), start)
    is_small = sizes[block] <= SMALL_BLOCK
    if is_small.any():
        roots = np.flatnonzero(up < 0).astype(np.int32)
        tails, heads = np.hstack([ends[:, ~is_small], [roots, np.roll(roots, 1)]]).copy()
        links = Edges(edges.size, tails, heads, np.ones(len(tails), np.int64))
        group, _ = connected_groups(links, np.zeros(edges.size, np.uint64))
        members = np.flatnonzero(is_small)
        yield _part(edges, members, group[ends.take(members, 1)], None)


def least_seconds(edges: Edges) -> float:
    """Return a quick lower estimate of the time that a proof takes.

    Some block has as many vertices as the mean degree, and a treewidth of half that.
    """
    degree = 2 * len(edges.weights) // max(edges.size, 1)
    ordering = variable_elimination.ordering_seconds(edges)
    return ordering / 4 + (2 * branch_and_bound.set_up_seconds(degree) if degree > 2 * MAX_WIDTH else 0)


def _by_the_quicker_method(part: _Part, task: Task) -> Ranked:
    task.check(least_seconds(part.edges))
    seconds, order = variable_elimination.plan(part.edges, task)
    allowed = min(seconds, task.seconds_left())
    if part.start is not None and 2 * branch_and_bound.set_up_seconds(part.edges.size) < allowed:
        with suppress(OutOfReach):
            return branch_and_bound.best_cuts(part.edges, part.start, task, allowed)
    task.check(seconds)
    assert order is not None
    return variable_elimination.best_cuts(part.edges, order, task)


def _least_sums(left: Array, right: Array, task: Task) -> tuple[Array, Array]:
    """Return the pairs of places in two rising lists whose sums are wanted, in the order of those sums."""

    def sorted_pairs(partners: Array) -> tuple[Array, Array, Array]:
        """Pair each entry on the left with so many of the first on the right."""
        in_left = np.repeat(np.arange(len(left)), partners)
        in_right = spans(0 * partners, partners)
        sums = left[in_left] + right[in_right]
        order = np.argsort(sums, kind="stable")
        return in_left[order], in_right[order], sums[order]

    partners = np.minimum(task.count // np.arange(1, len(left) + 1), len(right))  # other pairs have betters
    in_left, in_right, sums = sorted_pairs(partners)
    if task.slack:
        partners = np.searchsorted(right, sums[: task.count][-1] + task.slack - left, "right")
        task.check_ties(int(partners.sum()))
        in_left, in_right, sums = sorted_pairs(partners)
    wanted = task.wanted(sums)
    return in_left[:wanted], in_right[:wanted]


class _Step(NamedTuple):
    """How one part extends the best solutions of the parts before it."""

    part: _Part
    sides: Array  # of the part, in each extended solution
    earlier: Array  # the solution that each extends


def _cut_tree_edges(steps: list[_Step], count: int, up: Array, edge_count: int) -> Array:
    """Say for each of the best solutions which vertices lie on another side than their parents."""
    differs = np.zeros((count, len(up)), np.uint8)
    child = np.full(edge_count, -1)  # of each edge of the spanning forest
    child[up[up >= 0]] = np.flatnonzero(up >= 0)
    chosen = np.arange(count)
    for part, part_sides, earlier in reversed(steps):
        in_tree = child[part.members] >= 0
        sides = part_sides[chosen]
        is_cut = sides[:, part.edges.tails[in_tree]] ^ sides[:, part.edges.heads[in_tree]]
        differs[:, child[part.members[in_tree]]] = is_cut
        chosen = earlier[chosen]
    return differs.view(bool)


def best_cuts(edges: Edges, start: Array | None, task: Task) -> Ranked:
    """List the best cuts that differ in more than the flips of whole components.

    Branch and bound is tried only with a good `start`.
    """
    if not len(edges.weights):
        return Ranked(np.zeros(1, np.int64), np.zeros((1, edges.size), np.uint8))
    order, up, parent, block = block_forest(edges)
    losses = np.zeros(1, np.int64)
    steps = []
    for part in _parts(edges, block, up, start):
        ranked = _by_the_quicker_method(part, task)
        earlier, rows = _least_sums(losses, ranked.losses, task)
        losses = losses[earlier] + ranked.losses[rows]
        steps.append(_Step(part, ranked.sides[rows], earlier))

    sides = np.zeros((len(losses), edges.size), np.uint8)
    itself = np.where(up >= 0, np.arange(edges.size), -1)
    for side, is_cut in zip(sides, _cut_tree_edges(steps, len(losses), up, len(block))):
        sides_along_tree(order, itself, parent, is_cut, side)
    return Ranked(losses, sides)
