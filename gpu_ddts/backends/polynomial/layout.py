"""A polynomial has layouts for each level of the penalty on its hard terms."""

from collections.abc import Callable

import numpy as np

from cpu_reference.polynomial.layouts import Layouts
from ..contract import Plan
from ..inputs import KernelInput, OnDemand


def polynomial_input(at_level: Callable[[int], Layouts]) -> KernelInput:
    """Each level is a variant."""
    return KernelInput(at_level(0).terms.size, {"polynomial": OnDemand(at_level)})


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].astype(np.int64) @ plan.schedules["replicas"])
