"""The schedules of anneals on a polynomial."""

import numpy as np

from cpu_reference.polynomial.cooling import MAX_HEAT
from cpu_reference.support.rules import POLYNOMIAL_SCHEDULE
from ..._terms import Array
from ...presolve.polynomials.encoding import EncodedPolynomial
from .rules import Random, keys

# In units of a typical loss. Scans on spin glasses, XORSAT, Max-SAT and LABS were all flat around these.
HOT, REHEATED, COLD = 0.19, 0.15, 0.08
SMALL_SIZE, SMALL_COLD = 128, 0.12  # a small problem meets its optimum while it is still warm

QUENCH, QUENCH_SHARE = 2, 30  # sweeps, and one more in so many
# On 1,000 variables, 100 selections in an anneal beat 8 and 32. On LABS, any more than a few lost.
VARIABLES_PER_SELECTION, MAX_SELECTIONS = 12, 200


def polynomial_schedules(
    random: Random, encoded: EncodedPolynomial, level: int, hot: Array, sweeps: int, replicas: int
) -> Array:
    """One for each start temperature. They end at as many times that of the lightest penalty."""
    landscape, lightest, size = encoded.at_level(level), encoded.at_level(0), encoded.terms.size
    cold = (SMALL_COLD if size <= SMALL_SIZE else COLD) * lightest.loss * landscape.factor / lightest.factor
    own, selections = (
        np.zeros(len(hot), POLYNOMIAL_SCHEDULE),
        min(size // VARIABLES_PER_SELECTION, MAX_SELECTIONS),
    )
    own["key"], own["replicas"], own["interval"] = (
        keys(random, len(own)),
        replicas,
        sweeps // (selections or 1) + 1,
    )
    own["sweeps"], own["quench"] = sweeps, min(QUENCH + sweeps // QUENCH_SHARE, sweeps)
    own["hot"] = np.minimum(hot * landscape.loss / 256, MAX_HEAT)
    own["cold"] = np.minimum(hot / HOT * cold / 256, own["hot"])
    return own
