"""The search on this machine's CPU or GPUs."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from cpu_reference.jit import Array
from cpu_reference.rules import LANES

from .._errors import InputError
from .._options import Options, usable_cores
from ..backends.contract import Backend, Landscape
from ..backends.cpu import CpuBackend
from ..backends.devices import Device
from ..presolve.adjacency import Pinned
from ..search.auto import Auto, can_anneal
from ..search.context import Context
from ..search.loop import Observer, Search, State
from ..search.paper import Paper
from ..search.pool import Pool
from ..search.temperatures import landscape

GPU_STARTS = 1024
BYTES_PER_START_AND_VERTEX = 9  # a solution and its flip frequencies, in each of three batches


def default_starts(options: Options, device: Device) -> int:
    """It depends on the machine but not on `threads`. The default strategy has two rounds in flight."""
    if device.drivers:
        return GPU_STARTS * len(device.drivers)
    return usable_cores() if options.strategy == "paper" else LANES * -(-usable_cores() // 2)


def first_state(pinned: Pinned, strategy: str, seed: int, warm: tuple[Array, Array] | None) -> State:
    pool = Pool.empty(pinned.graph.size, symmetric=not pinned.graph.field.any())
    state = State(seed, Paper(pool) if strategy == "paper" else Auto(pool))
    if warm is not None:
        state.strategy.adopt(*warm)
    return state


def _check_memory(starts: int, size: int) -> None:
    """The system would grant the memory at first, and kill the process when it is used."""
    needed = BYTES_PER_START_AND_VERTEX * starts * size
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise InputError(f"{starts} starts need {needed / 1e9:.0f} GB of memory for this problem: use fewer")


def _backend(scenery: Landscape, device: Device, executor: ThreadPoolExecutor, stop: Array) -> Backend:
    if not device.drivers:
        return CpuBackend(scenery, executor, stop)
    from ..backends.gpu.backend import GpuBackend

    return GpuBackend(scenery, device.drivers, stop)


@contextmanager
def searching(
    pinned: Pinned, options: Options, starts: int, device: Device, stop: Array
) -> Iterator[Callable[[State, Observer], Search]]:
    """Set up the threads and the device, and give a way to make the one search that uses them."""
    _check_memory(starts, pinned.graph.size)
    annealing = options.strategy == "auto" and "annealing" not in options.without and can_anneal(pinned.graph)
    scenery = landscape(pinned.graph, annealing)
    with ThreadPoolExecutor(options.threads or usable_cores(), "gpu-ddts") as executor:
        backend = _backend(scenery, device, executor, stop)
        context = Context(pinned, scenery, starts, executor, stop, "recombination" not in options.without)
        try:
            yield lambda state, observer: Search(context, backend, state, observer)
        finally:
            backend.stop()
