"""Palubeckis's generator of dense QUBO instances."""

import numpy as np

from cpu_reference.support.jit import Array, compiled

_MODULUS = (1 << 31) - 1


@compiled
def generate(size: int, density: int, seed: int) -> tuple[Array, Array, Array]:
    """The terms of x'Qx as rows, columns and weights: an entry above the diagonal is doubled."""
    room = size * (size + 1) // 2
    rows, columns, weights = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64)
    state, count = seed, 0
    for row in range(size):
        for column in range(row, size):
            if column > row:
                state = state * 16807 % _MODULUS
                if np.float32(100 * (state / 2.0**31)) > density:  # the original rounds to a float here
                    continue
            state = state * 16807 % _MODULUS
            weight = (201 * state >> 31) - 100
            rows[count], columns[count], weights[count] = row, column, weight * (1 + (column > row))
            count += weight != 0
    return rows[:count], columns[:count], weights[:count]
