"""What a GPU must pass before it runs dense anneals: a graph with outliers, and one with a stiff mode."""

from functools import partial

import numpy as np

from ..inputs import KernelInput
from ..samples import Case, Check, by_name
from .samples import CHECKED_SHAPES, Shape, annealing_plan, checked_kind, random_input


def _case(shape: Shape, random: np.random.Generator) -> Case:
    inputs = random_input(random, *shape)
    return inputs, [annealing_plan(random, inputs, 3, 6, 0)]


CHECKS = by_name(
    *(
        Check("dense annealing", f"anneal_dense, {shape[0]}", partial(_case, shape))
        for shape in CHECKED_SHAPES
    )
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return [CHECKS[f"anneal_dense, {checked_kind(inputs)}"]]
