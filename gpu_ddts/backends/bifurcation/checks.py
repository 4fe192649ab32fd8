"""What a GPU must pass before it runs bifurcations."""

from functools import partial

import numpy as np

from ..dense_annealing.samples import CHECKED_SHAPES, Shape, checked_kind, random_input
from ..inputs import KernelInput
from ..samples import Case, Check, by_name
from .samples import bifurcation_plan


def _case(shape: Shape, random: np.random.Generator) -> Case:
    inputs = random_input(random, *shape)
    return inputs, [bifurcation_plan(random, inputs, 6, 12, 0)]


CHECKS = by_name(
    *(Check("bifurcation", f"move_particles, {shape[0]}", partial(_case, shape)) for shape in CHECKED_SHAPES)
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return [CHECKS[f"move_particles, {checked_kind(inputs)}"]]
