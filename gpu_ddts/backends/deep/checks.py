"""What a GPU must pass before it runs deep trajectories."""

from functools import partial

import numpy as np

from ..inputs import KernelInput
from ..samples import Case, Check, by_name, random_graph
from ..tabu import checks as tabu
from .samples import deep_plan, with_deep_layout

SIZE, DEGREE = 6000, 4  # its widest colour fills several blocks
LARGEST_WEIGHTS = {"int8": 1, "int16": 3, "int32": 10**6}  # by the type in which the host lays out the fields


def _case(largest: int, random: np.random.Generator) -> Case:
    inputs = with_deep_layout(random_graph(random, SIZE, DEGREE, largest))
    return inputs, [deep_plan(random, inputs.size, count, 6) for count in (3, 1)]


CHECKS = by_name(
    tabu.CHECKS["inherit"],
    *(
        Check("deep annealing", f"anneal_deep, {name}", partial(_case, largest))
        for name, largest in LARGEST_WEIGHTS.items()
    ),
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return [CHECKS["inherit"], CHECKS[f"anneal_deep, {inputs.layout('deep').bias.dtype}"]]
