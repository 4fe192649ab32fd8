"""The schedules of anneals on a polynomial."""

import numpy as np

from cpu_reference.polynomial.cooling import MAX_HEAT
from cpu_reference.support.rules import POLYNOMIAL_SCHEDULE
from ..._terms import Array
from ...presolve.polynomials.encoding import EncodedPolynomial
from .rules import Random, keys

# Temperatures are in units of a typical loss. Scans on spin glasses, XORSAT, Max-SAT and LABS were all flat
# around these.
HOT = 0.18
REHEATED = 0.16
COLD = 0.08
# A problem of up to so many variables meets its optimum while it is still warm.
SMALL_SIZE = 128
SMALL_COLD = 0.12

# An anneal ends with so many cold sweeps, and one more in so many.
QUENCH = 2
QUENCH_SHARE = 30
# On 1,000 variables, 100 selections in an anneal beat 8 and 32. On LABS, any more than a few lost.
VARIABLES_PER_SELECTION = 25
MAX_SELECTIONS = 200


def polynomial_schedules(
    random: Random, encoded: EncodedPolynomial, level: int, hot: Array, sweeps: int, replicas: int
) -> Array:
    """Return one for each start temperature.

    They end as cold as small losses under the least penalty need.
    """
    size = encoded.terms.size
    landscape = encoded.at_level(level)
    lightest = encoded.at_level(0)
    small_loss = lightest.loss * lightest.evenness * landscape.factor / lightest.factor
    cold = (SMALL_COLD if size <= SMALL_SIZE else COLD) * small_loss
    quench = min(QUENCH + sweeps // QUENCH_SHARE, sweeps)
    interval = sweeps // min(size // VARIABLES_PER_SELECTION + 1, MAX_SELECTIONS) + 1
    heats = [min(int(temperature * landscape.loss / 256), MAX_HEAT) for temperature in hot.tolist()]
    records = [
        (key, sweeps, quench, heat, min(int(cold / 256), heat * 2 // 3), replicas, interval)
        for key, heat in zip(keys(random, len(hot)).tolist(), heats)
    ]
    return np.array(records, POLYNOMIAL_SCHEDULE)
