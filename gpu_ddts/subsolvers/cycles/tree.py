"""Branch and cut: tighten a node's relaxation, merge the vertices that it forces, and branch if it stalls."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...certificates.proof import Step
from ...core.polling import poll
from .dual import Proven
from .minor import Minor, Ties
from .record import Record
from .relaxation import Relaxation
from .rounding import combined, rounded

MERGED_SHARE = 0.1  # of the vertices. To contract fewer costs more than it saves
REFINED_GAP = Fraction(1, 1 << 20)  # of the mean cost. A smaller gap is closed on refined costs
# A node has stalled if the later half of its rounds has closed no more than this share of what is left.
STALLED_SHARE = 0.5
# A large graph pauses for long while it waits for a long cycle, and gains little by branching. So a node
# first gets these rounds, or so many times the root of its number of vertices if those are more.
ROOT_ROUNDS = 12
ROOT_FACTOR = 0.5
CHILD_ROUNDS = 3
CHILD_FACTOR = 0.12
SMALL_SIZE = 64  # vertices, up to which any gap is worth branching on


@dataclass
class _Node:
    """The cuts that are under way."""

    relaxation: Relaxation
    depth: int
    bound: int  # the least that its own packings or those of its ancestors prove
    proven: Proven  # its own best packing
    side: Array  # its best solution
    near: Array  # the solution that its point was last rounded to
    history: list[Fraction] = field(default_factory=list)  # the best packing's bound after each round


class _Waiting(NamedTuple):
    """The second child of a node."""

    parent: _Node
    ties: Ties


class Tree:
    """The search for a cut that beats the best. It goes depth first, a round at a time, and is repeatable."""

    def __init__(self, edges: Edges, side: Array, widest_gap: int, keeps_record: bool = False) -> None:
        """The root branches only on a gap of at most `widest_gap`, in typical weights, and with 0 never."""
        self._whole = Minor.whole(edges)
        self._widest_gap = widest_gap
        self._random = np.random.default_rng(0)
        self._record = Record(keeps_record)
        self._waiting: list[_Waiting] = []
        self.best = side
        self.cut = self._whole.cut(side)
        self.leaves = 0
        self.closed_share = 0.0  # of the tree, if each branch halves a node
        self._node: _Node | None = None
        relaxation = Relaxation.without_cycles(self._whole)
        self.first_bound = self._whole.attainable(relaxation.latest.bound)
        self._enter(relaxation, 0, self.first_bound, [])

    @property
    def bound(self) -> int:
        """No cut exceeds this."""
        open_nodes = [waiting.parent for waiting in self._waiting] + ([self._node] if self._node else [])
        return max([self.cut, *(node.bound for node in open_nodes)])

    @property
    def is_closed(self) -> bool:
        return self._node is None

    @property
    def has_branched(self) -> bool:
        return bool(self.leaves or self._waiting)

    @property
    def has_narrow_gap(self) -> bool:
        """Whether the current node's gap is one to branch on."""
        if self._node is None or not self._widest_gap:
            return False
        minor = self._node.relaxation.minor
        gap = self._node.bound - self.cut - minor.granularity
        return minor.edges.size <= SMALL_SIZE or gap <= self._widest_gap * minor.typical_weight

    @property
    def depth(self) -> int:
        return self._node.depth if self._node else 0

    @property
    def is_record_full(self) -> bool:
        return self._record.is_full

    @property
    def rounds(self) -> int:
        """The number of rounds that the current node has had."""
        return len(self._node.history) if self._node else 0

    @property
    def progress(self) -> Fraction:
        """How far the later half of its rounds has lowered the current node's bound."""
        history = self._node.history if self._node else []
        return history[(len(history) - 1) // 2] - history[-1] if history else Fraction(0)

    def steps(self) -> Callable[[Fraction], Iterator[Step]]:
        """Return a function that gives the proof of the present bound, from the worth of a unit of weight."""
        node = self._node
        current = None if node is None else (node.relaxation.minor, node.proven)
        return self._record.so_far(current, len(self._waiting))

    def offer(self, side: Array) -> None:
        """Take a solution of the whole graph, if it is better than the best."""
        cut = self._whole.cut(side)
        if cut > self.cut:
            self.cut = cut
            self.best = side
            if self._node:
                self._improve(self._node, side[self._node.relaxation.minor.names])

    def _improve(self, node: _Node, side: Array) -> None:
        """Combine a solution of the node with its best one. Where both do as well, the new one stays."""
        minor = node.relaxation.minor
        node.side = combined(minor, side, node.side)
        cut = minor.cut(node.side)
        if cut > self.cut:
            self.cut = cut
            self.best = minor.lifted(node.side)

    def _enter(self, relaxation: Relaxation, depth: int, inherited: int, history: list[Fraction]) -> None:
        side = self.best[relaxation.minor.names]
        bound = min(inherited, relaxation.minor.attainable(relaxation.latest.bound))
        self._node = _Node(relaxation, depth, bound, relaxation.latest, side, side, history)
        self._improve(self._node, side)

    def _tighten(self, node: _Node) -> None:
        relaxation = node.relaxation
        relaxation.tighten(node.near, self._random)
        if relaxation.latest.bound < node.proven.bound:
            node.proven = relaxation.latest
            node.bound = min(node.bound, relaxation.minor.attainable(node.proven.bound))
        node.history.append(node.proven.bound)
        poll()
        node.near = rounded(relaxation.minor, relaxation.point, self._random)
        poll()
        self._improve(node, node.near)

    def _close(self, node: _Node) -> None:
        self._record.add_packing(node.relaxation.minor, node.proven)
        self._record.add_leaf()
        self.leaves += 1
        self.closed_share += 0.5**node.depth
        self._node = None
        if self._waiting:
            parent, ties = self._waiting.pop()
            self._enter(parent.relaxation.contracted(ties), parent.depth + 1, parent.bound, [])

    def _should_branch(self, node: _Node, room: Fraction) -> bool:
        minor = node.relaxation.minor
        least, factor = (CHILD_ROUNDS, CHILD_FACTOR) if node.depth else (ROOT_ROUNDS, ROOT_FACTOR)
        if self.rounds < max(least, factor * math.sqrt(minor.edges.size)):
            return False
        # The bound must fall below the next attainable cut, and may only tend to it. So some more is left.
        if self.progress > Fraction(STALLED_SHARE) * (room + Fraction(minor.granularity, 20)):
            return False
        return node.depth > 0 or self.has_narrow_gap

    def _branch(self, node: _Node, forced: Array, ties: Ties) -> None:
        """Branch on an edge that is both heavy and undecided. The side that the point leans to goes first."""
        relaxation = node.relaxation
        minor = relaxation.minor
        point = relaxation.point
        scores = (np.minimum(point, 1 - point) + 1e-6) * (abs(minor.doubles) + 1e-30)
        scores[~minor.is_cut(ties.leaders)] = -1  # the forced edges tie its ends already
        edge = int(scores.argmax())
        is_cut = node.proven.reduced > 0
        is_cut[edge] = point[edge] <= 0.5
        self._waiting.append(_Waiting(node, minor.ties(np.append(forced, edge), is_cut)))
        is_cut[edge] ^= True
        self._record.add_packing(minor, node.proven)
        self._record.add_branch(minor, edge, is_cut[edge])
        child = relaxation.contracted(minor.ties(np.append(forced, edge), is_cut))
        self._enter(child, node.depth + 1, node.bound, [])

    def advance(self) -> None:
        """Make a round on the current node. Then close it, contract it or branch, if it is time for that."""
        node = self._node
        assert node is not None
        relaxation = node.relaxation
        minor = relaxation.minor
        if node.bound > self.cut:
            self._tighten(node)
        if node.bound <= self.cut:
            self._close(node)
            return
        room = node.proven.bound - minor.attainable(self.cut) - minor.granularity  # that a better cut has
        forced = node.proven.forced_edges(room)
        ties = minor.ties(forced, node.proven.reduced > 0)
        mean_cost = Fraction(relaxation.mean_cost) * node.proven.costs.unit
        refines = node.proven.bound - self.cut < REFINED_GAP * mean_cost
        edges_left = np.count_nonzero(minor.is_cut(ties.leaders))
        shrinks = ties.is_leader.sum() < (1 - MERGED_SHARE) * minor.edges.size or not edges_left
        if not ties.is_consistent:
            self._close(node)
        elif refines or shrinks:
            self._record.add_packing(minor, node.proven)
            self._enter(relaxation.contracted(ties, refines), node.depth, node.bound, node.history)
        elif self._should_branch(node, room):
            self._branch(node, forced, ties)
