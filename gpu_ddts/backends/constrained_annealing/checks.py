"""What a GPU must pass before it runs constrained anneals: a model for each kind of move."""

from ..constrained.checks import for_each_shape
from ..inputs import KernelInput
from ..samples import Check
from . import conformance

CHECKS = for_each_shape("constrained annealing", "anneal_rows", conformance)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return list(CHECKS.values())
