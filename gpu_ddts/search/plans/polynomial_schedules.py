"""The schedules of anneals on a polynomial."""

import numpy as np

from cpu_reference.polynomial.cooling import MAX_HEAT
from cpu_reference.support.rules import POLYNOMIAL_SCHEDULE
from ..._terms import Array
from ...presolve.polynomials.encoding import EncodedPolynomial
from .rules import Random, keys

# In units of a typical loss. Scans on spin glasses, XORSAT, Max-SAT and LABS were all flat around these.
HOT, REHEATED, COLD = 0.18, 0.16, 0.08
SMALL_SIZE, SMALL_COLD = 128, 0.12  # a small problem meets its optimum while it is still warm

QUENCH, QUENCH_SHARE = 2, 30  # sweeps, and one more in so many
# On 1,000 variables, 100 selections in an anneal beat 8 and 32. On LABS, any more than a few lost.
VARIABLES_PER_SELECTION, MAX_SELECTIONS = 25, 200


def polynomial_schedules(
    random: Random, encoded: EncodedPolynomial, level: int, hot: Array, sweeps: int, replicas: int
) -> Array:
    """One for each start temperature. They end as cold as the small losses of the lightest penalty need."""
    landscape, lightest, size = encoded.at_level(level), encoded.at_level(0), encoded.terms.size
    small_loss = lightest.loss * lightest.evenness * landscape.factor / lightest.factor
    cold = (SMALL_COLD if size <= SMALL_SIZE else COLD) * small_loss
    quench = min(QUENCH + sweeps // QUENCH_SHARE, sweeps)
    interval = sweeps // min(size // VARIABLES_PER_SELECTION + 1, MAX_SELECTIONS) + 1
    heats = [min(int(own * landscape.loss / 256), MAX_HEAT) for own in hot.tolist()]
    records = [
        (key, sweeps, quench, heat, min(int(cold / 256), heat * 2 // 3), replicas, interval)
        for key, heat in zip(keys(random, len(hot)).tolist(), heats)
    ]
    return np.array(records, POLYNOMIAL_SCHEDULE)
