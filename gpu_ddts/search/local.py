"""The search on this machine's CPU or GPUs."""

import os
from concurrent.futures import ThreadPoolExecutor

from cpu_reference.jit import Array
from cpu_reference.rules import LANES

from .._errors import InputError
from ..backends.contract import Backend, KernelInput
from ..backends.cpu import CpuBackend
from ..backends.devices import Device
from ..core.control import Control
from ..core.options import Options, usable_cores
from ..presolve.adjacency import Pinned
from .auto import can_anneal
from .host import Host
from .loop import Observer, Search, State
from .temperatures import kernel_input
from .warm_up import warm_up

GPU_STARTS = 1024
BYTES_PER_START_AND_VERTEX = 9  # a solution and its flip frequencies, in each of three batches


def _default_starts(options: Options, device: Device) -> int:
    """It depends on the machine but not on `threads`. The default strategy has two rounds in flight."""
    if device.drivers:
        return GPU_STARTS * len(device.drivers)
    return usable_cores() if options.strategy == "paper" else LANES * -(-usable_cores() // 2)


def _check_memory(starts: int, size: int) -> None:
    """The system would grant the memory at first, and kill the process when it is used."""
    needed = BYTES_PER_START_AND_VERTEX * starts * size
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise InputError(f"{starts} starts need {needed / 1e9:.0f} GB of memory for this problem: use fewer")


def _backend(inputs: KernelInput, device: Device, executor: ThreadPoolExecutor, stop: Array) -> Backend:
    if not device.drivers:
        return CpuBackend(inputs, executor, stop)
    from ..backends.gpu.backend import GpuBackend

    return GpuBackend(inputs, device.drivers, stop)


def inputs_for(pinned: Pinned, options: Options) -> KernelInput:
    annealing = options.strategy == "auto" and "annealing" not in options.without and can_anneal(pinned.graph)
    return kernel_input(pinned.graph, annealing)


class LocalSearcher:
    def __init__(self, device: Device, options: Options, control: Control) -> None:
        self.name, self.starts = device.name, options.starts or _default_starts(options, device)
        self._device, self._control = device, control

    def search(self, pinned: Pinned, options: Options, state: State, observer: Observer) -> None:
        control, stop = self._control, self._control.stop
        _check_memory(self.starts, pinned.graph.size)
        inputs = inputs_for(pinned, options)
        with control.clock.paused():
            warm_up(inputs)
        if stop[0]:
            return
        with ThreadPoolExecutor(options.threads or usable_cores(), "gpu-ddts") as executor:
            backend = _backend(inputs, self._device, executor, stop)
            host = Host(pinned, inputs, self.starts, executor, stop, "recombination" not in options.without)
            try:
                search = Search(host, backend, state, observer)
                search.run(options.rounds)
                control.end("rounds")
                search.wind_down()
            finally:
                backend.stop()
