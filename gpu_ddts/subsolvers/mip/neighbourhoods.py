"""Which variables a sub-problem may change. Each rule ranks them all, and the first so many are freed."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._terms import Array
from .highs import Program, Relaxed

Random = np.random.Generator
Ranking = Callable[[Array], Array]  # the variables in order, given a solution

MAX_STEPS = 12  # through the rows. What lies further away counts as equally far
AUXILIARY_SHARE = 0.3  # of the variables, up to which integers that cost nothing are always free


def with_free(is_free: Array, others: Array) -> Array:
    is_free = is_free.copy()
    is_free[others] = True
    return is_free


class Rule(NamedTuple):
    """One way to choose the variables of a sub-problem."""

    ranking: Ranking
    follows: Array  # by variable: integers that are always free, and usually come out whole by themselves

    def free(self, values: Array, size: int) -> Array:
        """Say of each variable whether it is among the first so many, or follows."""
        order = self.ranking(values)
        return with_free(self.follows, order[~self.follows[order]][:size])

    def choices(self) -> int:
        """Count the variables that it chooses among."""
        return int(np.count_nonzero(~self.follows))


def _pattern(matrix: Any) -> Any:
    return (matrix != 0).astype(np.float64)


class Neighbourhoods:
    """The rules that suit one program."""

    def __init__(self, program: Program, relaxed: Relaxed | None, random: Random) -> None:
        self._relaxed = relaxed
        self._random = random
        is_wide = program.highs > 1
        self.is_auxiliary = is_wide & (
            program.costs == 0
        )  # such as positions or times, which follow the rest
        self.is_auxiliary &= self.is_auxiliary.mean() <= AUXILIARY_SHARE
        is_binding = abs(program.matrix) @ self.is_auxiliary == 0
        self._matrix = program.matrix[is_binding]
        self._upper = program.upper[is_binding]
        self._pattern = _pattern(self._matrix)

        self._regret = np.zeros(len(program.costs))  # the magnitude of each reduced cost
        by_relaxation: list[Ranking] = []
        if relaxed is not None:
            self._regret = abs(program.costs - relaxed.duals @ program.matrix)
            by_relaxation.append(self._disputed)
        rankings: list[Ranking] = [*by_relaxation, partial(self._related, self._pattern), self._released]
        self.rules = [Rule(ranking, self.is_auxiliary) for ranking in rankings]
        if (is_wide & ~self.is_auxiliary).any() and not is_wide.all():  # fix-and-optimise fixes only bits
            rankings = [*by_relaxation, partial(self._related, _pattern(program.matrix))]
            self.rules = [Rule(ranking, is_wide) for ranking in rankings] + self.rules

    def core(self) -> Array:
        """Rank by reduced cost, after those that the relaxation leaves fractional."""
        assert self._relaxed is not None
        fraction = abs(self._relaxed.values - np.rint(self._relaxed.values))
        return np.argsort(self._regret - fraction, kind="stable")

    def _noise(self) -> Array:
        return self._random.random(len(self._regret))

    def _disputed(self, values: Array) -> Array:
        """Rank first those on which the relaxation disagrees, as in RINS, and then by reduced cost."""
        assert self._relaxed is not None
        agrees = abs(self._relaxed.values - values) < 0.1
        typical = 1e-3 * self._regret.mean() + 1e-9
        return np.argsort((agrees * (self._regret + typical) + typical) * self._noise())

    def _related(self, pattern: Any, values: Array) -> Array:
        """Rank by how likely a random walk through the rows is to reach each from one variable."""
        lengths = np.maximum(np.diff(pattern.indptr), 1.0)
        mass = np.zeros(len(values))
        mass[np.argmax(self._noise() + (values > 0))] = 1
        luck = self._random.exponential(size=len(lengths)) ** 3
        for _ in range(MAX_STEPS):
            if mass.all():
                break
            mass = mass + 0.3 * (luck * (pattern @ mass) / lengths**2) @ pattern
        return np.lexsort((self._noise(), -mass))

    def _released(self, values: Array) -> Array:
        """Some variables leave the solution, and those may enter that need only the room which they leave.

        Rows are taken in a random order. A variable's turn comes when each tight row that stops it has lost
        a member.
        """
        upper = self._upper
        activity = self._matrix @ values
        turns = self._noise()
        if self._random.random() < 0.5:
            turns[self._related(self._pattern, values)] = np.sort(turns)
        entries = self._matrix.tocoo()
        rows, columns = entries.coords
        weights = entries.data
        is_holding = (values[columns] > 0) & (weights > 0)
        opened = np.ones(len(activity))
        np.minimum.at(opened, rows[is_holding], turns[columns[is_holding]])
        is_stopped = (weights > 0) & (activity[rows] + weights > upper[rows]) & (opened[rows] < 1)
        waits = np.where(values > 0, turns, 0)
        is_waiting = is_stopped & (values[columns] == 0)
        np.maximum.at(waits, columns[is_waiting], opened[rows[is_waiting]])
        ranks = np.argsort(np.argsort(self._regret * self._noise() + 1e-9 * turns)) / len(values)
        return np.argsort(np.where(values > 0, waits, np.maximum(waits, 0.5 * ranks)))
