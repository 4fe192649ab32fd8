"""Many runs, spread over the cores.

Kernels let go of the GIL, so each core gets a thread. A run that ends on the short path is mostly Python, so
a thread that has many of those ahead of it hands them to a process.
"""

import itertools
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace
from functools import partial

from .._result import Result
from ..core.control import Background
from ..core.log import log
from ..core.model import Model
from ..core.options import Options, usable_cores
from ..core.progress import progress_bar
from ..core.worker import Worker, WorkerDied, can_start_workers
from .job import Job
from .supervise import supervise

Run = tuple[Model, Options]

PROCESS_SECONDS = 1.0  # of short runs that must be left for each process, which takes about as long to start
JUDGED_RUNS = 8  # so many in a row must have ended on the short path
POLL_SECONDS = 0.05
CHUNK = 16  # runs that go to a process at once


def never_begun(model: Model, options: Options) -> Result:
    job = Job(model, options)
    job.control.interrupt()
    return job.finish()


def _in_turn(runs: list[Run]) -> list[Result]:
    return [supervise(Job(*run)) for run in runs]


class _Batch:
    """Threads that each take the next waiting run, until none is left."""

    def __init__(self, runs: Sequence[Run]) -> None:
        cores = runs[0][1].threads or usable_cores()
        self._thread_count = min(cores, len(runs))
        self._runs = [
            (model, replace(options, threads=cores // self._thread_count)) for model, options in runs
        ]
        self._waiting = iter(range(len(runs)))  # the numbers of the runs that no thread has taken
        self._running: set[Job] = set()
        self._ended: list[tuple[int, Result]] = []
        self._reported = 0  # of those that have ended
        self._threads: list[Background[None]] = []
        self._processes: list[Worker] = []
        self._deaths: list[str] = []  # warnings about processes, which the next run gives
        self._is_over = False
        self._lock = threading.Lock()

    def _run_here(self, number: int) -> bool:
        """Make a run on this thread. Return whether it ended on the short path."""
        job = Job(*self._runs[number])
        with self._lock:
            while self._deaths:
                job.control.warn(self._deaths.pop())
            if self._is_over:
                return False
            self._running.add(job)
        self._ended.append((number, supervise(job)))
        with self._lock:
            self._running.remove(job)
        return job.is_short

    def _run_in_a_process(self, sample: Run) -> None:
        """Hand the waiting runs to a new process, a chunk at a time.

        Whatever goes wrong there, such as a label that it cannot unpickle, is done again here.
        """
        with self._lock:
            if self._is_over:
                return
            process = Worker(OPENBLAS_NUM_THREADS="1")
            self._processes.append(process)

        def results_of(runs: list[Run]) -> list[Result]:
            try:
                return process.run(partial(_in_turn, runs)) or []
            except WorkerDied as error:
                self._deaths.append(f"a process of this batch {error}, so its runs were made without it")
            except Exception as error:
                log.info(f"A batch goes on without its process: {error}")
            return []

        is_working = bool(results_of([sample]))  # no run has to wait for it to start
        while is_working and (numbers := list(itertools.islice(self._waiting, CHUNK))):
            results = results_of([self._runs[number] for number in numbers])
            for number, result in zip(numbers, results):
                model = self._runs[number][0]
                for message in result.warnings[len(model.doubts) :]:  # those were given when it was read
                    log.warning(message)
                self._ended.append((number, replace(result, labels=model.labels)))
            for number in numbers[len(results) :]:
                self._run_here(number)
            is_working = bool(results)

    def _work(self, place: int) -> None:
        """Make runs as the thread in this place. All but the first may hand many short runs to a process."""
        may_leave = 0 < place < usable_cores() and can_start_workers()
        short_seconds: list[float] = []  # of the latest runs in a row that ended on the short path
        try:
            while not self._is_over and (number := next(self._waiting, None)) is not None:
                began = time.thread_time()
                if self._run_here(number):
                    short_seconds.append(time.thread_time() - began)
                else:
                    short_seconds.clear()
                if not may_leave or len(short_seconds) < JUDGED_RUNS:
                    continue
                seconds_ahead = (len(self._runs) - number) * sum(short_seconds) / len(short_seconds)
                if seconds_ahead > place * PROCESS_SECONDS:
                    may_leave = False
                    with suppress(OSError):  # a system that starts no process costs time, and no more
                        self._run_in_a_process(self._runs[number])
        except BaseException:
            self._end()
            raise

    def _end(self) -> None:
        with self._lock:
            self._is_over = True
            for job in self._running:
                job.control.interrupt()
            for process in self._processes:
                process.kill()

    def _follow(self, report: Callable[[int, Result], None]) -> None:
        """Start the threads, and report each run that ends.

        Ctrl-C may come between any two lines, and this may be called again after it.
        """
        while len(self._threads) < self._thread_count:
            self._threads.append(Background(partial(self._work, len(self._threads)), "gpu-ddts-batch"))
        is_done = False
        while not is_done:
            is_done = not wait(self._threads, POLL_SECONDS).not_done
            while self._reported < len(self._ended):
                report(*self._ended[self._reported])
                self._reported += 1
            if self._reported == len(self._runs):  # a process may still be starting
                self._end()
        for thread in self._threads:
            thread.result()

    def run(self, report: Callable[[int, Result], None]) -> bool:
        try:
            self._follow(report)
        except KeyboardInterrupt:
            self._end()
            self._follow(report)
            return False
        finally:
            self._end()
            for thread in self._threads:
                thread.join()
        return True


def solve_batch(runs: Sequence[Run], report: Callable[[int, Result], None], progress: bool | None) -> bool:
    """Report each run's number and result, on this thread. The `threads` of the options are for all together.

    Return False after Ctrl-C, which ends the runs that have begun, and begins no more.
    """
    if not runs:
        return True
    with progress_bar(len(runs), progress) as advance:

        def count_and_report(number: int, result: Result) -> None:
            report(number, result)
            advance()

        return _Batch(runs).run(count_and_report)
