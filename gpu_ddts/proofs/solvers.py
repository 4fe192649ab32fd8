"""Both methods as exact solvers of a run: a brief attempt before the search, and a long one beside it."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE
from .._terms import Array
from ..core import integers as integer
from ..core.cores import Cores
from ..core.rational import Exact
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.presolved import Presolved
from ..presolve.graphs.edges import Edges, connected_groups
from . import branch_and_bound, variable_elimination
from .exact_graph import exact_edges, in_64_bits
from .parts import best_cuts, least_seconds
from .task import MAX_BYTES, OutOfReach, Ranked, Task
from .warm_ups import warm_up_proofs

BRIEF_SECONDS, BRIEF_SHARE = 0.03, 0.25  # the second is of the time limit
BRIEF_SIZE = (
    512  # vertices that presolve leaves. A larger graph is judged only once the search has had a start
)
HEAD_START_SECONDS, HEAD_START_FACTOR = 0.05, 5  # the second is of the time that one elimination order takes
MAX_EDGES = 1 << 18
TERM_SECONDS = 1e-6  # in exact arithmetic
UNASKED_SHARE, UNASKED_SECONDS = 0.8, 600  # of the time left, and in all, that a forecast may reach
ASKED_FACTOR = 20  # with `prove`, it may be so many times the time left, since it can be far off
METHOD = "exact"
LISTED_BYTES = 24  # for each vertex of each solution, while the list is made


def _flipped(edges: Edges, sides: Array, key: int) -> Iterator[Array]:
    """Each solution with its components flipped in every way, from a random one on. The last vertex stays."""
    component, count = connected_groups(edges, np.zeros(edges.size, np.uint64))
    free, first = np.delete(np.arange(count), component[-1]), np.zeros(count, np.uint8)
    if count > 1:
        first[free] = np.random.default_rng(key).integers(2, size=len(free))
    for side in sides:
        for number in range(1 << min(len(free), 62)):
            flips = first.copy()
            flips[[free[bit] for bit in range(number.bit_length()) if number >> bit & 1]] ^= 1
            yield side ^ side[-1] ^ flips[component]


def _in_exact_order(exact: Edges, ranked: Ranked, slack: int, task: Task) -> Array:
    """The solutions. Only those within the slack of each other have to be evaluated."""
    runs = np.append(0, np.cumsum(np.diff(ranked.losses) > slack))
    keys = [(run, 0) for run in runs.tolist()]
    for row in np.flatnonzero(np.bincount(runs)[runs] > 1):
        side = ranked.sides[row]
        keys[row] = keys[row][0], -exact.weights[side[exact.tails] != side[exact.heads]].sum()
        task.check()
    return ranked.sides[sorted(range(len(keys)), key=keys.__getitem__)]


def _of_the_whole(presolved: Presolved, known: Array | None, task: Task) -> Finding:
    """Presolve keeps only one optimum, and only of the rounded weights."""
    model, top = presolved.model, presolved.options.top
    task.check(TERM_SECONDS * len(model.terms.weights))
    if presolved.encoding.exact:
        exact = edges = presolved.encoding.edges._replace(size=model.size + (model.kind != "maxcut"))
    else:
        edges, slack = in_64_bits(exact := exact_edges(model))
        task = replace(task, slack=slack)
    start = None if known is None else np.append(known, np.uint8(0))[: edges.size]
    count = wanted = top + (top > 1)  # one more tells whether an optimum is left out
    while LISTED_BYTES * count * edges.size <= MAX_BYTES:
        ranked = best_cuts(edges, start, replace(task, count=count))
        sides = _in_exact_order(exact, ranked, task.slack, task) if task.slack else ranked.sides
        listed = (side[: model.size] for side in _flipped(edges, sides[:count], task.key))
        if (integers := model.integers) is not None and top > 1:  # several patterns can be one value
            listed = (own for own in listed if (integer.to_bits(integers, model.values(own)) == own).all())
        best = [own ^ presolved.coin * (model.kind == "maxcut") for own in itertools.islice(listed, wanted)]
        if len(best) == wanted or len(sides) < count:
            return Finding(best[0], True, ranking=best, method=METHOD)
        count *= 4
    raise OutOfReach


def _of_the_remainder(presolved: Presolved, known: Array | None, task: Task) -> Finding:
    remainder = presolved.reduction.remainder
    sides = best_cuts(remainder, None if known is None else presolved.to_remainder(known), task).sides
    best = presolved.from_remainder(next(_flipped(remainder, sides, task.key)))
    return Finding(best, presolved.encoding.exact, method=METHOD)


Attempt = Callable[[Presolved, Array | None, Task], Finding]


def _attempts(presolved: Presolved, is_last: bool) -> list[Attempt]:
    """In the order of what they prove. What does not prove all that was asked is left to the last."""
    model, options = presolved.model, presolved.options
    if not options.tries_proofs or presolved.is_tiny or presolved.rows is not None:
        return []
    is_enough = presolved.encoding.exact and options.top == 1
    fits = model.rows is None and model.size < MAX_SIZE and len(model.terms.weights) <= MAX_EDGES
    attempts: list[Attempt] = [_of_the_whole] if fits and not is_enough else []
    is_of_use = is_enough or (is_last and model.rows is None and (options.top == 1 or options.prove))
    is_left = 0 < len(presolved.reduction.remainder.weights) <= MAX_EDGES
    return attempts + [_of_the_remainder] * (is_of_use and is_left)


def _findings(presolved: Presolved, budget: Budget, task: Task, is_last: bool) -> Iterator[Finding]:
    for attempt in _attempts(presolved, is_last):
        with suppress(OutOfReach):
            task.check(least_seconds(presolved.reduction.remainder))
            yield attempt(presolved, budget.best(), task)
            return


class BriefProof:
    def work(self, presolved: Presolved) -> float | None:
        is_wanted = _attempts(presolved, False) and presolved.reduction.remainder.size <= BRIEF_SIZE
        return 0 if is_wanted else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        control, remainder = budget.control, presolved.reduction.remainder
        seconds = min(BRIEF_SECONDS, BRIEF_SHARE * control.seconds_left())
        if presolved.is_solved:  # no search will follow
            yield Finding(solution=presolved.from_remainder(np.zeros(remainder.size, np.uint8)))
            seconds = max(min(UNASKED_SHARE * control.seconds_left(), UNASKED_SECONDS), seconds)
        end, stop = control.clock.seconds() + seconds, control.stop
        task = Task(
            1, 0, presolved.key, lambda: 0 if stop[0] else end - control.clock.seconds(), stop, Cores(1)
        )
        yield from _findings(presolved, budget, task, False)


class LongProof:
    def work(self, presolved: Presolved) -> float | None:
        is_wanted = _attempts(presolved, True) and not presolved.is_solved
        return math.inf if is_wanted and least_seconds(presolved.reduction.remainder) < math.inf else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        warm_up_proofs(presolved.reduction.remainder)
        return self._beside(presolved, budget)

    def _beside(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        """A better cut makes a smaller tree, so a small graph gets another attempt after each."""
        control, options, remainder = budget.control, presolved.options, presolved.reduction.remainder

        def seconds_left() -> float:
            left = 0 if budget.is_called_off() else control.seconds_left()
            return ASKED_FACTOR * left if options.prove else min(UNASKED_SHARE * left, UNASKED_SECONDS)

        stop = control.stop if options.rounds is None else budget.stop
        task = Task(1, 0, presolved.key, seconds_left, stop, control.cores, budget.forecast)
        pause = max(HEAD_START_SECONDS, HEAD_START_FACTOR * variable_elimination.ordering_seconds(remainder))
        tried: Exact | None = None  # the objective that the last attempt began from
        while not budget.wait(pause):
            known, is_last = budget.best(), budget.search_ended.is_set()
            if known is not None and tried != (tried := presolved.model.value(known)):
                yield from _findings(presolved, budget, task, True)
            if is_last or (known is not None and remainder.size > branch_and_bound.MAX_SIZE):
                return
            pause *= 2
