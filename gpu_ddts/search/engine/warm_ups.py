"""The kernels that a search will call, so that all are compiled or loaded before it begins."""

from ...backends.contract import KernelInput
from ...backends.registry import KERNELS
from ...core.compilation import WarmUps
from ...core.model import Model
from ...core.options import Options
from ..plans.sizing import DEEP_SIZE, MIN_ANNEALED_SIZE
from ..population import crossover


def needed_warm_ups(inputs: KernelInput) -> WarmUps:
    warm_ups: WarmUps = {}
    for kernel in KERNELS.values():
        if kernel.is_needed(inputs):
            warm_ups |= kernel.module("cpu").warm_ups(inputs)
    if inputs.layout is not None and crossover.can_recombine(inputs.graph):
        warm_ups |= crossover.WARM_UPS
    return warm_ups


def likely_warm_ups(model: Model, options: Options) -> WarmUps:
    """Before presolve has told more: a sparse graph is annealed and recombined, unless presolve solves it."""
    is_sparse = 2 * len(model.terms.weights) <= crossover.MAX_DEGREE * model.size
    is_annealed = options.strategy == "auto" and MIN_ANNEALED_SIZE <= model.size < 2 * DEEP_SIZE
    return crossover.WARM_UPS if is_sparse and is_annealed and model.rows is None else {}
