"""Many runs, spread over the cores. The kernels let go of the GIL, so threads do."""

import queue
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from .._result import Result
from ..core.control import in_background
from ..core.model import Model
from ..core.options import Options, usable_cores
from .job import Job
from .supervise import supervise


def never_begun(model: Model, options: Options) -> Result:
    job = Job(model, options)
    job.control.interrupt()
    return job.finish()


class Batch:
    def __init__(self, runs: Sequence[tuple[Model, Options]], threads: int | None) -> None:
        cores = threads or usable_cores()
        self._runs, self._workers = runs, min(cores, len(runs))
        self.threads_each = cores // max(self._workers, 1)
        self._waiting, self._running = iter(range(len(runs))), dict[int, Job]()
        self._ended = queue.SimpleQueue[tuple[int, Result] | None]()  # None from a worker that is done
        self._is_interrupted, self._lock = False, threading.Lock()

    def _work(self) -> None:
        try:
            for number in self._waiting:
                model, options = self._runs[number]
                job = Job(model, replace(options, threads=self.threads_each))
                with self._lock:
                    if self._is_interrupted:
                        return
                    self._running[number] = job
                self._ended.put((number, supervise(job)))
                del self._running[number]
        except BaseException:
            self._interrupt()
            raise
        finally:
            self._ended.put(None)

    def _interrupt(self) -> None:
        with self._lock:
            self._is_interrupted = True
            for job in list(self._running.values()):
                job.control.interrupt()

    def run(self, report: Callable[[int, Result], None]) -> bool:
        """Report each run's number and result, on this thread. False after Ctrl-C, which ends the runs that
        have begun, and begins no more."""
        outcomes = [in_background(self._work, "gpu-ddts-batch") for _ in range(self._workers)]
        working = len(outcomes)
        try:
            while working:
                try:
                    if ended := self._ended.get():
                        report(*ended)
                    working -= ended is None
                except KeyboardInterrupt:
                    if self._is_interrupted:
                        raise
                    self._interrupt()
        except BaseException:
            self._interrupt()
            raise
        for outcome in outcomes:
            outcome.result()
        return not self._is_interrupted
