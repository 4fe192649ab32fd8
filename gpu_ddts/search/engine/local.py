"""The search on this machine's CPU or GPUs."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from cpu_reference.support.rules import LANES
from ..._errors import InputError
from ...backends.contract import Backend, KernelInput
from ...backends.cpu import CpuBackend
from ...backends.devices import CPU, OPENING_SECONDS, SMALL_SIZE, Device, gpu_numbers, may_take_gpu
from ...core.compilation import loading
from ...core.control import Background, Control
from ...core.cores import SharingExecutor
from ...core.limits import SHORT_PATH_SIZE
from ...core.options import Options, usable_cores
from ...core.polling import unpolled
from ...presolve.formulations.search_problem import SearchProblem
from ..arms.host import Host
from ..plans.sizing import affordable_starts, cpu_seconds
from .loop import Observer, Search
from .preparation import Prepared, prepared, prepared_on
from .state import State

BYTES_PER_START_AND_VERTEX = 9  # a solution and its flip frequencies, in each of three batches
RELEASE_SECONDS = 1.0  # after which a GPU that hangs no longer holds up the result


def cpu_starts(options: Options) -> int:
    """It depends on the machine but not on `threads`. The default strategy has two rounds in flight."""
    return usable_cores() if options.strategy == "paper" else LANES * -(-usable_cores() // 2)


def _check_memory(starts: int, size: int) -> None:
    """The system would grant the memory at first, and kill the process when it is used."""
    needed = BYTES_PER_START_AND_VERTEX * starts * size
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise InputError(f"{starts} starts need {needed / 1e9:.0f} GB of memory for this problem: use fewer")


def _cpu_ends_sooner(problem: SearchProblem, options: Options) -> bool:
    """Than a GPU would be open, or with nothing left for one to find."""
    if options.seconds < OPENING_SECONDS:
        return True
    if problem.constrained:
        return False
    if problem.size <= SMALL_SIZE:
        return True
    if options.rounds is None or options.strategy == "paper" or problem.polynomial:
        return False
    seconds = cpu_seconds(problem.graph, options.starts or cpu_starts(options), options.rounds)
    return seconds < OPENING_SECONDS * usable_cores()


def _may_end_early(problem: SearchProblem, options: Options) -> bool:
    """At a target, or with a proof under rows. With `rounds`, no clock may decide where it runs."""
    return options.rounds is None and (options.target is not None or problem.rows is not None)


class LocalSearcher:
    def __init__(
        self, options: Options, control: Control, device: Device | None = None, is_part: bool = False
    ) -> None:
        """A `device` is taken as it is. What `is_part` of a longer search is never too brief for a GPU."""
        self._device = device or (None if may_take_gpu(options.device) else CPU)
        if self._device is None and options.device != "auto":
            gpu_numbers(options.device)  # a missing one is reported before any work
        self.name = CPU.name
        self.starts = options.starts or (cpu_starts(options) if self._device == CPU else 0)
        self._control, self._threads, self._is_part = control, options.threads or usable_cores(), is_part

    def _starts_at_once(self, device: Device, inputs: KernelInput, options: Options) -> int:
        """A GPU takes any number in waves. On a CPU, many starts cost depth and the host's memory."""
        if device.drivers:
            from ...backends.wide.gpu_shapes import filling_starts

            self.starts = options.starts or sum(filling_starts(inputs, own) for own in device.drivers)
            return self.starts
        starts = options.starts or cpu_starts(options)
        self.starts = self.starts or starts
        if options.rounds is None and options.strategy == "auto":
            is_narrow = inputs.polynomial is not None  # its rounds grow as long as time allows
            affordable = (
                0 if is_narrow else affordable_starts(inputs.graph, starts, self._threads, options.seconds)
            )
            starts = min(starts, max(affordable, cpu_starts(options)))
        if inputs.deep is None or inputs.anneals:
            _check_memory(starts, inputs.graph.size)
        return starts

    def _backend(self, device: Device, inputs: KernelInput, executor: ThreadPoolExecutor) -> Backend:
        if not device.drivers:
            return CpuBackend(inputs, executor, self._control.stop, min(self._threads, usable_cores()))
        from ...backends.gpu.backend import GpuBackend

        return GpuBackend(inputs, device.drivers, self._control.stop)

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        run = partial(self._run, problem, state, observer)
        is_free = options.device == "auto" and not self._is_part
        if self._device or (is_free and _cpu_ends_sooner(problem, options)):
            run(options, prepared_on(self._device or CPU, problem, options))
        elif not (is_free and _may_end_early(problem, options)):
            run(options, prepared(problem, options))
        elif (ready := self._begin_on_cpu(problem, options, run)) is not None:
            state.restart()
            run(options, ready)

    def _begin_on_cpu(
        self, problem: SearchProblem, options: Options, run: Callable[..., None]
    ) -> Prepared | None:
        """If the run is still going when a GPU would have been open, the CPU searches on while one opens.
        None if the run ends first."""
        control, opening = self._control, list[Background[Prepared]]()
        due = control.clock.seconds() + OPENING_SECONDS

        def is_open() -> bool:
            if not opening and control.clock.seconds() > due:
                opening.append(Background(partial(prepared, problem, options), "gpu-ddts-open"))
            return bool(opening) and opening[0].done()

        narrow = replace(options, starts=min(options.starts or cpu_starts(options), cpu_starts(options)))
        try:
            run(narrow, prepared_on(CPU, problem, options), is_open)
        finally:
            with loading():  # NVRTC cannot be stopped, and must not outlive the run
                for opener in opening:
                    opener.join()
        return None if control.stop[0] else opening[0].result()

    def _run(
        self,
        problem: SearchProblem,
        state: State,
        observer: Observer,
        options: Options,
        ready: Prepared,
        leaves: Callable[[], bool] = lambda: False,
    ) -> None:
        control, (self._device, inputs) = self._control, ready
        if not state.strategy.suits(inputs):  # it was saved under another time limit
            state.restart()
        starts = self._starts_at_once(ready.device, inputs, options)
        if control.stop[0]:
            return
        self.name = ready.device.name
        pool = (
            partial(SharingExecutor, control.cores)
            if problem.constrained or problem.size <= SHORT_PATH_SIZE  # an exact solver may want the cores
            else partial(ThreadPoolExecutor, self._threads)
        )
        with unpolled(), pool("gpu-ddts") as executor:
            backend = self._backend(ready.device, inputs, executor)
            recombining = "recombination" not in options.without
            host = Host(problem, inputs, starts, executor, control.stop, recombining)
            if options.rounds is None:
                host = replace(host, seconds_left=control.seconds_left)
            search = Search(host, backend, state, observer)
            try:
                search.run(options.rounds, leaves)
            except BaseException:
                backend.stop()
                raise
            if control.stop[0] or not leaves():
                control.end("rounds")
                backend.stop()
            search.wind_down()

    def release(self) -> None:
        """On another thread, or the GPU would become the current one of the caller's."""
        for driver in self._device.drivers if self._device else ():
            Background(driver.release, "gpu-ddts-release").join(RELEASE_SECONDS)
