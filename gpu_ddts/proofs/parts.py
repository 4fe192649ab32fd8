"""A graph's blocks (biconnected components) are independent: the losses of their cuts add up."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cpu_reference.exact.ordering import MAX_WIDTH
from .._terms import Array, spans
from ..presolve.graphs.edges import Edges, connected_groups
from ..presolve.reductions.blocks import block_forest, sides_along_tree
from . import branch_and_bound, variable_elimination
from .task import OutOfReach, Ranked, Task

SMALL_BLOCK = 14  # those of up to so many vertices are eliminated together, as one part


class _Part(NamedTuple):
    members: Array  # the numbers of its edges
    edges: Edges
    start: Array | None


def _parts(edges: Edges, block: Array, up: Array, start: Array | None) -> list[_Part]:
    """The large blocks, the largest first. Then the rest, with each of those and all roots contracted."""
    sizes = np.bincount(block[up[up >= 0]], minlength=edges.size) + 1
    large, is_small, parts = np.flatnonzero(sizes > SMALL_BLOCK), sizes[block] <= SMALL_BLOCK, []

    def add(members: Array, ends: Array, known: Array | None) -> None:
        is_used = np.bincount(ends.ravel()) > 0
        tails, heads = (np.cumsum(is_used, dtype=np.int32) - 1)[ends]
        own = Edges(int(is_used.sum()), tails, heads, edges.weights[members])
        parts.append(_Part(members, own, None if known is None else known[: len(is_used)][is_used]))

    ends = np.array([edges.tails, edges.heads])
    for number in large[np.argsort(-sizes[large], kind="stable")]:
        members = np.flatnonzero(block == number)
        add(members, ends.take(members, 1), start)
    if is_small.any():
        roots = np.flatnonzero(up < 0).astype(np.int32)
        tails, heads = np.hstack([ends[:, ~is_small], [roots, np.roll(roots, 1)]]).copy()
        links = Edges(edges.size, tails, heads, np.ones(len(tails), np.int64))
        group, members = connected_groups(links, np.zeros(edges.size, np.uint64))[0], np.flatnonzero(is_small)
        add(members, group[ends.take(members, 1)], None)
    return parts


def least_seconds(edges: Edges) -> float:
    """At a glance. Some block has as many vertices as the mean degree, and a treewidth of half that."""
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


def _least_sums(losses: Array, own: Array, task: Task) -> tuple[Array, Array]:
    """The pairs of entries of two rising lists whose sums are wanted, in their order."""
    lengths = np.minimum(task.count // np.arange(1, len(losses) + 1), len(own))  # the others have betters

    def pairs() -> tuple[Array, Array, Array]:
        firsts, seconds = np.repeat(np.arange(len(losses)), lengths), spans(0 * lengths, lengths)
        order = np.argsort(sums := losses[firsts] + own[seconds], kind="stable")
        return firsts[order], seconds[order], sums[order]

    firsts, seconds, sums = pairs()
    if task.slack:
        lengths = np.searchsorted(own, sums[: task.count][-1] + task.slack - losses, "right")
        task.check_ties(int(lengths.sum()))
        firsts, seconds, sums = pairs()
    return firsts[: task.wanted(sums)], seconds[: task.wanted(sums)]


def best_cuts(edges: Edges, start: Array | None, task: Task) -> Ranked:
    """Of those that differ in more than the flips of whole components. Only with a good `start` is branch
    and bound tried."""
    if not len(edges.weights):
        return Ranked(np.zeros(1, np.int64), np.zeros((1, edges.size), np.uint8))
    order, up, parent, block = block_forest(edges)
    losses, steps = np.zeros(1, np.int64), list[tuple[_Part, Array, Array]]()
    for part in _parts(edges, block, up, start):
        own = _by_the_quicker_method(part, task)
        earlier, rows = _least_sums(losses, own.losses, task)
        losses = losses[earlier] + own.losses[rows]
        steps.append((part, own.sides[rows], earlier))

    sides, differs = np.zeros((2, len(losses), edges.size), np.uint8)  # from the parent
    chosen, child = np.arange(len(losses)), np.full(len(block), -1)
    child[up[up >= 0]] = np.flatnonzero(up >= 0)
    for part, own_sides, earlier in reversed(steps):
        in_tree, own_sides = child[part.members] >= 0, own_sides[chosen]
        is_cut = own_sides[:, part.edges.tails[in_tree]] ^ own_sides[:, part.edges.heads[in_tree]]
        differs[:, child[part.members[in_tree]]] = is_cut
        chosen = earlier[chosen]
    itself = np.where(up >= 0, np.arange(edges.size), -1)
    for side, is_cut in zip(sides, differs.view(bool)):
        sides_along_tree(order, itself, parent, is_cut, side)
    return Ranked(losses, sides)
