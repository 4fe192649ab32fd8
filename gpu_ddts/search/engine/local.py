"""The search on this machine's CPU or GPUs."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from cpu_reference.support.rules import LANES
from ..._errors import InputError
from ...backends.contract import Backend
from ...backends.cpu import CpuBackend
from ...backends.devices import CPU, GPU_START_SECONDS, Device, gpu_numbers, may_take_gpu
from ...core.compilation import loading
from ...core.control import Background, Control
from ...core.cores import SharingExecutor
from ...core.options import Options, usable_cores
from ...core.polling import unpolled
from ...presolve.search_problems.base import SearchProblem
from ..scheduling.host import Host
from ..scheduling.lineup import lineup_of
from ..scheduling.timing import TimedExecutor
from .loop import Observer, Search
from .preparation import Prepared, prepared, prepared_on
from .state import State

BYTES_PER_START_AND_VERTEX = 9  # a solution and its flip frequencies, in each of three batches
RELEASE_SECONDS = 1.0  # after which a GPU that hangs no longer holds up the result


def cpu_starts(options: Options) -> int:
    """Return the CPU's default. It depends on the machine, but not on `threads`."""
    if options.strategy == "paper":
        return usable_cores()
    return LANES * -(-usable_cores() // 2)  # two rounds are in flight


def _check_memory(starts: int, size: int) -> None:
    """The system would grant the memory at first, and kill the process when it is used."""
    needed = BYTES_PER_START_AND_VERTEX * starts * size
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise InputError(f"{starts} starts need {needed / 1e9:.0f} GB of memory for this problem: use fewer")


def _cpu_ends_sooner(problem: SearchProblem, options: Options) -> bool:
    """Say whether the CPU would be done, or have found all there is, before a GPU had started."""
    if options.seconds < GPU_START_SECONDS:
        return True
    seconds = lineup_of(problem).cpu_seconds(problem, options, options.starts or cpu_starts(options))
    return seconds < GPU_START_SECONDS * usable_cores()


def _may_end_early(problem: SearchProblem, options: Options) -> bool:
    """Say whether a target or a proof may end the run. No clock may decide where a repeatable one runs."""
    return not options.is_repeatable and (options.target is not None or problem.IS_OFTEN_PROVEN)


class LocalSearcher:
    """It chooses the device and the number of starts, and runs the round loop there."""

    def __init__(
        self, options: Options, control: Control, device: Device | None = None, is_part: bool = False
    ) -> None:
        """A `device` is taken as it is. What `is_part` of a longer search is never too brief for a GPU."""
        self._device = device or (None if may_take_gpu(options.device) else CPU)
        if self._device is None and options.device != "auto":
            gpu_numbers(options.device)  # a missing one is reported before any work
        self.name = CPU.name
        self.starts = options.starts or (cpu_starts(options) if self._device == CPU else 0)
        self._control = control
        self._threads = options.threads or usable_cores()
        self._is_part = is_part

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        run = partial(self._run, problem, state, observer)
        may_choose = options.device == "auto" and not self._is_part
        if self._device or (may_choose and _cpu_ends_sooner(problem, options)):
            run(options, prepared_on(self._device or CPU, problem, options))
        elif may_choose and _may_end_early(problem, options):
            ready = self._begin_on_cpu(problem, options, run)
            if ready is not None:
                state.restart()
                run(options, ready)
        else:
            run(options, prepared(problem, options))

    def release(self) -> None:
        """This works on another thread, or the GPU would become the current one of the caller's."""
        for driver in self._device.drivers if self._device else ():
            Background(driver.release, "gpu-ddts-release").join(RELEASE_SECONDS)

    def _begin_on_cpu(
        self, problem: SearchProblem, options: Options, run: Callable[..., None]
    ) -> Prepared | None:
        """Search on the CPU, and start a GPU only if the run lasts as long as that takes.

        Return the GPU once it is ready, or None if the run ends first.
        """
        control = self._control
        due = control.clock.seconds() + GPU_START_SECONDS
        starting: Background[Prepared] | None = None

        def is_gpu_ready() -> bool:
            nonlocal starting
            if starting is None and control.clock.seconds() > due:
                starting = Background(partial(prepared, problem, options), "gpu-ddts-open")
            return starting is not None and starting.done()

        narrow = replace(options, starts=min(options.starts or cpu_starts(options), cpu_starts(options)))
        try:
            run(narrow, prepared_on(CPU, problem, options), is_gpu_ready)
        finally:
            if starting is not None:
                with loading():  # NVRTC cannot be stopped, and must not outlive the run
                    starting.join()
        return None if control.stop[0] or starting is None else starting.result()

    def _starts_at_once(self, problem: SearchProblem, ready: Prepared, options: Options) -> int:
        """A GPU takes any number in waves. On a CPU, many starts cost depth and the host's memory."""
        device, inputs = ready
        if device.drivers:
            from ...backends.gpu.shares import filling_starts

            self.starts = options.starts or sum(filling_starts(inputs, driver) for driver in device.drivers)
            return self.starts
        starts = options.starts or cpu_starts(options)
        self.starts = self.starts or starts
        if not options.is_repeatable and options.strategy == "auto":
            affordable = lineup_of(problem).affordable_starts(inputs, starts, self._threads, options.seconds)
            starts = min(starts, max(affordable, cpu_starts(options)))
        if inputs.has("tabu"):  # its batches have a row for every start
            _check_memory(starts, inputs.size)
        return starts

    def _backend(self, ready: Prepared, executor: ThreadPoolExecutor) -> Backend:
        if not ready.device.drivers:
            return CpuBackend(ready.inputs, executor, self._control.stop, min(self._threads, usable_cores()))
        from ...backends.gpu.backend import GpuBackend

        return GpuBackend(ready.inputs, ready.device.drivers, self._control.stop)

    def _run(
        self,
        problem: SearchProblem,
        state: State,
        observer: Observer,
        options: Options,
        ready: Prepared,
        leaves: Callable[[], bool] = lambda: False,
    ) -> None:
        """Run rounds on this device until the run ends, or until it `leaves` for another."""
        control = self._control
        self._device = ready.device
        if not state.strategy.can_go_on(ready.inputs):  # it was saved under another time limit
            state.restart()
        starts = self._starts_at_once(problem, ready, options)
        if control.stop[0]:
            return
        self.name = ready.device.name
        with unpolled(), SharingExecutor(control.cores, "gpu-ddts") as executor:
            backend = self._backend(ready, executor)
            timed = TimedExecutor(executor)
            host = Host(problem, ready.inputs, backend, starts, timed, control.stop, options.without)
            if not options.is_repeatable:
                host = replace(host, seconds_left=control.seconds_left)
            search = Search(host, state, observer)
            try:
                search.run(options.rounds, leaves)
            except BaseException:
                backend.stop()
                raise
            if control.stop[0] or not leaves():
                control.end("rounds")
                backend.stop()
            search.wind_down()
