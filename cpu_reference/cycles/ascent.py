"""The proximal point method on the relaxation, with coordinate ascent on the multipliers.

Each step seeks the point that has the best cut, less a penalty for its squared distance from the last point.
Given the multipliers, that is the last point plus the reduced weights, clipped to the unit cube. The array
`pull` holds this sum before it is clipped, less a half, so that a negated literal is a change of sign.
"""

from typing import Any

import numpy as np

from ..support.jit import Array, kernel, step
from .inequalities import NEGATED, Cycles, edge_of

NOISE = 1e-13  # an inequality that is so nearly tight is left alone
FAR = 1e30
OVER_RELAXATION = 1.6  # the point moves so many times as far as its step says. From 1.4 to 1.9 did as well
SIGNS = np.array([1.0, -1.0])

u64 = np.uint64


@step
def _sign_of(literal: Any) -> float:
    return SIGNS[u64(literal) & u64(NEGATED)]


@step
def _clipped(value: float) -> float:
    return min(max(value, -0.5), 0.5)


@step
def _step_length(literals: Array, begin: Any, end: Any, pull: Array, shortfall: float) -> float:
    """Return a change of the multiplier that makes up for the shortfall at most.

    A literal moves with the multiplier only while it is not clipped. Until the first clipped one comes free,
    the change is exact. Beyond that, all are taken to move.
    """
    direction = 1.0 if shortfall > 0 else -1.0
    free = np.int64(0)
    nearest = -FAR  # of the literals that are clipped, and will come free
    for at in range(begin, end):
        value = direction * _sign_of(literals[at]) * pull[edge_of(literals[at])]
        free += np.int64(value < 0.5) - np.int64(value < -0.5)
        nearest = max(nearest, value if value < -0.5 else -FAR)
    room = -0.5 - nearest
    needed = abs(shortfall)
    beyond = max(needed - free * room, 0.0)
    return direction * (min(needed / free, room) + beyond / np.int64(end - begin))


@step
def _adjust(cycles: Cycles, cycle: Any, multipliers: Array, floors: Array, pull: Array) -> None:
    """Raise the multiplier of a violated inequality, or lower that of a slack one."""
    literals = cycles.literals
    begin = u64(cycles.starts[cycle])
    end = u64(cycles.starts[cycle + u64(1)])
    shortfall = 1 - 0.5 * np.int64(end - begin)
    for at in range(begin, end):
        shortfall -= _sign_of(literals[at]) * _clipped(pull[edge_of(literals[at])])
    if max(shortfall, min(-shortfall, multipliers[cycle] - floors[cycle])) <= NOISE:
        return
    adjusted = max(multipliers[cycle] + _step_length(literals, begin, end, pull, shortfall), floors[cycle])
    change = adjusted - multipliers[cycle]
    multipliers[cycle] = adjusted
    for at in range(begin, end):
        pull[edge_of(literals[at])] += _sign_of(literals[at]) * change


@kernel
def ascend(cycles: Cycles, multipliers: Array, floors: Array, pull: Array, point: Array, steps: int) -> None:
    """Take so many proximal steps. No multiplier falls below its floor.

    Each step sweeps over the cycles forwards and then backwards. With an odd number of sweeps it diverges.
    """
    count = len(multipliers)
    for _ in range(steps):
        for visit in range(2 * count):
            _adjust(cycles, u64(min(visit, 2 * count - 1 - visit)), multipliers, floors, pull)
        for edge in range(len(point)):
            move = OVER_RELAXATION * (0.5 + _clipped(pull[edge]) - point[edge])
            pull[edge] += move
            point[edge] += move
