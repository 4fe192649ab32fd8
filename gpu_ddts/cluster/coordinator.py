"""The client's side of a cluster run: visit each worker's island in turn, and pass the best elites around."""

import asyncio
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import DeviceError, InputError
from ..core.control import Control
from ..core.log import log
from ..core.options import Options
from ..presolve.search_problems.base import SearchProblem
from ..search.engine.loop import Observer
from ..search.engine.state import State, first_state
from ..search.population.pool import Pool, warm_up_pool

try:
    import distributed

    from . import island
except ImportError:
    raise DeviceError("a scheduler needs Dask: install gpu-ddts with its cluster extra") from None


CONNECT_SECONDS = 10
SILENCE_SECONDS = 10  # without an answer from the scheduler, after which it counts as lost
FIRST_VISIT_SECONDS, LONGEST_VISIT_SECONDS = 0.05, 0.5
POLL_SECONDS = 0.02
CLOSING_SECONDS = 0.6  # an island closes after the visit that is under way
ROLL_CALL_SECONDS = 0.5
ELITES = 16
LARGE_BYTES = 1 << 20


class Coordinator:
    name = "cluster"

    def __init__(self, client: Any, options: Options, control: Control) -> None:
        self._client, self._control, self._run = client, control, secrets.token_hex(8)
        self.starts = options.starts or 0
        self._sent: Any = None  # a future of the presolved problem, on the workers
        self._ready: set[str] = set()  # the workers that have it
        self._visits: dict[str, Any] = {}  # by worker address
        self._reports: dict[str, island.Report] = {}
        self._numbers: dict[str, int] = {}
        self._roll_call: Any = None
        self._roll_called = self._heard = time.monotonic()
        self._workers: list[str] = []
        self._failed: set[str] = set()
        self._best_arm = ""  # the one that found the best elite

    def release(self) -> None:
        """The islands hold the devices."""

    def _take_roll(self) -> None:
        """Ask who is there without blocking, since a lost scheduler may never answer."""
        now = time.monotonic()
        if self._roll_call is not None and self._roll_call.done():
            self._workers, self._heard, self._roll_call = sorted(self._roll_call.result()), now, None
            for worker in self._ready.difference(self._workers):
                self._control.warn(f"the worker {worker} was lost, and the others went on without it")
                self._ready.remove(worker)
        if self._client.status != "running" or now - self._heard > SILENCE_SECONDS:
            raise ConnectionError("it does not answer")
        if self._roll_call is None and (now - self._roll_called > ROLL_CALL_SECONDS or not self._workers):
            asking = self._client.scheduler.ncores_running()
            self._roll_call = asyncio.run_coroutine_threadsafe(asking, self._client.loop.asyncio_loop)
            self._roll_called = now

    def _submit(self, worker: str, function: Any, *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, workers=[worker], pure=False)

    def _send(self, problem: SearchProblem) -> None:
        """As data, since Dask warns of a large task. One worker gets it, and each other fetches it to get
        ready. It is sent again if every worker that had it died."""
        if self._workers and (self._sent is None or self._sent.status in ("lost", "cancelled", "error")):
            with suppress(TimeoutError):  # the last worker has just gone
                (self._sent,) = self._client.scatter([problem], hash=False, timeout=1)

    def _prepare_workers(self, problem: SearchProblem, options: Options) -> None:
        """Wait for the first worker, and until those that are there have compiled their kernels."""
        tasks: dict[str, Any] = {}
        announced = False
        while not self._control.stop[0]:
            self._take_roll()
            self._send(problem)
            tasks = {
                worker: tasks.get(worker)
                or self._submit(worker, island.get_ready, self._run, self._sent, options)
                for worker in (self._workers if self._sent else ())
            }
            if tasks and all(task.done() for task in tasks.values()):
                break
            if not tasks and not announced and self._heard > self._roll_called:
                announced = True
                log.info("Waiting for a worker to join the cluster.")
            time.sleep(POLL_SECONDS)
        for task in tasks.values():
            if task.status == "error":
                raise DeviceError(f"a worker cannot search: {task.exception()}")
        self._ready.update(tasks)

    def _collect(self, pool: Pool) -> Pool | None:
        """With the elites of the reports that have come, or None if none has."""
        has_news = False
        for worker, visit in list(self._visits.items()):
            if visit.status == "finished":
                with suppress(TimeoutError):  # the worker died between finishing and handing over
                    answer = visit.result(timeout=1)
                    self._ready = self._ready | {worker} if answer else self._ready - {worker}
                    if isinstance(answer, island.Report):
                        self._reports[worker] = answer
                        if len(answer.elites) and (answer.elites.scores[0] > pool.scores[:1]).all():
                            self._best_arm = answer.best_arm
                        pool, _ = pool.admit(answer.elites.scores, answer.elites.sides, ELITES)
                        has_news = True
            elif visit.status == "error" and not isinstance(visit.exception(), distributed.KilledWorker):
                self._control.warn(f"a worker failed and is left out: {visit.exception()}")
                self._failed.add(worker)
            elif not visit.done() and worker in self._workers:
                continue
            del self._visits[worker]
        return pool if has_news else None

    def _report(
        self, problem: SearchProblem, options: Options, before: State, pool: Pool, observer: Observer
    ) -> None:
        """The islands cannot be resumed, so the state is that of a new search from their elites."""
        warm = (pool.scores, pool.sides) if pool else None
        state = first_state(problem, options.strategy, before.seed, warm)
        for name in ("rounds", "moves", "sweeps"):
            setattr(state, name, sum(getattr(part, name) for part in (before, *self._reports.values())))
        self.starts = self.starts or max((report.starts for report in self._reports.values()), default=0)
        if len(pool):
            observer.found(int(pool.scores[0]), pool.sides[0], self._best_arm, settled=True)
        observer.reached(state)
        observer.worked(state.moves, state.sweeps)

    def _exchange(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        pool = state.strategy.elites
        self._report(problem, options, state, pool, observer)
        while not self._control.stop[0]:
            self._take_roll()
            if (collected := self._collect(pool)) is not None:
                pool = collected
                self._report(problem, options, state, pool, observer)
            able = [worker for worker in self._workers if worker not in self._failed]
            busy = [w for w in able if w not in self._reports or not self._reports[w].finished]
            if self._workers and not busy:
                self._control.end("rounds" if able else "device_error")
            for worker in busy:
                if worker in self._visits:
                    continue
                if worker in self._ready:
                    arguments = (
                        self._island_options(options, worker, state),
                        self._migrants(pool),
                        self._visit_seconds(),
                    )
                    self._visits[worker] = self._submit(worker, island.visit, self._run, *arguments)
                else:
                    self._send(problem)
                    self._visits[worker] = self._submit(
                        worker, island.get_ready, self._run, self._sent, options
                    )
            time.sleep(POLL_SECONDS)

    def _migrants(self, pool: Pool) -> Any:
        """Large ones travel as data too."""
        return pool if pool.sides.nbytes < LARGE_BYTES else self._client.scatter([pool], hash=False)[0]

    def _visit_seconds(self) -> float:
        """Short at first, to answer early, and at the end, to bring the last results home in time."""
        wanted = min(max(self._control.clock.seconds() / 10, FIRST_VISIT_SECONDS), LONGEST_VISIT_SECONDS)
        return max(min(wanted, self._control.seconds_left() - 4 * POLL_SECONDS), POLL_SECONDS)

    def _island_options(self, options: Options, worker: str, before: State) -> Options:
        number = self._numbers.setdefault(worker, len(self._numbers))
        seed = np.random.SeedSequence([number, before.rounds, before.seed]).generate_state(1, np.uint64)[0]
        left = max(self._control.seconds_left() - 8 * POLL_SECONDS, POLL_SECONDS)
        return replace(options, seed=int(seed), time_limit=left)

    def _close_islands(self) -> None:
        """Wait until they have stopped, but not for a worker that is busy with something else."""
        workers = (self._ready | self._visits.keys()).intersection(self._workers)
        closings = [self._submit(worker, island.close, self._run) for worker in workers]
        distributed.fire_and_forget(closings)
        end = time.monotonic() + CLOSING_SECONDS
        while not all(closing.done() for closing in closings) and time.monotonic() < end:
            time.sleep(POLL_SECONDS)

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        self._heard = time.monotonic()  # presolve may have taken long
        try:
            with self._control.clock.paused():
                warm_up_pool()
                self._prepare_workers(problem, options)
            self._exchange(problem, options, state, observer)
            self._close_islands()
        except Exception as error:  # Dask reports a lost scheduler through many unrelated classes
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            self._control.warn(f"the scheduler was lost ({error}); the result is the best found before that")
            self._control.end("scheduler_lost")
        for report in self._reports.values():
            observer.statistics.add_work(report.statistics)


@contextmanager
def connected(scheduler: Any, options: Options, control: Control) -> Iterator[Coordinator]:
    """A client that the caller passed stays open."""
    if not isinstance(scheduler, str | distributed.Client):
        raise InputError(f"the scheduler must be an address or a distributed.Client, not {scheduler!r}")
    with ExitStack() as stack:
        try:
            client = scheduler
            if isinstance(scheduler, str):
                client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
                stack.callback(_close, client)
        except (OSError, ValueError) as error:
            raise DeviceError(f"cannot use the scheduler {scheduler}: {error}") from None
        yield Coordinator(client, options, control)


def _close(client: Any) -> None:
    with suppress(Exception):  # the result is in hand, and a lost scheduler cannot be told
        client.close(timeout=1)
