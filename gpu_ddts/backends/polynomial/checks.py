"""What a GPU must pass before it runs trajectories on a polynomial."""

from functools import partial

import numpy as np

from cpu_reference.support.rules import LANES
from ..inputs import KernelInput
from ..samples import Case, Check, by_name
from .conformance import inputs_for
from .samples import polynomial_plan


def _case(
    shape: tuple[int, int, int, int], moves: int, sweeps: int, replicas: int, random: np.random.Generator
) -> Case:
    return inputs_for(random, shape), [polynomial_plan(random, shape[0], 2, moves, sweeps, replicas)]


# The search comes first, since it also gives an anneal its score. The larger ones fill more than a block,
# and fewer moves would all go uphill.
CHECKS = by_name(
    Check("polynomial tabu", "search_polynomial", partial(_case, (300, 3, 6, 3), 100, 0, 1)),
    Check("polynomial annealing", "anneal_lone", partial(_case, (2000, 1, 5, 9), 0, 6, 1)),
    Check("polynomial annealing", "anneal_replicas", partial(_case, (300, 2, 5, 9), 0, 6, LANES)),
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return list(CHECKS.values())
