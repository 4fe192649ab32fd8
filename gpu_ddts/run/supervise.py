"""The caller's side of a run: watch the clock, call back, and turn Ctrl-C into an orderly end."""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait

from .._result import Progress, Result
from ..core.control import in_background
from .job import Job

Callback = Callable[[Progress], bool | None]

TICK_SECONDS = 0.1
FIRST_RESULT_SECONDS = 0.15  # a very short run gets this much longer, rather than end with nothing
SET_UP_GRACE_SECONDS = 0.05  # past the time limit, after which a run that is still setting up is left behind
SEARCH_GRACE_SECONDS = 0.2  # likewise for a search, whose last rounds may still bring something
INTERRUPT_GRACE_SECONDS = 0.6  # after Ctrl-C, for a step that cannot be interrupted, such as compilation


def _watch(job: Job, outcome: Future[None], callback: Callback | None) -> None:
    monitor, control, idle_since = job.monitor, job.control, math.inf
    while True:
        if job.is_searching() and monitor.best is not None:
            idle_since = max(min(idle_since, monitor.elapsed()), monitor.found_at)
        patience_left = idle_since + job.patience - monitor.elapsed()
        if patience_left <= 0 and control.reason is None:
            control.end("patience")
        left = control.seconds_left() + FIRST_RESULT_SECONDS * (monitor.best is None)
        if left <= 0 and control.reason is None:  # ending again would wake this loop, and hog the GIL
            control.end("time_limit")
        if not outcome.done():
            tick = min(patience_left, TICK_SECONDS) if patience_left > 0 else TICK_SECONDS
            control.changed.wait(min(left, tick) if left > 0 else SET_UP_GRACE_SECONDS)
        control.changed.clear()
        grace = SEARCH_GRACE_SECONDS if job.is_searching() else SET_UP_GRACE_SECONDS
        done = outcome.done() or (left <= 0 and control.seconds_left() < -grace)
        if callback and (progress := monitor.progress()) and callback(progress):
            control.end("callback")
            callback = None
        if done:
            return


def supervise(job: Job, callback: Callback | None = None) -> Result:
    try:
        is_over = job.take_short_path()
        if is_over and callback and (progress := job.monitor.progress()):
            callback(progress)
    except KeyboardInterrupt:
        job.control.interrupt()
        is_over = True
    if is_over:
        return job.finish()
    outcome = in_background(job.run, "gpu-ddts-run")
    outcome.add_done_callback(lambda _: job.control.changed.set())
    try:
        _watch(job, outcome, callback)
    except KeyboardInterrupt:
        job.control.interrupt()
        wait([outcome], INTERRUPT_GRACE_SECONDS)
    except BaseException:
        job.control.end("callback")
        outcome.exception()  # wait, so that no thread outlives the call
        job.finish()
        raise
    if outcome.done():
        outcome.result()
    return job.finish()
