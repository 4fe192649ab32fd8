"""What a GPU must pass before it anneals byte lanes."""

from functools import partial

import numpy as np

from ..gpu.cupy_driver import DEFAULT_SHARED
from ..inputs import KernelInput
from ..samples import LARGE, Case, Check, by_name, random_graph
from .samples import lane_plan, with_lane_layout

MIXED_ROWS = (230, 8, 100)  # a graph with short rows, long rows and a hub
LARGE_GRAPH = (13_000, 2, 1)


def _case(shape: tuple[int, int, int], count: int, sweeps: int, random: np.random.Generator) -> Case:
    inputs = with_lane_layout(random_graph(random, *shape))
    return inputs, [lane_plan(random, inputs.size, count, sweeps)]


_check = partial(Check, "byte-lane annealing")
_SHARED = _check("anneal_lanes_shared", partial(_case, MIXED_ROWS, 2, 4))
_GLOBAL = _check("anneal_lanes_global", partial(_case, MIXED_ROWS, 2, 4))
_LARGE = _check(f"anneal_lanes_shared{LARGE}", partial(_case, LARGE_GRAPH, 1, 1))
CHECKS = by_name(_SHARED, _GLOBAL, _LARGE)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    """A recursion's graphs may have any size below the whole. A block may take up to 8 groups."""
    group_bytes = 4 * inputs.size
    is_large = min(8 * group_bytes, shared_limit) > DEFAULT_SHARED
    return [_SHARED] * (shared_limit > 0) + [_LARGE] * is_large + [_GLOBAL] * (group_bytes > shared_limit)
