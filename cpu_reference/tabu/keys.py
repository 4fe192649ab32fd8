"""Gain and tabu status in one int32 key, for the structures that scan with vectors.

A free vertex has the key gain + BIAS, which is positive; a tabu one has the sign bit set as well. So the
signed maximum of any keys is the best free one, and the unsigned maximum the best tabu one, if there is any.
Padding has the key 0, which loses both ways.
"""

from typing import Any

import numpy as np

from ..support.graph import MAX_STRENGTH
from ..support.jit import step

BIAS = 2 * MAX_STRENGTH
TABU = -(1 << 31)


@step
def winning_keys(free: Any, tabu: Any, aspiration: int) -> tuple[Any, Any, Any]:
    """From the signed and the unsigned maximum: the one or two keys that the move may have, and its gain."""
    tabu_gain = np.int64(np.int32(tabu)) - TABU - BIAS
    if np.int32(tabu) >= 0 or tabu_gain <= aspiration or tabu_gain < free - BIAS:
        return np.int32(free), np.int32(free), free - BIAS
    return np.int32(tabu), np.int32(tabu_gain + BIAS), tabu_gain
