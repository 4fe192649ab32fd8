"""Made-up plans for bifurcation."""

import numpy as np

from cpu_reference.support.rules import BIFURCATION, POSITION_BITS
from ..contract import Plan
from ..dense_annealing.samples import dense_plan
from ..inputs import KernelInput


def bifurcation_plan(
    random: np.random.Generator, inputs: KernelInput, count: int, steps: int, moves: int
) -> Plan:
    schedules = np.zeros(count, BIFURCATION)
    schedules["sweeps"] = np.maximum(steps - np.arange(count) % 3, 1)
    schedules["level"] = np.resize([2, 8, 5], count)
    schedules["pump"] = random.uniform(0.5, 1, count) * (1 << POSITION_BITS)
    schedules["lag"] = random.uniform(0.1, 0.4, count) * (1 << POSITION_BITS)
    return dense_plan(random, "bifurcation", inputs.size, schedules, moves)
