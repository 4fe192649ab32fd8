"""Counter-based random numbers: a draw depends on a key and a counter, never on the order of work."""

from typing import Any

import numpy as np

from .jit import step

# One key serves a whole trajectory. Each stage counts from its own origin; tabu moves count from 0.
START_DRAWS = 1 << 40
PERTURB_DRAWS = 2 << 40
ANNEAL_DRAWS = 3 << 40
SELECTION_DRAWS = 4 << 40


@step
def draw(key: Any, counter: int) -> Any:
    """64 random bits: the SplitMix64 output function."""
    z = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@step
def low_below(bits: Any, bound: int) -> Any:
    """A number in [0, bound) from the low half of a draw."""
    return np.int64(((bits & np.uint64(0xFFFFFFFF)) * np.uint64(bound)) >> np.uint64(32))


@step
def high_below(bits: Any, bound: int) -> Any:
    """A number in [0, bound) from the high half of a draw."""
    return low_below(bits >> np.uint64(32), bound)
