"""What runs on a worker: an island of search, and the tasks that exchange elites with it."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace

import numpy as np
from distributed import get_worker

from cpu_reference.jit import Array

from .._options import Options
from .._run.local import default_starts, first_state, searching
from .._run.warm_up import warm_up
from ..backends.devices import choose_device
from ..presolve.adjacency import Pinned
from ..search.loop import State
from ..search.pool import Pool

MIGRANTS = 4
IDLE_SECONDS = 30.0  # an island whose client has not asked for this long takes it for gone, and ends

_islands: dict[tuple[str, str], "_Island"] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Report:
    elites: Pool
    rounds: int
    moves: int
    sweeps: int
    starts: int
    finished: bool


class _Island:
    """It searches on without a pause, on threads of its own. Dask tasks only visit it."""

    def __init__(self, key: tuple[str, str], pinned: Pinned, options: Options, migrants: Pool) -> None:
        device = choose_device(options.device)
        self.starts, self.stop = options.starts or default_starts(options, device), np.zeros(1, np.uint8)
        self._key = key
        self._inbox: list[Pool] = []
        assert options.seed is not None
        warm = (migrants.scores, migrants.sides) if len(migrants) else None
        self._state = first_state(pinned, options.strategy, options.seed, warm)
        self._best, self._work = Pool.empty(pinned.graph.size, migrants.symmetric), (0, 0)
        self._watchdog = threading.Timer(IDLE_SECONDS, self.close)
        with ExitStack() as stack:
            search = stack.enter_context(searching(pinned, options, self.starts, device, self.stop))(
                self._state, self
            )
            resources = stack.pop_all()

        def work() -> None:
            with resources:
                search.run(options.rounds)
                search.wind_down()

        runner = ThreadPoolExecutor(1, "gpu-ddts-island")
        self._outcome = runner.submit(work)
        runner.shutdown(wait=False)

    def found(self, score: int, side: Array, settled: bool) -> None:
        self._best, _ = self._best.admit(np.array([score]), side[None], 1)

    def worked(self, moves: int, sweeps: int) -> None:
        self._work = moves, sweeps

    def reached(self, snapshot: Callable[[], State]) -> None:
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
        return Report(elites, self._state.rounds, *self._work, self.starts, finished)

    def close(self) -> None:
        self._watchdog.cancel()
        self.stop[0] = 1
        _islands.pop(self._key, None)


def get_ready(device: str) -> None:
    """Compile what this worker needs."""
    warm_up()
    choose_device(device)


def visit(run: str, pinned: Pinned, options: Options, migrants: Pool, seconds: float) -> Report:
    """Give elites to this worker's island, which the first visit starts, and take its own after a while."""
    worker = get_worker()
    key = run, worker.address
    with _lock:
        if key not in _islands:
            warm_up()
            _islands[key] = _Island(
                key, pinned, replace(options, threads=options.threads or worker.state.nthreads), migrants
            )
        island = _islands[key]
    return island.visit(migrants, seconds)


def close(run: str) -> None:
    for key, island in list(_islands.items()):
        if key[0] == run:
            island.close()
