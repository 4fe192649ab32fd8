"""The schedules of dense anneals and bifurcations, and the tabu searches that finish them.

A heat of 1 is what a random start needs, and a reheat has less. A length is in steps of a bifurcation. The
constants are from factorial scans on 15 dense problems, and none is sharp.
"""

import math

import numpy as np

from cpu_reference.dense.fields import fields_of, spins_of
from cpu_reference.dense.layout import DenseLayout
from cpu_reference.support.rules import BIFURCATION, COPY, DENSE_HEAT_BITS, DENSE_SCHEDULE, POSITION_BITS
from ..._terms import Array
from .rules import Random, set_tenure, trajectories

# Temperatures and repulsions are in units of the typical spread of a local field.
HOTS = (0.5, 0.66)
COLD = 0.13
REPULSIONS = (0.017, 0.039)
SWEEPS_PER_STEP = 1.6  # which take about as long
SETTLING_FIELD = 2.3  # a field of this strength fixes its vertex, so a stronger one counts as this
MOST_SKEW = 0.55  # Couplings freeze later if their spectrum is skewed downwards, as Wishart's is

FRESH_LEVEL = 1
REHEATED_LEVEL = 4
LAGS = (0.15, 0.5)  # The published 0.2 suits K2000, but often misses narrow valleys

PATIENCE_PER_STEP = 6
TENURE_BASE = 5
TENURE_SPANS = (4, 22)  # each is drawn from between these, evenly on a log scale

# Tabu search by itself wins where the couplings have a low rank, and then wants very short tenures.
LONE_PATIENCE = 0.015  # for each step and vertex, which takes about as long as the step
LONE_TENURE_BASE = 1
LONE_TENURE_SPANS = (2, 8)


def coolness(layout: DenseLayout) -> float:
    """Return a factor for the heats. Strong fields settle many vertices, and leave the others less noise."""
    fields = np.minimum(np.abs(layout.field[: len(layout.matrix)]) / layout.spread, SETTLING_FIELD)
    return float(1 + np.mean(fields**2)) ** -0.5


def firmness(layout: DenseLayout, side: Array) -> float:
    """Return the median loss of a flip, in spreads. The local optima of spin glasses have 1.4."""
    spins = spins_of(layout, side)
    losses = -(spins * fields_of(layout, spins, layout.field).local)[: len(side)]
    return float(np.sort(losses)[len(side) // 2] / layout.spread)


def log_uniform(random: Random, bounds: tuple[float, float], count: int) -> Array:
    return np.exp(random.uniform(math.log(bounds[0]), math.log(bounds[1]), count))


def anneals(
    random: Random, layout: DenseLayout, length: int, heats: Array, repels: bool, skew: float
) -> Array:
    cooling = (1 + float(np.clip(skew, -MOST_SKEW, 0))) * coolness(layout) ** 2
    unit = cooling * layout.spread * (1 << DENSE_HEAT_BITS)
    schedules = np.zeros(len(heats), DENSE_SCHEDULE)
    schedules["sweeps"] = SWEEPS_PER_STEP * length
    schedules["hot"] = unit * random.uniform(*HOTS, len(heats)) * heats
    schedules["cold"] = np.minimum(unit * COLD, schedules["hot"])
    if repels:
        schedules["repulsion"] = unit * random.uniform(*REPULSIONS, len(heats))
    return schedules


def bifurcations(random: Random, layout: DenseLayout, length: int, heats: Array) -> Array:
    schedules = np.zeros(len(heats), BIFURCATION)
    schedules["sweeps"] = length
    schedules["level"] = np.where(heats == 1, FRESH_LEVEL, REHEATED_LEVEL)
    schedules["pump"] = coolness(layout) * heats * (1 << POSITION_BITS)
    schedules["lag"] = random.uniform(*LAGS, len(heats)) * (1 << POSITION_BITS)
    return schedules


def _rules(
    random: Random, size: int, count: int, patience: float, base: int, spans: tuple[int, int]
) -> Array:
    """Return rules whose trajectories start from the first so many elites. The one after is their centre."""
    rules = trajectories(random, count, int(patience))
    rules["start"] = COPY
    rules["parent"] = np.arange(count)
    rules["mate"] = count
    set_tenure(rules, size, base, log_uniform(random, spans, count).astype(np.int64))
    return rules


def finishing_rules(random: Random, size: int, length: int, count: int) -> Array:
    return _rules(random, size, count, PATIENCE_PER_STEP * length, TENURE_BASE, TENURE_SPANS)


def tabu_rules(random: Random, size: int, length: int, count: int) -> Array:
    return _rules(random, size, count, LONE_PATIENCE * size * length, LONE_TENURE_BASE, LONE_TENURE_SPANS)
