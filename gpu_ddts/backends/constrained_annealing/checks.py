"""What a GPU must pass before it runs constrained anneals: a model for each kind of move."""

from functools import partial

from ..contract import KernelInput
from ..samples import Check, Effort, by_name
from .conformance import CHECKED_SHAPES, case

_case = partial(case, effort=Effort(4, 40, 0))
CHECKS = by_name(
    *(
        Check("constrained annealing", f"anneal_rows, {own[0]}", partial(_case, shape=own))
        for own in CHECKED_SHAPES
    )
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return list(CHECKS.values())
