"""What a GPU must pass before it runs bit-sliced populations."""

from functools import partial

import numpy as np

from ..gpu.cupy_driver import DEFAULT_SHARED
from ..inputs import KernelInput
from ..samples import LARGE, Case, Check, by_name, random_graph
from .gpu_layout import shared_bytes
from .samples import sliced_plan, with_sliced_layout

MIXED_ROWS = (130, 5, 11)  # with each width of counter
HUBS, LARGE_GRAPH = (30, 30, 16), (13_000, 1, 1)


def _case(shape: tuple[int, int, int], count: int, sweeps: int, random: np.random.Generator) -> Case:
    inputs = with_sliced_layout(random_graph(random, *shape))
    return inputs, [sliced_plan(random, inputs.size, count, 12 // count, sweeps)]


def _checks(memory: str) -> list[Check]:
    """The hubs end warm. A quench would bring their best replicas to the optimum by any rule."""
    name = f"anneal_sliced_{memory}"
    return [
        _check(name, partial(_case, MIXED_ROWS, 3, 4)),
        _check(f"{name}, hubs", partial(_case, HUBS, 1, 2)),
    ]


_check = partial(Check, "bit-sliced annealing")
_LARGE = _check(f"anneal_sliced_shared{LARGE}", partial(_case, LARGE_GRAPH, 1, 1))
CHECKS = by_name(*_checks("shared"), *_checks("global"), _LARGE)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    shared = shared_bytes(inputs.size, shared_limit)
    return _checks("shared" if shared else "global") + [_LARGE] * (shared > DEFAULT_SHARED)
