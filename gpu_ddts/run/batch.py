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
JUDGED_RUNS = 8  # in a row that ended on the short path
POLL_SECONDS = 0.05
CHUNK = 16  # runs that go to a process at once


def never_begun(model: Model, options: Options) -> Result:
    job = Job(model, options)
    job.control.interrupt()
    return job.finish()


def _in_turn(runs: list[Run]) -> list[Result]:
    return [supervise(Job(*run)) for run in runs]


class _Batch:
    def __init__(self, runs: Sequence[Run]) -> None:
        cores = runs[0][1].threads or usable_cores()
        self._threads = min(cores, len(runs))
        self._runs = [(model, replace(own, threads=cores // self._threads)) for model, own in runs]
        self._waiting, self._running, self._processes = iter(range(len(runs))), set[Job](), list[Worker]()
        self._outcomes, self._ended, self._reported = list[Background[None]](), list[tuple[int, Result]](), 0
        self._is_over, self._lock = False, threading.Lock()
        self._deaths: list[str] = []  # warnings about processes, which the next run gives

    def _run_here(self, number: int) -> bool:
        """Whether it ended on the short path."""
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
        """Whatever goes wrong there, such as a label that it cannot unpickle, is done again here."""
        with self._lock:
            if self._is_over:
                return
            self._processes.append(process := Worker(OPENBLAS_NUM_THREADS="1"))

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
        streak, seconds, may_leave = 0, 0.0, 0 < place < usable_cores() and can_start_workers()
        try:
            while not self._is_over and (number := next(self._waiting, None)) is not None:
                began = time.thread_time()
                is_short = self._run_here(number)
                streak, seconds = (streak + 1, seconds + time.thread_time() - began) if is_short else (0, 0.0)
                ahead = (len(self._runs) - number) * seconds / max(streak, 1)
                if may_leave and streak >= JUDGED_RUNS and ahead > place * PROCESS_SECONDS:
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
        """Ctrl-C may come between any two lines, and this may be called again after it."""
        while len(self._outcomes) < self._threads:
            self._outcomes.append(Background(partial(self._work, len(self._outcomes)), "gpu-ddts-batch"))
        is_done = False
        while not is_done:
            is_done = not wait(self._outcomes, POLL_SECONDS).not_done
            while self._reported < len(self._ended):
                report(*self._ended[self._reported])
                self._reported += 1
            if self._reported == len(self._runs):  # a process may still be starting
                self._end()
        for outcome in self._outcomes:
            outcome.result()

    def run(self, report: Callable[[int, Result], None]) -> bool:
        try:
            self._follow(report)
        except KeyboardInterrupt:
            self._end()
            self._follow(report)
            return False
        finally:
            self._end()
            for thread in self._outcomes:
                thread.join()
        return True


def solve_batch(runs: Sequence[Run], report: Callable[[int, Result], None], progress: bool | None) -> bool:
    """Report each run's number and result, on this thread. The `threads` of the options are for all together.

    False after Ctrl-C, which ends the runs that have begun, and begins no more.
    """
    if not runs:
        return True
    with progress_bar(len(runs), progress) as advance:

        def count_and_report(number: int, result: Result) -> None:
            report(number, result)
            advance()

        return _Batch(runs).run(count_and_report)
