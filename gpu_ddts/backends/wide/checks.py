"""What a GPU must pass before it anneals wide words."""

from functools import partial

import numpy as np

from cpu_reference.support.rules import LANES
from ..gpu.cupy_driver import DEFAULT_SHARED
from ..inputs import KernelInput
from ..samples import LARGE, Case, Check, by_name, of_length, random_graph, random_plan
from ..tabu.checks import before_the_search
from .gpu import Program
from .gpu_layout import GROUP
from .samples import with_wide_layout

MIXED_ROWS = (230, 4, 100)  # a graph with narrow rows, wide rows and a hub
LARGE_GRAPH = (13_000, 2, 1)


def _case(shape: tuple[int, int, int], count: int, sweeps: int, random: np.random.Generator) -> Case:
    inputs = with_wide_layout(random_graph(random, *shape))
    return inputs, [of_length(random_plan(random, inputs.size, count, 0, sweeps), 0)]


_check = partial(Check, "wide annealing", solutions_on=partial(before_the_search, Program))
CHECKS = by_name(
    _check("anneal_shared", partial(_case, MIXED_ROWS, LANES + GROUP - 1, 6)),
    _check("anneal_global", partial(_case, MIXED_ROWS, LANES + GROUP - 1, 6)),
    _check(f"anneal_shared{LARGE}", partial(_case, LARGE_GRAPH, GROUP, 2)),
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    group_bytes = 4 * inputs.size
    if group_bytes > shared_limit:
        return [CHECKS["anneal_global"]]
    if min(8 * group_bytes, shared_limit) > DEFAULT_SHARED:  # a block may take up to 8 groups
        return [CHECKS["anneal_shared"], CHECKS[f"anneal_shared{LARGE}"]]
    return [CHECKS["anneal_shared"]]
