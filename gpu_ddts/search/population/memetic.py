"""What tabu searches from elites share, on a graph or under rows: a pool, and settings that adapt."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.jit import Array

from ...backends.contract import UNFINISHED
from ..plans.rules import Random
from .pool import Pool
from .selection import OperatorSelection


@dataclass
class MemeticPopulation:
    elites: Pool
    settings: OperatorSelection  # of the tabu search
    operators: OperatorSelection  # which make a start from the elites
    choices: tuple[Array, ...] = ()  # the setting and operator of each trajectory, for each round in flight
    stale: int = 0  # rounds without a new best
    record: int = int(UNFINISHED)  # the best score at the end of the last round

    @staticmethod
    def of(elites: Pool, settings: int, operators: int) -> "MemeticPopulation":
        return MemeticPopulation(elites, OperatorSelection.of(settings), OperatorSelection.of(operators))

    def choose(self, random: Random, count: int) -> Array:
        """A row of settings and a row of operators."""
        self.choices += (np.array([own.choose(random, count) for own in (self.settings, self.operators)]),)
        return self.choices[-1]

    def select(self, results: Pool, rows: Array, capacity: int, radius: int, used_operators: bool) -> None:
        """Admit the results from some rows of the oldest round, and credit the choices that entered."""
        self.elites, admitted = self.elites.admit(results.scores, results.sides, capacity, radius)
        (setting, operator), self.choices = self.choices[0], self.choices[1:]
        self.settings = self.settings.after(setting, rows[admitted])
        if used_operators:
            self.operators = self.operators.after(operator, rows[admitted])

    def end_round(self, children: Pool, capacity: int, radius: int) -> None:
        self.elites, _ = self.elites.admit(children.scores, children.sides, capacity, radius)
        best = int(self.elites.scores[0])
        self.stale = 0 if best > self.record else self.stale + 1
        self.record = best

    def restart(self) -> None:
        self.elites, self.stale, self.record = self.elites[:0], 0, int(UNFINISHED)
