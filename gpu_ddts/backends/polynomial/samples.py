"""Made-up polynomials and plans, on which the kernels are compiled, checked and timed."""

import numpy as np

from cpu_reference.polynomial.terms import Polynomial, strengths
from cpu_reference.support.graph import MAX_STRENGTH
from cpu_reference.support.rules import LANES, PERTURB, POLYNOMIAL_SCHEDULE
from ..contract import Plan
from ..samples import random_plan


def random_polynomial(
    random: np.random.Generator, size: int, density: int, degree: int, largest: int
) -> Polynomial:
    """With `density` terms for each variable, of each degree up to this one. Half of them are parities."""
    count = size * density
    lengths = random.integers(1, degree + 1, count)
    steps = random.integers(1, size // degree + 1, (count, degree))
    variables = (random.integers(size, size=(count, 1)) + steps.cumsum(axis=1)) % size
    literals = (
        2 * variables + random.integers(2, size=variables.shape) * (np.arange(count) >= count // 2)[:, None]
    )
    weights = random.integers(1, largest + 1, count) * (2 * random.integers(2, size=count) - 1)
    offsets, is_used = np.append(0, lengths.cumsum()), np.arange(degree) < lengths[:, None]
    terms = Polynomial(
        offsets.astype(np.uint32), literals[is_used].astype(np.uint32), weights, count // 2, size
    )
    return terms._replace(weights=weights * int(MAX_STRENGTH // strengths(terms).max()))


def polynomial_plan(
    random: np.random.Generator, size: int, count: int, moves: int, sweeps: int, replicas: int
) -> Plan:
    """Each kind of start that it has, and anneals of several lengths."""
    wide = random_plan(random, size, 2 * count, moves, 0)
    rules = wide.rules[wide.rules["start"] != PERTURB][:count]
    schedules = np.zeros(count, POLYNOMIAL_SCHEDULE)
    schedules["key"], schedules["replicas"] = random.integers(1 << 64, size=count, dtype=np.uint64), replicas
    schedules["sweeps"] = sweeps - np.arange(count) % 2 * (sweeps > 1)
    schedules["quench"], schedules["interval"] = sweeps // 3, min(max(sweeps // 3, 1), LANES)
    schedules["hot"], schedules["cold"] = random.integers(
        [[60_000], [10_000]], [[120_000], [30_000]], (2, count)
    )
    return Plan("polynomial", rules, schedules, wide.memory)
