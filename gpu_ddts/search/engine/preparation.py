"""What precedes a search on this machine: the device, the kernels' inputs, compiling, and a GPU's check."""

from typing import NamedTuple

from ..._errors import DeviceError
from ...backends.devices import CPU, Device, may_take_gpu, open_gpus, report_fallback
from ...backends.inputs import KernelInput
from ...backends.registry import KERNELS
from ...core.compilation import WarmUps, loading, warm_up
from ...core.options import Options, usable_cores
from ...presolve.search_problems.base import SearchProblem
from ..population.pool import warm_up_pool
from ..scheduling.lineup import lineup_of

GPU_THREADS = 32  # what a GPU is taken to be worth, in choosing between deep and wide. It is not measured


class Prepared(NamedTuple):
    """A device whose kernels are compiled and checked, and the problem in their layouts."""

    device: Device
    inputs: KernelInput


def inputs_for(problem: SearchProblem, options: Options, threads: int) -> KernelInput:
    return lineup_of(problem).kernel_input(problem, options, threads)


def needed_warm_ups(problem: SearchProblem, inputs: KernelInput, device: Device) -> WarmUps:
    """Return one for every kernel that the search will call, so that none is loaded once it has begun."""
    warm_ups: WarmUps = {}
    for name in inputs.layouts:
        warm_ups |= KERNELS[name].module("gpu" if device.drivers else "cpu").warm_ups(inputs)
    for arm in lineup_of(problem).arms:
        warm_ups |= arm.warm_ups(inputs)
    return {**warm_ups, "pool": warm_up_pool}


def prepared_on(device: Device, problem: SearchProblem, options: Options) -> Prepared:
    threads = GPU_THREADS * len(device.drivers) or options.threads or usable_cores()
    inputs = inputs_for(problem, options, threads)
    with loading():
        warm_up(needed_warm_ups(problem, inputs, device))
    return Prepared(device, inputs)


def _prepared_on_gpus(problem: SearchProblem, options: Options) -> Prepared:
    with loading():
        from ...backends.gpu.check import cross_check

        gpus = open_gpus(options.device)
    ready = prepared_on(gpus, problem, options)
    with loading():
        for driver in gpus.drivers:
            cross_check(driver, ready.inputs)
    return ready


def prepared(problem: SearchProblem, options: Options) -> Prepared:
    """Prepare the device that the options ask for. `auto` takes the CPU if the GPU fails in any way."""
    if may_take_gpu(options.device):
        try:
            return _prepared_on_gpus(problem, options)
        except DeviceError as error:
            if options.device != "auto":
                raise
            report_fallback(str(error))
    return prepared_on(CPU, problem, options)
