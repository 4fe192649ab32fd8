"""The search on this machine's CPU or GPUs."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from cpu_reference.support.graph import Graph
from cpu_reference.support.rules import LANES
from ..._errors import InputError
from ...backends.contract import Backend, KernelInput
from ...backends.cpu import CpuBackend
from ...backends.devices import Device
from ...backends.registry import KERNELS
from ...core.compilation import WarmUps, warm_up
from ...core.control import Control
from ...core.cores import SharingExecutor
from ...core.model import Model
from ...core.options import Options, usable_cores
from ...presolve.formulations.search_problem import SearchProblem
from ..arms.host import Host
from ..plans.sizing import (
    DEEP_SIZE,
    MIN_ANNEALED_SIZE,
    affordable_starts,
    can_anneal,
    can_slice,
    deep_and_wide,
)
from ..plans.styles import styled
from ..plans.temperatures import kernel_input
from ..plans.wedelin_starts import suits_wedelin, warm_up_wedelin
from ..population import crossover
from ..population.pool import warm_up_pool
from .loop import Observer, Search
from .state import State

GPU_THREADS = 32  # what a GPU is taken to be worth, in choosing between deep and wide; not a measurement
BYTES_PER_START_AND_VERTEX = 9  # a solution and its flip frequencies, in each of three batches


def _cpu_starts(options: Options) -> int:
    """It depends on the machine but not on `threads`. The default strategy has two rounds in flight."""
    return usable_cores() if options.strategy == "paper" else LANES * -(-usable_cores() // 2)


def _check_memory(starts: int, size: int) -> None:
    """The system would grant the memory at first, and kill the process when it is used."""
    needed = BYTES_PER_START_AND_VERTEX * starts * size
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise InputError(f"{starts} starts need {needed / 1e9:.0f} GB of memory for this problem: use fewer")


def inputs_for(problem: SearchProblem, options: Options, threads: int) -> KernelInput:
    row_models = tuple(styled(own.model) for own in problem.constrained)
    if problem.pinned is None:
        nothing = Graph(np.zeros(1, np.uint32), np.zeros(0, np.uint32), *np.zeros((2, 0), np.int32))
        return KernelInput(nothing, None, 0, None, row_models)
    graph = problem.pinned.graph
    deep = False
    wide = options.strategy == "auto" and "annealing" not in options.without and can_anneal(graph)
    if wide and not row_models:
        deep, wide = deep_and_wide(graph, threads, options.seconds if options.rounds is None else math.inf)
    return kernel_input(graph, wide, deep, wide and can_slice(graph))._replace(row_models=row_models)


def needed_warm_ups(inputs: KernelInput) -> WarmUps:
    """For every kernel that the search will call, so that none is compiled or loaded once it has begun."""
    warm_ups: WarmUps = {}
    for kernel in KERNELS.values():
        if kernel.is_needed(inputs):
            warm_ups |= kernel.module("cpu").warm_ups(inputs)
    if inputs.anneals and crossover.can_recombine(inputs.graph):
        warm_ups |= crossover.WARM_UPS
    if inputs.row_models and suits_wedelin(inputs.row_models[0]):
        warm_ups["Wedelin's heuristic"] = partial(warm_up_wedelin, inputs.row_models[0])
    return {**warm_ups, "pool": warm_up_pool}


def likely_warm_ups(model: Model, options: Options) -> WarmUps:
    """Before presolve has told more: a sparse graph is annealed and recombined, unless presolve solves it."""
    is_sparse = 2 * len(model.terms.weights) <= crossover.MAX_DEGREE * model.size
    is_annealed = options.strategy == "auto" and MIN_ANNEALED_SIZE <= model.size < 2 * DEEP_SIZE
    return crossover.WARM_UPS if is_sparse and is_annealed and model.rows is None else {}


class LocalSearcher:
    def __init__(self, device: Device, options: Options, control: Control) -> None:
        self.name = device.name
        self.starts = options.starts or (0 if device.drivers else _cpu_starts(options))
        self._device, self._control, self._threads = device, control, options.threads or usable_cores()

    def _starts_at_once(self, inputs: KernelInput, options: Options) -> int:
        """A GPU takes any number in waves. On a CPU, many starts cost depth and the host's memory."""
        if self._device.drivers:
            from ...backends.wide.gpu_shapes import filling_starts

            self.starts = self.starts or sum(filling_starts(inputs, own) for own in self._device.drivers)
            return self.starts
        starts = self.starts
        if options.rounds is None and options.strategy == "auto":
            affordable = affordable_starts(inputs.graph, starts, self._threads, options.seconds)
            starts = min(starts, max(affordable, _cpu_starts(options)))
        if inputs.deep is None or inputs.anneals:
            _check_memory(starts, inputs.graph.size)
        return starts

    def _backend(self, inputs: KernelInput, executor: ThreadPoolExecutor) -> Backend:
        if not self._device.drivers:
            return CpuBackend(inputs, executor, self._control.stop, min(self._threads, usable_cores()))
        from ...backends.gpu.backend import GpuBackend

        return GpuBackend(inputs, self._device.drivers, self._control.stop)

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        worth = GPU_THREADS * len(self._device.drivers) or self._threads
        control, inputs = self._control, inputs_for(problem, options, worth)
        if not state.strategy.suits(inputs):  # it was saved under another time limit
            state = state.afresh()
        with control.clock.paused():
            warm_up(needed_warm_ups(inputs))
        starts = self._starts_at_once(inputs, options)
        if control.stop[0]:
            return
        pool = (
            partial(SharingExecutor, control.cores)
            if problem.constrained
            else partial(ThreadPoolExecutor, self._threads)
        )
        with pool("gpu-ddts") as executor:
            backend = self._backend(inputs, executor)
            recombining = "recombination" not in options.without
            host = Host(problem, inputs, starts, executor, control.stop, recombining)
            if options.rounds is None:
                host = replace(host, seconds_left=control.seconds_left)
            try:
                search = Search(host, backend, state, observer)
                search.run(options.rounds)
                control.end("rounds")
                search.wind_down()
            finally:
                backend.stop()
