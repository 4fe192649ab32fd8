"""Tabu searches on the run's own thread, with no pool and no plan, for runs that last milliseconds."""

from collections.abc import Callable, Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cpu_reference.support.graph import score
from cpu_reference.support.rules import TRAJECTORY
from cpu_reference.tabu.search import Results, search_each, workspace
from ..._terms import Array
from ...backends.contract import UNFINISHED
from ...backends.tabu.cpu import best_structure, maker
from ...backends.tabu.layout import tabu_input
from ...core.limits import SHORT_PATH_SIZE
from ...presolve.formulations.graph import reduced_graph
from ...presolve.graphs.adjacency import Pinned
from ...presolve.presolved.graph import PresolvedGraph
from ...search.plans.rules import keys, published_tenure, set_tenure
from ...search.plans.sizing import suits_tabu_best
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing

MOST_FIRST_MOVES = 5000  # of the first searches together, which otherwise make the square of the size
SEARCHES = 8  # in one call of the kernel
PATIENCE_PER_VERTEX = 2
# Each search starts from the best solution, with this share of its vertices flipped.
FLIPPED_SHARES = np.resize([1 / 2, 1 / 4, 1 / 4, 1 / 12], SEARCHES)[:, None]
# A search's tenure is 3 + rand(size / divisor). The divisor 0 stands for the published tenure.
TENURE_DIVISORS = np.resize([0, 10, 0, 20, 5], SEARCHES)

NO_ROUNDS_SECONDS = 0.03  # up to this limit, only a large sparse graph gains by rounds. The first takes 0.01

_MAKERS = WeakKeyDictionary[Pinned, Callable[[], Any]]()  # runs that share a set-up share a dense matrix too


def _first_rules(size: int) -> Array:
    rules = np.zeros(SEARCHES, TRAJECTORY)
    published_base, published_span = published_tenure(size)
    bases = np.where(TENURE_DIVISORS, 3, published_base)
    spans = np.where(TENURE_DIVISORS, size // TENURE_DIVISORS.clip(1) + 2, published_span)
    set_tenure(rules, size, bases, spans)
    rules["patience"] = PATIENCE_PER_VERTEX * size
    return rules


class _Searches:
    """Repeated tabu searches on the presolved graph, each from a perturbation of the best so far."""

    def __init__(self, presolved: PresolvedGraph, budget: Budget, seed: int) -> None:
        self._presolved = presolved
        self._control = budget.control
        self._random = np.random.default_rng(seed)
        with budget.extra_time():
            self._graph = presolved.pinned.graph
            if presolved.pinned not in _MAKERS:
                inputs = tabu_input(self._graph)
                _MAKERS[presolved.pinned] = maker(inputs, best_structure(inputs))
            self._gains = _MAKERS[presolved.pinned]()
            self._work = workspace(self._graph.size)
            self._rules = _first_rules(self._graph.size)
        self._best_score = UNFINISHED
        self._best = self._random.integers(2, size=self._graph.size, dtype=np.uint8)
        self._found_at: float | None = None  # of a best solution that the run has not been told of
        self._untold_moves = 0
        self._moves_per_second = 0.0

    def go_on_from(self, bits: Array) -> None:
        self._best = self._presolved.pinned.narrow(self._presolved.to_remainder(bits))
        self._best_score = score(self._graph, self._best)

    def search(self, moves: int) -> None:
        """Make at most so many moves.

        The searches are fewer, rather than too short to run out of patience.
        """
        size = self._graph.size
        began = self._control.clock.seconds()
        count = min(max(moves // (3 * PATIENCE_PER_VERTEX * size), 1), SEARCHES)
        rules = self._rules[:count]
        rules["key"] = keys(self._random, count)
        rules["move_limit"] = moves // count
        sides = self._best ^ (self._random.random((count, size)) < FLIPPED_SHARES[:count])
        results = Results(
            sides, np.empty(sides.shape, np.uint16), np.full(count, UNFINISHED), np.zeros(count, np.int64)
        )
        search_each(self._graph, self._gains, self._work, rules, results, self._control.stop)

        now = self._control.clock.seconds()
        made = int(results.moves.sum())
        self._untold_moves += made
        self._moves_per_second = made / max(now - began, 1e-6)
        winner = results.scores.argmax()
        if results.scores[winner] > self._best_score:
            self._best_score = results.scores[winner]
            self._best = sides[winner]
            self._found_at = now

    def search_briefly(self) -> None:
        self.search(min(self._graph.size**2, MOST_FIRST_MOVES))

    def affordable_moves(self) -> int:
        """Return the moves that fit into the time left, or 0 if they are too few for another search."""
        moves = int(self._moves_per_second * self._control.seconds_left())
        return moves if moves > self._graph.size and not self._control.stop[0] else 0

    def news(self) -> Finding:
        """Return what has been found and done since the last call."""
        finding = Finding(method="search", found_at=self._found_at, moves=self._untold_moves)
        if self._found_at is not None:
            bits = self._presolved.from_remainder(self._presolved.pinned.widen(self._best))
            finding = finding._replace(solution=bits)
        self._found_at = None
        self._untold_moves = 0
        return finding


def _may_open(presolved: PresolvedGraph) -> bool:
    """A run that must be repeatable has no opening."""
    return presolved.options.tries_proofs and not presolved.is_solved


class TabuOpening(Subsolver[PresolvedGraph]):
    """A few short tabu searches on a small presolved graph, which give the exact methods a cut to beat."""

    name = "tabu opening"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedGraph) -> bool:
        return _may_open(presolved) and presolved.reduction.remainder.size <= SHORT_PATH_SIZE

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        searches = _Searches(presolved, budget, presolved.key)
        searches.search_briefly()
        yield searches.news()


class TabuWithoutRounds(Subsolver[PresolvedGraph]):
    """Tabu searches until the time is up, in a run that is too short to pay for setting up rounds."""

    name = "tabu without rounds"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedGraph) -> bool:
        options = presolved.options
        if options.needs_rounds or options.seconds > NO_ROUNDS_SECONDS or not _may_open(presolved):
            return False
        graph = presolved.pinned.graph
        return graph.size <= SHORT_PATH_SIZE or suits_tabu_best(graph)

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        """To evaluate a solution exactly costs thousands of moves, so only a target makes it report early."""
        searches = _Searches(presolved, budget, presolved.key + 1)
        incumbent = budget.incumbent()
        if incumbent is not None:
            searches.go_on_from(incumbent)
        searches.search_briefly()
        while True:
            if presolved.options.target is not None:
                yield searches.news()
            moves = searches.affordable_moves()
            if not moves:
                break
            searches.search(moves)
        yield searches.news()
        budget.control.end("time_limit")
        budget.warn_of_rounding(reduced_graph(presolved))
