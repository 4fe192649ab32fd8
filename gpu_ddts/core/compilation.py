"""Kernels compile, or load from numba's cache, when they are first called. That time is never counted.

A warm-up is a picklable call that makes some kernels compile. Once a run has missed the cache, worker
processes take over the warm-ups that it has not come to yet, and it finds their kernels in the cache.
Whatever they fail to leave there, the run compiles itself.
"""

import gc
import math
import operator
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache, partial
from typing import Any

from numba import config, njit

from cpu_reference.support.numba_private import watch_the_compiler
from .control import Background, Control
from .log import log
from .polling import poll
from .worker import Worker, WorkerError, can_start_workers

WarmUps = dict[str, Callable[[], Any]]  # by a name that tells them apart, the slowest to compile first

REPORT_SECONDS = 1.0
_thread = threading.local()
_done: set[str] = set()  # the warm-ups that this process has made
_compiling: list[int] = []  # a thread for each hold of the compiler's lock, and each wait for it


def _load_compiler() -> None:
    """That takes a second, for which no warm-up should have to wait."""
    gc.disable()
    njit(lambda: 0)()


class Compilation:
    """The compiling and loading of one run's kernels."""

    def __init__(self, control: Control, cores: int = 1) -> None:
        self.control = control
        self._lock = threading.Lock()
        self._spare_cores = cores - 1 if can_start_workers() else 0
        self._waiting: WarmUps = {}
        self._ended: dict[str, threading.Event] = {}  # for each warm-up that has begun
        self._workers: dict[Worker, Background[None]] = {}  # and the thread that feeds each
        self._compiled = 0  # kernels that this run has had to compile
        self._began = 0.0  # when it began with the first
        self._reported = 0.0  # when it last told the user

    @contextmanager
    def on_this_thread(self) -> Iterator[None]:
        """Pause the clock while this thread compiles. That is fair only while no other thread searches, so a
        search must `warm_up` all its kernels before it begins."""
        _listen()
        outer = _current()
        _thread.compilation = self
        try:
            yield
        finally:
            _thread.compilation = outer

    def expect(self, warm_ups: WarmUps) -> None:
        """Spare cores may begin with these, though the run may turn out not to need them."""
        with self._lock:
            begun = _done | self._ended.keys()
            self._waiting = {name: call for name, call in warm_ups.items() if name not in begun}

    def _do_next(self, run: Callable[[Callable[[], None]], object]) -> str | None:
        """Have the next waiting warm-up run, and return its name. Return None if none was waiting."""
        with self._lock:
            if not self._waiting:
                return None
            name = next(iter(self._waiting))
            call = self._waiting.pop(name)
            self._ended[name] = threading.Event()
        try:
            run(call)
        finally:
            self._ended[name].set()
        return name

    def _feed(self, worker: Worker) -> None:
        """Hand a worker one warm-up after another.

        With none left it waits, since presolve may yet ask for more.
        """
        try:
            worker.run(_load_compiler)
            while worker.is_alive():
                if not self._do_next(worker.run):
                    time.sleep(0.02)
        except WorkerError as error:
            self.control.warn(
                f"a process that was compiling kernels {error}, so the run compiled them itself"
            )

    def finish(self, warm_ups: WarmUps) -> None:
        """See to it that this process has made all these warm-ups."""
        self.expect(warm_ups)
        of_workers = {name: call for name, call in warm_ups.items() if name not in _done}
        while name := self._do_next(operator.call):
            of_workers.pop(name, None)
        for name, call in of_workers.items():  # which loads what they have compiled
            if name in self._ended:  # or else another run has made it meanwhile
                self._ended[name].wait()
            call()
        _done.update(warm_ups)
        self.end()

    def end(self) -> None:
        """No worker may take a core from the search, or outlive the run."""
        with self._lock:
            workers = self._workers
            self._workers = {}
            self._spare_cores = 0
        for worker, feeder in workers.items():
            worker.kill()
            feeder.join()

    def missed(self, kernel: Any) -> None:
        """Tell the user that a kernel is about to be compiled, and call on spare cores for the rest."""
        now = time.perf_counter()
        is_kept = kernel.stats.cache_path is not None
        if not self._compiled:
            self._began = self._reported = now
            once = "happens once" if is_kept else "happens in each run until NUMBA_CACHE_DIR can be written"
            log.info(f"Compiling the CPU kernels that this problem needs. That {once}, and is not timed.")
        elif now - self._reported >= REPORT_SECONDS:
            self._reported = now
            name = ".".join(kernel.__module__.split(".")[-2:])
            status = f"Compiling: {now - self._began:.0f} s, at kernel {self._compiled + 1} ({name})"
            log.info(status, extra={"is_status": True})
        self._compiled += 1
        if is_kept:
            self._start_workers()

    def _start_workers(self) -> None:
        with self._lock, suppress(OSError):  # a system that starts no process costs time, and no more
            while len(self._workers) < min(self._spare_cores, len(self._waiting)):
                worker = Worker(NUMBA_CACHE_DIR=config.CACHE_DIR)
                self._workers[worker] = Background(partial(self._feed, worker), "gpu-ddts-compile")


def _current() -> Compilation | None:
    return getattr(_thread, "compilation", None)


class NotLoaded(BaseException):
    """A kernel would have to be loaded or compiled. numba catches an `Exception` in places."""


@contextmanager
def loaded_kernels_only() -> Iterator[None]:
    """Raise `NotLoaded` rather than load a kernel, since Ctrl-C would be lost in one of LLVM's callbacks."""
    _listen()
    _thread.refuses = True
    try:
        yield
    finally:
        _thread.refuses = False


def _refuse_if_asked() -> None:
    if getattr(_thread, "refuses", False):
        raise NotLoaded


def _on_lock() -> None:
    _refuse_if_asked()
    _compiling.append(threading.get_ident())
    compilation = _current()
    if compilation:
        compilation.control.clock.pause()


def _on_unlock() -> None:
    if threading.get_ident() in _compiling:
        _compiling.remove(threading.get_ident())
        compilation = _current()
        if compilation:
            compilation.control.clock.start()


def _on_compile(function: Any) -> None:
    _refuse_if_asked()
    compilation = _current()
    if compilation and compilation.control.interrupted.is_set():
        poll()  # the end of a time limit would not do, or no short run would ever fill the cache
    elif compilation and function.targetoptions.get("nogil"):  # it is a kernel, and not one of its steps
        compilation.missed(function)


@cache
def _listen() -> None:
    watch_the_compiler(_on_lock, _on_unlock, _on_compile)


def is_compiling() -> bool:
    """Say whether any thread of this process is compiling or loading a kernel."""
    return bool(_compiling)


def loading() -> AbstractContextManager[None]:
    """Pause the clock for an import that only some problems need, as for a compilation."""
    compilation = _current()
    return compilation.control.clock.paused() if compilation else nullcontext()


def warm_up(warm_ups: WarmUps) -> None:
    (_current() or Compilation(Control(math.inf))).finish(warm_ups)
