"""What a GPU must pass before it runs constrained tabu searches: a model for each kind of move."""

from functools import partial
from types import ModuleType

from ..inputs import KernelInput
from ..samples import Check, Effort, by_name
from . import conformance

EFFORT = Effort(4, 40, 0)


def for_each_shape(kernel: str, entry_point: str, conformance: ModuleType) -> dict[str, Check]:
    cases = {
        own[0]: partial(conformance.case, shape=own, effort=EFFORT) for own in conformance.CHECKED_SHAPES
    }
    return by_name(*(Check(kernel, f"{entry_point}, {rows}", case) for rows, case in cases.items()))


CHECKS = for_each_shape("constrained tabu", "search_rows", conformance)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    return list(CHECKS.values())
