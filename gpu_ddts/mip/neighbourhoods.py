"""Which variables a sub-problem may change. Each rule ranks them all, and the first so many are freed."""

import numpy as np

from .._terms import Array
from .highs import Program, Relaxed

Random = np.random.Generator

MAX_STEPS = 12  # through the rows. What lies further away counts as equally far
AUXILIARY_SHARE = 0.3  # of the variables, up to which integers that cost nothing are always free


class Neighbourhoods:
    def __init__(self, program: Program, relaxed: Relaxed | None, random: Random) -> None:
        self._relaxed, self._random = relaxed, random
        is_auxiliary = (program.highs > 1) & (program.costs == 0)
        is_auxiliary &= is_auxiliary.mean() <= AUXILIARY_SHARE
        self.auxiliary = np.flatnonzero(is_auxiliary)  # such as positions or times, which follow the rest
        is_binding = abs(program.matrix) @ is_auxiliary == 0
        self._matrix, self._upper = program.matrix[is_binding], program.upper[is_binding]
        self._pattern = (self._matrix != 0).astype(np.float64)
        self._lengths = np.maximum(self._pattern.sum(axis=1), 1)
        self.rules = [self._related, self._released]
        self._regret = np.zeros(len(program.costs))
        if relaxed is not None:
            self._regret = abs(program.costs - relaxed.duals @ program.matrix)
            self.rules.insert(0, self._disputed)

    def core(self) -> Array:
        """Those whose reduced costs are least, and first of all those that the relaxation leaves between."""
        assert self._relaxed is not None
        fraction = abs(self._relaxed.values - np.rint(self._relaxed.values))
        return np.argsort(self._regret - fraction, kind="stable")

    def _noise(self) -> Array:
        return self._random.random(len(self._regret))

    def _disputed(self, values: Array) -> Array:
        """Those on which the relaxation disagrees, as in RINS, and then those of small reduced cost."""
        assert self._relaxed is not None
        agrees = abs(self._relaxed.values - values) < 0.1
        typical = 1e-3 * self._regret.mean() + 1e-9
        return np.argsort((agrees * (self._regret + typical) + typical) * self._noise())

    def _related(self, values: Array) -> Array:
        """The members of rows that a random walk from one variable is likely to reach."""
        mass = np.zeros(len(values))
        mass[np.argmax(self._noise() + (values > 0))] = 1
        luck = self._random.exponential(size=len(self._lengths)) ** 3
        for _ in range(MAX_STEPS):
            if mass.all():
                break
            mass = mass + 0.3 * (luck * (self._pattern @ mass) / self._lengths**2) @ self._pattern
        return np.lexsort((self._noise(), -mass))

    def _released(self, values: Array) -> Array:
        """Some variables leave the solution, and those may enter that need only the room which they leave.

        Rows are taken in a random order. A variable's turn comes when each tight row that stops it has lost
        a member.
        """
        matrix, upper = self._matrix, self._upper
        activity, turns = matrix @ values, self._noise()
        if self._random.random() < 0.5:
            turns[self._related(values)] = np.sort(turns)
        entries = matrix.tocoo()
        (rows, columns), weights = entries.coords, entries.data
        is_holding = (values[columns] > 0) & (weights > 0)
        opened = np.ones(len(activity))
        np.minimum.at(opened, rows[is_holding], turns[columns[is_holding]])
        is_stopped = (weights > 0) & (activity[rows] + weights > upper[rows]) & (opened[rows] < 1)
        waits = np.where(values > 0, turns, 0)
        is_waiting = is_stopped & (values[columns] == 0)
        np.maximum.at(waits, columns[is_waiting], opened[rows[is_waiting]])
        ranks = np.argsort(np.argsort(self._regret * self._noise() + 1e-9 * turns)) / len(values)
        return np.argsort(np.where(values > 0, waits, np.maximum(waits, 0.5 * ranks)))
