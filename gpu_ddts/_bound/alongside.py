"""Tighten the bound on a thread of its own while the search runs."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from .._run.monitor import Monitor
from .._run.prepared import Prepared
from .tighten import cut_bounds, in_user_units, raised_after

ITERATING_SHARE = 0.6  # of the time limit; the rest is for the proof


def _tighten(prepared: Prepared, monitor: Monitor, stop: np.ndarray, hurry: np.ndarray) -> None:
    problem, reduction = monitor.problem, prepared.reduction
    for proven in cut_bounds(reduction.remainder, stop, hurry):
        value = in_user_units(problem, prepared.encoding, reduction, proven.cut, whole=True)
        if monitor.bound is None or problem._sign * value < problem._sign * monitor.bound:
            monitor.bound = value
            monitor.check_goals()


@contextmanager
def bounding(prepared: Prepared, monitor: Monitor, time_limit: float) -> Iterator[None]:
    """When the search ends first, one last bound is proven, unless the user wants to leave."""
    stop = np.zeros(1, np.uint8)
    with (
        raised_after(ITERATING_SHARE * time_limit) as hurry,
        ThreadPoolExecutor(1, "gpu-ddts-bound") as executor,
    ):
        task = executor.submit(_tighten, prepared, monitor, stop, hurry)
        try:
            yield
            hurry[0] |= monitor.reason != "rounds"
            while not task.done() and monitor.reason not in ("callback", "optimal"):
                if monitor.interrupted.wait(0.02):
                    break
        finally:
            stop[0] = 1
    task.result()
