"""The client's side of a cluster run: visit each worker's island in turn, and pass the best elites around."""

import asyncio
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cpu_reference.jit import Array

from .._errors import DeviceError, InputError
from .._log import log
from .._options import Options
from .._run.monitor import Monitor
from ..search.pool import Pool

try:
    import distributed

    from . import island
except ImportError:
    raise DeviceError("a scheduler needs Dask: install gpu-ddts with its cluster extra") from None

if TYPE_CHECKING:
    from .._run.job import Job

CONNECT_SECONDS = 10
SILENCE_SECONDS = 10  # without an answer from the scheduler, after which it counts as lost
FIRST_VISIT_SECONDS, LONGEST_VISIT_SECONDS = 0.05, 0.5
POLL_SECONDS = 0.02
ROLL_CALL_SECONDS = 0.5
ELITES = 8


class Coordinator:
    def __init__(self, client: Any, monitor: Monitor) -> None:
        self._client, self._monitor, self._run = client, monitor, secrets.token_hex(8)
        self._visits: dict[str, Any] = {}  # by worker address
        self._reports: dict[str, island.Report] = {}
        self._numbers: dict[str, int] = {}
        self._roll_call: Any = None
        self._roll_called = self._heard = time.monotonic()
        self._workers: list[str] = []
        self._failed: set[str] = set()

    def _take_roll(self) -> None:
        """Ask who is there without blocking, since a lost scheduler may never answer."""
        now = time.monotonic()
        if self._roll_call is not None and self._roll_call.done():
            self._workers, self._heard, self._roll_call = sorted(self._roll_call.result()), now, None
        if self._client.status != "running" or now - self._heard > SILENCE_SECONDS:
            raise ConnectionError("it does not answer")
        if self._roll_call is None and (now - self._roll_called > ROLL_CALL_SECONDS or not self._workers):
            asking = self._client.scheduler.ncores_running()
            self._roll_call = asyncio.run_coroutine_threadsafe(asking, self._client.loop.asyncio_loop)
            self._roll_called = now

    def _submit(self, worker: str, function: Any, *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, workers=[worker], pure=False)

    def prepare_workers(self, device: str) -> None:
        """Wait for the first worker, and until those that are there have compiled their kernels."""
        tasks: dict[str, Any] = {}
        announced = False
        while not self._monitor.stop[0]:
            self._take_roll()
            tasks = {w: tasks.get(w) or self._submit(w, island.get_ready, device) for w in self._workers}
            if tasks and all(task.done() for task in tasks.values()):
                break
            if not tasks and not announced and self._heard > self._roll_called:
                announced = True
                log.info("Waiting for a worker to join the cluster.")
            time.sleep(POLL_SECONDS)
        for task in tasks.values():
            if task.status == "error":
                raise DeviceError(f"a worker cannot search: {task.exception()}")

    def _collect(self, job: "Job", pool: Pool) -> Pool:
        for worker, visit in list(self._visits.items()):
            if visit.status == "finished":
                with suppress(TimeoutError):  # the worker died between finishing and handing over
                    report = self._reports[worker] = visit.result(timeout=1)
                    pool, _ = pool.admit(report.elites.scores, report.elites.sides, ELITES)
            elif visit.status == "error" and not isinstance(visit.exception(), distributed.KilledWorker):
                job.warn(f"a worker failed and is left out: {visit.exception()}")
                self._failed.add(worker)
            elif not visit.done() and worker in self._workers:
                continue
            del self._visits[worker]
        if len(pool):
            job.found(int(pool.scores[0]), pool.sides[0], True)
        return pool

    def _exchange(self, job: "Job", pool: Pool) -> Iterator[Pool]:
        monitor, before = self._monitor, (job.monitor.rounds, job.monitor.moves, job.monitor.sweeps)
        # A task rather than scattered data: if every worker that holds it dies, the scheduler still has it.
        problem = self._client.submit(_same, job.prepared.pinned, pure=False)
        while not monitor.stop[0]:
            self._take_roll()
            pool = self._collect(job, pool)
            reports = self._reports.values()
            monitor.rounds = before[0] + sum(report.rounds for report in reports)
            job.worked(before[1] + sum(r.moves for r in reports), before[2] + sum(r.sweeps for r in reports))
            job.starts = job.starts or max((report.starts for report in reports), default=0)
            yield pool
            able = [worker for worker in self._workers if worker not in self._failed]
            busy = [w for w in able if w not in self._reports or not self._reports[w].finished]
            if self._workers and not busy:
                monitor.end("rounds" if able else "device_error")
            seconds = self._visit_seconds(job.options.seconds)
            for worker in busy:
                if worker not in self._visits:
                    options = self._island_options(job, worker, before[0])
                    self._visits[worker] = self._submit(
                        worker, island.visit, self._run, problem, options, pool, seconds
                    )
            time.sleep(POLL_SECONDS)

    def _visit_seconds(self, time_limit: float) -> float:
        """Short at first, to answer early, and at the end, to bring the last results home in time."""
        spent = self._monitor.own_seconds()
        wanted = min(max(spent / 10, FIRST_VISIT_SECONDS), LONGEST_VISIT_SECONDS)
        return max(min(wanted, time_limit - spent - 4 * POLL_SECONDS), POLL_SECONDS)

    def _island_options(self, job: "Job", worker: str, earlier_rounds: int) -> Options:
        number = self._numbers.setdefault(worker, len(self._numbers))
        seed = np.random.SeedSequence([number, earlier_rounds, job.seed]).generate_state(1, np.uint64)[0]
        return replace(job.options, seed=int(seed))

    def search(self, job: "Job", warm: tuple[Array, Array] | None) -> None:
        graph = job.prepared.pinned.graph
        pool = Pool.empty(graph.size, not graph.field.any())
        pool = pool if warm is None else pool.admit(*warm, ELITES)[0]
        try:
            for latest in self._exchange(job, pool):
                pool = latest
            for worker in self._numbers.keys() & self._workers:
                distributed.fire_and_forget(self._submit(worker, island.close, self._run))
        except Exception as error:  # Dask reports a lost scheduler through many unrelated classes
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            job.warn(f"the scheduler was lost ({error}); the result is the best found before that")
            self._monitor.end("scheduler_lost")
        job.keep_elites(pool.sides)


def _same(value: Any) -> Any:
    return value


@contextmanager
def connected(scheduler: Any, options: Options, monitor: Monitor) -> Iterator[Coordinator]:
    """A client that the caller passed stays open."""
    if not isinstance(scheduler, str | distributed.Client):
        raise InputError(f"the scheduler must be an address or a distributed.Client, not {scheduler!r}")
    with ExitStack() as stack:
        try:
            client = scheduler
            if isinstance(scheduler, str):
                client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
                stack.callback(_close, client)
            coordinator = Coordinator(client, monitor)
            coordinator.prepare_workers(options.device)
        except (OSError, ValueError) as error:
            raise DeviceError(f"cannot use the scheduler {scheduler}: {error}") from None
        yield coordinator


def _close(client: Any) -> None:
    with suppress(Exception):  # the result is in hand, and a lost scheduler cannot be told
        client.close(timeout=1)
