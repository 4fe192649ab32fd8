"""Tighten the bound on a thread of its own while the search runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .._result import Number
from ..core.background import in_background
from ..core.control import Control
from ..presolve.formulations.presolved import Presolved
from .tighten import cut_bounds, in_user_units

ITERATING_SHARE = 0.5  # of the time limit; the rest is for the proof
POLL_SECONDS = 0.01


class _Hurry:
    """A flag that also goes up by the run's clock, which stands still during compilation."""

    def __init__(self, control: Control) -> None:
        self._control, self.raised = control, False

    def __getitem__(self, _: int) -> bool:
        return self.raised or self._control.clock.seconds() > ITERATING_SHARE * self._control.time_limit


@contextmanager
def bounding(presolved: Presolved, control: Control, report: Callable[[Number], None]) -> Iterator[None]:
    """When the search ends early, one last bound is proven, as far as the time limit and the user allow."""
    stop, hurry, reduction = np.zeros(1, np.uint8), _Hurry(control), presolved.relaxation

    def tighten() -> None:
        for proven in cut_bounds(reduction.remainder, stop, hurry):
            if not stop[0]:
                report(in_user_units(presolved.model, presolved.encoding, reduction, proven.cut, whole=True))

    outcome = in_background(tighten, "gpu-ddts-bound")
    try:
        yield
        hurry.raised = control.reason != "rounds"
        while not outcome.done() and control.seconds_left() > 0:
            if control.reason in ("callback", "optimal") or control.interrupted.wait(POLL_SECONDS):
                break
    finally:
        stop[0] = 1
    if outcome.done():
        outcome.result()
