"""The rules of a constrained search that its plain and tuned forms share: penalty, ties and tenures."""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import step
from ..support.rng import high_below
from .model import UNIT, RowModel

NO_ENERGY = 1 << 62
PENALTY_RANGE = 2.0**20  # on either side of its first value
KICKS_REMEMBERED = 16  # after so many kicks, each variable's count falls by one


@step
def first_penalty(model: RowModel, style: Any, total_gain: int) -> float:
    """`total_gain` is the sum of |change of energy| over all flips."""
    return (total_gain + 1) / (len(model.linear) * UNIT * style.first_weight * 16) * style.penalty


@step
def next_penalty(style: Any, penalty: float, first: float, is_broken: bool) -> float:
    if not style.inertia:
        return penalty
    changed = penalty + penalty / style.inertia * (1.0 if is_broken else -2.0)
    return min(max(changed, first / PENALTY_RANGE), first * PENALTY_RANGE)


@step
def tie_lot(bits: Any, move: int) -> Any:
    """32 bits that differ for each move: a flip is numbered by its variable, and trades come after those."""
    mixed = np.uint32((bits | u64(1)) * u64(move) + (bits >> u64(32)))
    return np.int64(np.uint32((mixed ^ (mixed >> np.uint32(15))) * np.uint32(0x2C1B3C6D)))


@step
def tenures(rule: Any, style: Any, bits: Any, broken: int, units: int) -> tuple[int, int]:
    """After a flip to 0, and after one to 1."""
    for_broken_rows = style.broken_tenure * min(broken, units) >> 4
    tenure = rule.tenure_base + 1 + high_below(bits, rule.tenure_span) + for_broken_rows
    return tenure, tenure * style.set_tenure >> 4
