"""What precedes a search on this machine: the device, the kernels' inputs, compiling, and a GPU's check."""

import math
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cpu_reference.polynomial.merge import warm_up_merge
from ..._errors import DeviceError
from ...backends.contract import KernelInput
from ...backends.devices import CPU, Device, may_take_gpu, open_gpus, report_fallback
from ...backends.registry import KERNELS
from ...core.compilation import WarmUps, loading, warm_up
from ...core.model import Model
from ...core.options import Options, usable_cores
from ...core.polling import expect
from ...presolve.formulations.search_problem import SearchProblem
from ...presolve.graphs.adjacency import Pinned
from ...presolve.starts.polynomial import warm_up_descent
from ..plans.sizing import DEEP_SIZE, MIN_ANNEALED_SIZE, can_anneal, can_slice, deep_and_wide
from ..plans.styles import styled
from ..plans.temperatures import kernel_input
from ..plans.wedelin_starts import suits_wedelin, warm_up_wedelin
from ..population import crossover
from ..population.pool import warm_up_pool

GPU_THREADS = 32  # what a GPU is taken to be worth, in choosing between deep and wide; not a measurement
LAYOUT_SECONDS = 3e-8  # at least, for each end of an edge of a deep layout

_INPUTS = WeakKeyDictionary[
    Pinned, dict[tuple[bool, bool], KernelInput]
]()  # runs that share a set-up share these


class Prepared(NamedTuple):
    device: Device
    inputs: KernelInput


def inputs_for(problem: SearchProblem, options: Options, threads: int) -> KernelInput:
    if problem.polynomial:
        return KernelInput.of_polynomial(problem.polynomial.at_level)
    row_models = tuple(styled(own.model) for own in problem.constrained)
    if problem.pinned is None:
        return KernelInput.without_graph(row_models)
    graph = problem.pinned.graph
    deep = False
    wide = options.strategy == "auto" and "annealing" not in options.without and can_anneal(graph)
    if wide and not row_models:
        deep, wide = deep_and_wide(graph, threads, options.seconds if options.rounds is None else math.inf)
    known = _INPUTS.setdefault(problem.pinned, {})
    if (deep, wide) not in known:
        expect(LAYOUT_SECONDS * len(graph.neighbours) if deep else 0)
        known[deep, wide] = kernel_input(graph, wide, deep, wide and can_slice(graph))
    return known[deep, wide]._replace(row_models=row_models)


def likely_warm_ups(model: Model, options: Options) -> WarmUps:
    """Before presolve has told more: a sparse graph is annealed and recombined, unless presolve solves it."""
    if model.degree > 2:
        return {}
    is_sparse = 2 * len(model.terms.weights) <= crossover.MAX_DEGREE * model.size
    is_annealed = options.strategy == "auto" and MIN_ANNEALED_SIZE <= model.size < 2 * DEEP_SIZE
    return crossover.WARM_UPS if is_sparse and is_annealed and model.rows is None else {}


def needed_warm_ups(inputs: KernelInput, device: Device = CPU) -> WarmUps:
    """For every kernel that the search will call, so that none is compiled or loaded once it has begun."""
    warm_ups: WarmUps = {}
    for kernel in KERNELS.values():
        if kernel.is_needed(inputs):
            warm_ups |= kernel.module("gpu" if device.drivers else "cpu").warm_ups(inputs)
    if inputs.anneals and crossover.can_recombine(inputs.graph):
        warm_ups |= crossover.WARM_UPS
    if inputs.polynomial:
        warm_ups |= {"merging": warm_up_merge, "descent": warm_up_descent}
    if inputs.row_models and suits_wedelin(inputs.row_models[0]):
        warm_ups["Wedelin's heuristic"] = partial(warm_up_wedelin, inputs.row_models[0])
    return {**warm_ups, "pool": warm_up_pool}


def prepared_on(device: Device, problem: SearchProblem, options: Options) -> Prepared:
    worth = GPU_THREADS * len(device.drivers) or options.threads or usable_cores()
    inputs = inputs_for(problem, options, worth)
    with loading():
        warm_up(needed_warm_ups(inputs, device))
    return Prepared(device, inputs)


def prepared(problem: SearchProblem, options: Options) -> Prepared:
    """On the device that the options ask for. `auto` takes the CPU if the GPU fails in any way."""
    if may_take_gpu(options.device):
        try:
            with loading():
                from ...backends.gpu.check import cross_check

                gpus = open_gpus(options.device)
            on_gpus = prepared_on(gpus, problem, options)
            with loading():
                for driver in gpus.drivers:
                    cross_check(driver, on_gpus.inputs)
            return on_gpus
        except DeviceError as error:
            if options.device != "auto":
                raise
            report_fallback(str(error))
    return prepared_on(CPU, problem, options)
