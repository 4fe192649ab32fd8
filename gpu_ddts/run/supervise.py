"""The caller's side of a run: watch the clock, call back, and turn Ctrl-C into an orderly end."""

import atexit
import math
from collections.abc import Callable
from contextlib import suppress

from .._result import Progress, Result
from ..core.control import Background
from .job import Job

Callback = Callable[[Progress], bool | None]

TICK_SECONDS = 0.1
INTERRUPT_GRACE_SECONDS = 0.8  # after Ctrl-C, for a step that cannot be interrupted, such as compilation
STUCK_SECONDS = 10.0  # past the time limit, after which a device that hangs no longer holds up the result


def _watch(job: Job, run: Background[None], callback: Callback | None) -> None:
    """End the run when its time or its patience is spent. Return once its thread has ended, or is stuck."""
    monitor = job.monitor
    control = job.control
    idle_since = math.inf
    while True:
        if job.is_searching() and monitor.has_searched():
            idle_since = max(min(idle_since, monitor.elapsed()), monitor.found_at)
        seconds_to = {
            "patience": idle_since + job.patience - monitor.elapsed(),
            "time_limit": control.seconds_left(),
        }
        for reason, seconds in seconds_to.items():
            if seconds <= 0 and control.reason is None:  # ending again would wake this loop, and hog the GIL
                control.end(reason)
        if not run.done():
            control.changed.wait(TICK_SECONDS if control.reason else min(TICK_SECONDS, *seconds_to.values()))
        control.changed.clear()
        is_stuck = monitor.best is not None and control.seconds_left() < -STUCK_SECONDS
        is_done = run.done() or is_stuck
        progress = monitor.progress() if callback else None
        if callback and progress and callback(progress):
            control.end("callback")
            callback = None
        if is_done:
            return


def _leave_behind(job: Job, run: Background[None]) -> None:
    """Warn that the run's thread is still at work. Python waits for it at exit, or it could abort."""
    step = "a step that cannot be interrupted, such as compiling"
    job.control.warn(f"the run ended during {step}, which is left to finish by itself")
    atexit.register(run.join, STUCK_SECONDS)


def supervise(job: Job, callback: Callback | None = None) -> Result:
    """Take a job to its result. By then, nothing of it is still running, or else a warning says so."""
    try:
        is_over = job.take_short_path()
        progress = job.monitor.progress() if is_over and callback else None
        if callback and progress:
            callback(progress)
    except KeyboardInterrupt:
        job.control.interrupt()
        is_over = True
    if is_over:
        return job.finish()
    run = Background(job.run, "gpu-ddts-run")
    try:
        run.add_done_callback(lambda _: job.control.changed.set())
        _watch(job, run, callback)
    except KeyboardInterrupt:
        job.control.interrupt()
        with suppress(KeyboardInterrupt):
            run.join(INTERRUPT_GRACE_SECONDS)
    except BaseException:
        job.control.end("callback")
        run.join()
        job.finish()
        raise
    if run.join(0):
        run.result()
    else:
        _leave_behind(job, run)
    return job.finish()
