"""One rule for time: each long step on the host calls `poll` between its parts, and ends there with its run.

A step does not have to be handed the run. Its thread says with `polled` whose it is, and outside of that,
polling does nothing. A step that the run can do without is `optional`, and also ends when its share of the
time limit is spent.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .control import Control
from .log import log

LEAST_SECONDS = 0.05  # that an optional step gets, so that a small problem is always analysed in full
SLICE = 1 << 18  # edges between two polls. A pass takes up to 50 ms for so many, where each misses the cache


class Stopped(BaseException):
    """The run wants no more work. Like Ctrl-C, this passes every handler of errors."""


class _OverBudget(BaseException):
    """An optional step has spent its share of the time."""


class _Scope(NamedTuple):
    """The run that a thread is working for."""

    is_stopped: Callable[[], bool]
    control: Control
    deadline: float = math.inf  # of the optional step that is under way, on the clock


_OUTSIDE = _Scope(lambda: False, Control(math.inf))
_thread = threading.local()


def _scope() -> _Scope:
    return getattr(_thread, "scope", _OUTSIDE)


@contextmanager
def _within(scope: _Scope) -> Iterator[None]:
    outer = _scope()
    _thread.scope = scope
    try:
        yield
    finally:
        _thread.scope = outer


@contextmanager
def polled(control: Control, is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Make this thread's polls raise `Stopped` once `is_stopped` says so."""
    with _within(_Scope(is_stopped, control)):
        yield


@contextmanager
def unpolled() -> Iterator[None]:
    """Make polls do nothing, for a step that watches the stop flag itself."""
    with _within(_OUTSIDE):
        yield


@contextmanager
def optional(share: float, most_seconds: float = math.inf) -> Iterator[None]:
    """Leave the block quietly, at the first poll after it has spent that share of the time limit, or the
    most seconds if those are fewer."""
    scope = _scope()
    seconds = max(share * scope.control.horizon, LEAST_SECONDS)
    if seconds < math.inf:  # or else the run must be repeatable
        seconds = min(seconds, most_seconds)
    deadline = min(scope.control.clock.seconds() + seconds, scope.deadline)
    with suppress(_OverBudget), _within(scope._replace(deadline=deadline)):
        yield


def seconds_allowed() -> float:
    """Return what is left of the optional step's time. That is infinite in a run that must be repeatable."""
    scope = _scope()
    return scope.deadline - scope.control.clock.seconds()


def warn(message: str) -> None:
    """Give a warning to this thread's run, or only to the log if it has none."""
    if _scope() is _OUTSIDE:
        log.warning(message)
    else:
        _scope().control.warn(message)


def slices(count: int, length: int = SLICE) -> Iterator[slice]:
    """Divide a long pass over so many items, and poll between its parts. There is at least one, so that
    a warm-up on nothing still calls its kernel."""
    for first in range(0, max(count, 1), length):
        if first:
            poll()
        yield slice(first, first + length)


def expect(seconds: float) -> None:
    """End the run ahead of a step that cannot poll, if that would end well after the time limit."""
    control = _scope().control
    if seconds > control.seconds_left() + LEAST_SECONDS:
        control.end("time_limit")
    poll()


def poll(next_seconds: float = 0.0) -> None:
    """End the step here if it is stopped, or if its next part is expected to outlast its time."""
    if _scope().is_stopped():
        raise Stopped
    if next_seconds > seconds_allowed():
        raise _OverBudget
