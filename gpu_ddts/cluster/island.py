"""What runs on a worker: an island of search, and the tasks that exchange elites with it."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from distributed import get_worker

from .._terms import Array
from ..core.control import Background, Control
from ..core.options import Options
from ..core.statistics import Row, Statistics
from ..presolve.search_problems.base import SearchProblem
from ..search.engine.local import LocalSearcher
from ..search.engine.preparation import prepared
from ..search.engine.state import State, first_state
from ..search.population.pool import Pool

MIGRANTS = 8
MOST_KEPT = 64  # problems that wait for their islands, in one process
IDLE_SECONDS = 30.0  # an island whose client has not asked for this long takes it for gone, and ends

_islands: dict[tuple[str, str], "_Island"] = {}
_problems: dict[tuple[str, str], SearchProblem] = {}  # of islands that have not begun
_lock = threading.Lock()


@dataclass(frozen=True)
class Report:
    """What an island has found and done so far."""

    elites: Pool
    rounds: int
    moves: int
    sweeps: int
    starts: int
    finished: bool
    best_arm: str  # the one that found its best solution
    statistics: list[Row]


class _Island:
    """It searches on without a pause, on threads of its own. Dask tasks only visit it."""

    def __init__(
        self, key: tuple[str, str], problem: SearchProblem, options: Options, migrants: Pool
    ) -> None:
        self._key, self._control = key, Control(options.seconds, options.threads)
        self._searcher = LocalSearcher(options, self._control, is_part=True)
        self._inbox: list[Pool] = []
        self._best_arm = ""
        self.statistics = Statistics()
        assert options.seed is not None
        warm = (migrants.scores, migrants.sides) if len(migrants) else None
        self._state = first_state(problem, options.strategy, options.seed, warm)
        self._best, self._work = Pool.empty(problem.size, migrants.symmetric), (0, 0)
        self._watchdog = threading.Timer(IDLE_SECONDS, self.close)
        self._control.clock.start()
        search = partial(self._searcher.search, problem, options, self._state, self)
        self._outcome = Background(search, "gpu-ddts-island")

    def found(self, score: int, side: Array, arm: str, settled: bool) -> None:
        self._best, admitted = self._best.admit(np.array([score]), side[None], 1)
        if len(admitted):
            self._best_arm = arm

    def worked(self, moves: int, sweeps: int) -> None:
        self._work = moves, sweeps

    def reached(self, state: State) -> None:
        while self._inbox:
            migrants = self._inbox.pop()
            self._state.strategy.adopt(migrants.scores, migrants.sides)

    def visit(self, migrants: Pool, seconds: float) -> Report:
        self._watchdog.cancel()
        self._watchdog = threading.Timer(IDLE_SECONDS, self.close)
        self._watchdog.daemon = True
        self._watchdog.start()
        self._inbox[:] = [migrants] if len(migrants) else []
        with suppress(TimeoutError):
            self._outcome.result(seconds)
        finished, own = self._outcome.done(), self._state.strategy.elites
        elites, _ = own.admit(self._best.scores, self._best.sides, MIGRANTS)
        work = self._state.rounds, *self._work, self._searcher.starts
        return Report(elites, *work, finished, self._best_arm, self.statistics.rows())

    def close(self) -> None:
        self._watchdog.cancel()
        self._control.end("closed")
        _islands.pop(self._key, None)
        self._outcome.join()


def get_ready(run: str, problem: SearchProblem, options: Options) -> bool:
    """Keep the problem for this worker's island, and compile what it needs. Dask would drop its own copy
    between two tasks, and send it again for the next."""
    worker = get_worker()
    with _lock:
        _problems[run, worker.address] = problem
        while len(_problems) > MOST_KEPT:  # those of clients that died before their first visit
            del _problems[next(iter(_problems))]
    prepared(problem, replace(options, threads=options.threads or worker.state.nthreads))
    return True


def visit(run: str, options: Options, migrants: Pool, seconds: float) -> Report | None:
    """Give elites to this worker's island, which the first visit starts, and take its own after a while.
    Return None if the worker has to `get_ready` first."""
    worker = get_worker()
    key = run, worker.address
    with _lock:
        if key in _problems:
            own = replace(options, threads=options.threads or worker.state.nthreads)
            _islands[key] = _Island(key, _problems.pop(key), own, migrants)
        island = _islands.get(key)
    return island.visit(migrants, seconds) if island else None


def close(run: str) -> None:
    for key, island in list(_islands.items()):
        if key[0] == run:
            island.close()
    with _lock:
        for key in [key for key in _problems if key[0] == run]:
            del _problems[key]
