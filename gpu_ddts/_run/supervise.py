"""The caller's side of a run: watch the clock, call back, and turn Ctrl-C into an orderly end."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from .._result import Progress, Result
from .job import Job

Callback = Callable[[Progress], bool | None]

TICK_SECONDS = 0.1
FIRST_RESULT_SECONDS = 0.15  # a very short run gets this much longer, rather than end with nothing
PATIENCE_SECONDS = 0.6  # after Ctrl-C, for a step that cannot be interrupted, such as compilation


def _in_background(job: Job) -> Future[None]:
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            job.run()
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)
        job.monitor.changed.set()

    threading.Thread(target=work, name="gpu-ddts-run", daemon=True).start()
    return outcome


def _watch(job: Job, outcome: Future[None], callback: Callback | None) -> None:
    monitor = job.monitor
    while True:
        left = job.options.seconds - monitor.own_seconds() + FIRST_RESULT_SECONDS * (monitor.best is None)
        if left <= 0 and monitor.reason is None:  # ending again would wake this loop, and hog the GIL
            monitor.end("time_limit")
        if not outcome.done():
            monitor.changed.wait(min(left, TICK_SECONDS) if left > 0 else TICK_SECONDS)
        monitor.changed.clear()
        done = outcome.done()
        if callback and (progress := monitor.progress()) and callback(progress):
            monitor.end("callback")
            callback = None
        if done:
            return


def supervise(job: Job, callback: Callback | None = None) -> Result:
    outcome = _in_background(job)
    try:
        _watch(job, outcome, callback)
    except KeyboardInterrupt:
        job.monitor.interrupted.set()
        job.monitor.end("interrupted")
        deadline = time.perf_counter() + PATIENCE_SECONDS
        saving = job.path is not None and job.monitor.best is not None
        while not outcome.done() and (saving or time.perf_counter() < deadline):
            time.sleep(0.01)
    except BaseException:
        job.monitor.end("callback")
        outcome.exception()  # wait, so that no thread outlives the call
        raise
    if outcome.done():
        outcome.result()
    return job.result()
