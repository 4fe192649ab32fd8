"""A small run opens with a few tabu searches on its own thread, with no pool and no plan.

They give the exact methods a cut to beat. Where the time would not pay for rounds, they are all the search.
"""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cpu_reference.support.graph import strengths
from cpu_reference.support.rules import TRAJECTORY
from cpu_reference.tabu.search import Results, search_each, workspace
from .._terms import Array
from ..backends.contract import UNFINISHED, KernelInput
from ..backends.wide.cpu import best_structure, maker
from ..core.limits import SHORT_PATH_SIZE
from ..presolve.formulations.presolved import Presolved
from ..presolve.graphs.adjacency import Pinned
from ..search.arms.paper import published_tenure
from ..search.control.restarts import TABU_LEADS_FROM_DEGREE
from ..search.plans.rules import keys, set_tenure
from .monitor import Monitor

MOST_MOVES = 5000  # of the first searches together, which otherwise make size^2
SEARCHES = 8  # in one call of the kernel
PATIENCE = 2  # for each vertex
FLIPPED_SHARES = np.resize([1 / 2, 1 / 4, 1 / 4, 1 / 12], SEARCHES)[:, None]  # of the best, for each start
TENURE_DIVISORS = np.resize([0, 10, 0, 20, 5], SEARCHES)  # 3 + rand(size / divisor); 0 is the published one

NO_ROUNDS_SECONDS = 0.03  # up to which only a large sparse graph gains. The first round takes 0.01

_MAKERS = WeakKeyDictionary[Pinned, Callable[[], Any]]()  # runs that share a set-up share a dense matrix too


def _is_all_the_search(presolved: Presolved) -> bool:
    options = presolved.options
    needs_rounds = options.rounds or options.starts or options.top > 1 or options.bound
    if needs_rounds or options.device.startswith("gpu") or options.seconds > NO_ROUNDS_SECONDS:
        return False
    graph = presolved.pinned.graph
    return graph.size <= SHORT_PATH_SIZE or len(graph.neighbours) > TABU_LEADS_FROM_DEGREE * graph.size


class Opening:
    """Of what presolve leaves."""

    def __init__(self, presolved: Presolved, monitor: Monitor, is_all: bool) -> None:
        self.is_all = is_all  # of the search
        self._presolved, self._monitor, self._graph = presolved, monitor, presolved.pinned.graph
        self._random, size = np.random.default_rng(presolved.key), self._graph.size
        if presolved.pinned not in _MAKERS:
            inputs = KernelInput(self._graph, None, int(strengths(self._graph)[0].max()))
            _MAKERS[presolved.pinned] = maker(inputs, best_structure(inputs))
        self._gains, self._work = _MAKERS[presolved.pinned](), workspace(size)
        self._rules, (base, span) = np.zeros(SEARCHES, TRAJECTORY), published_tenure(size)
        spans = np.where(TENURE_DIVISORS, size // TENURE_DIVISORS.clip(1) + 2, span)
        set_tenure(self._rules, size, np.where(TENURE_DIVISORS, 3, base), spans)
        self._rules["patience"] = PATIENCE * size
        self._score, self._side = UNFINISHED, self._random.integers(2, size=size, dtype=np.uint8)
        self._found_at: float | None = None  # of a best that the monitor does not have yet
        self._rate = 0.0  # moves a second

    def _search(self, moves: int) -> None:
        """At most so many moves. Searches are fewer rather than too short to run out of patience."""
        monitor, size, began = self._monitor, self._graph.size, self._monitor.elapsed()
        count = min(max(moves // (3 * PATIENCE * size), 1), SEARCHES)
        rules = self._rules[:count]
        rules["key"], rules["move_limit"] = keys(self._random, count), moves // count
        sides = self._side ^ (self._random.random((count, size)) < FLIPPED_SHARES[:count])
        results = Results(sides, np.empty(sides.shape, np.uint16), *np.full((2, count), [[UNFINISHED], [0]]))
        search_each(self._graph, self._gains, self._work, rules, results, monitor.control.stop)
        best, made, now = results.scores.argmax(), int(results.moves.sum()), monitor.elapsed()
        monitor.moves, self._rate = monitor.moves + made, made / max(now - began, 1e-6)
        if results.scores[best] > self._score:
            self._score, self._side, self._found_at = results.scores[best], sides[best], now

    def _offer(self) -> None:
        if self._found_at is not None:
            bits = self._presolved.from_remainder(self._presolved.pinned.widen(self._side))
            self._monitor.offer(bits, found_at=self._found_at)
            self._found_at = None

    def begin(self) -> "Opening":
        self._search(min(self._graph.size**2, MOST_MOVES))
        if not self.is_all or self._monitor.target is not None:
            self._offer()
        return self

    def best(self) -> Array | None:
        self._offer()
        return self._monitor.feasible_bits()

    def use_the_time(self) -> None:
        """To evaluate a solution exactly costs thousands of moves, so only a target makes it hurry."""
        control = self._monitor.control
        while (moves := int(self._rate * control.seconds_left())) > self._graph.size and not control.stop[0]:
            self._search(moves)
            if self._monitor.target is not None:
                self._offer()
        self._offer()
        control.end("time_limit")


def opening_for(presolved: Presolved, monitor: Monitor, needs_rounds: bool) -> Opening | None:
    if not presolved.options.tries_proofs or presolved.model.rows is not None or presolved.is_solved:
        return None
    is_all = not needs_rounds and _is_all_the_search(presolved)
    is_small = presolved.reduction.remainder.size <= SHORT_PATH_SIZE
    return Opening(presolved, monitor, is_all) if is_all or is_small else None
