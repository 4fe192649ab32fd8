"""A model's variables as whole numbers from 0. In a row, one has the coefficient of its first bit."""

from typing import Any

import numpy as np

from ..._terms import Array, Integers
from ...core import integers as integer


class Columns:
    """The variables as the columns of a matrix. A variable that has only one value gets no column.

    Without `integers`, each bit is a column.
    """

    def __init__(self, size: int, integers: Integers | None) -> None:
        self._integers = integers
        self.firsts = np.arange(size)
        self.highs = np.ones(size, np.int64)
        self.owner = self.firsts  # by bit
        if integers is not None:
            _, self.firsts, self.owner = np.unique(integers.owner, return_index=True, return_inverse=True)
            self.highs = (
                np.bincount(self.owner, integers.steps).astype(np.int64) // integers.steps[self.firsts]
            )

    def of(self, by_bit: Any) -> Any:
        """Return the columns' part of a vector by bit, or of a matrix with a column for each bit."""
        if self._integers is None:
            return by_bit
        return by_bit[self.firsts] if by_bit.ndim == 1 else by_bit[:, self.firsts]

    def of_pairs(self, couplings: Any) -> Any:
        """Return the couplings between different columns, from the symmetric matrix of those between bits."""
        return couplings if self._integers is None else couplings[self.firsts][:, self.firsts]

    def curvatures(self, couplings: Any) -> Array:
        """Return the weight of each column's square, which shows in the coupling of its first two bits."""
        curvatures = np.zeros(len(self.firsts))
        if self._integers is not None:
            has_two = np.diff(self.firsts, append=len(self.owner)) > 1
            firsts = self.firsts[has_two]
            steps = self._integers.steps
            curvatures[has_two] = couplings.diagonal(1)[firsts] * steps[firsts] / (2 * steps[firsts + 1])
        return curvatures

    def values(self, bits: Array) -> Array:
        if self._integers is None:
            return bits.astype(np.int64)
        steps = self._integers.steps
        return np.add.reduceat(bits * steps, self.firsts) // steps[self.firsts]

    def bits(self, values: Array) -> Array:
        if self._integers is None:
            return values.astype(np.uint8)
        variables = self._integers.owner[self.firsts]
        user_values = self._integers.low.copy()
        user_values[variables] += values.astype(np.int64) * self._integers.steps[self.firsts]
        return integer.to_bits(self._integers, user_values)
