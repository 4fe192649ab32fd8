"""Kernels compile, or load from numba's cache, when they are first called. That time is never counted."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any

from numba.core import event

from .control import Clock
from .log import log

_thread = threading.local()


class _Pauser(event.Listener):
    def on_start(self, _: Any) -> None:
        if clock := getattr(_thread, "clock", None):
            clock.pause()

    def on_end(self, _: Any) -> None:
        if clock := getattr(_thread, "clock", None):
            clock.start()


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced and getattr(_thread, "clock", None):
            self.announced = True
            log.info(
                "Compiling the CPU kernels that this problem needs. That happens once, and is not timed."
            )

    def on_end(self, _: Any) -> None:
        """Nothing to do, but numba requires it."""


@cache
def _listen() -> None:
    event.register("numba:compiler_lock", _Pauser())
    event.register("numba:compile", _Announcer())


def loading() -> AbstractContextManager[None]:
    """For an import that only some problems need, which counts no more than a compilation does."""
    clock = getattr(_thread, "clock", None)
    return clock.paused() if clock else nullcontext()


@contextmanager
def compiling_off(clock: Clock) -> Iterator[None]:
    """Pause the clock while this thread compiles. That is fair only while no other thread searches, so
    `search.warm_up` calls every kernel of a search before it begins."""
    _listen()
    outer, _thread.clock = getattr(_thread, "clock", None), clock
    try:
        yield
    finally:
        _thread.clock = outer
