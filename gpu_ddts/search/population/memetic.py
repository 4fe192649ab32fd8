"""What tabu searches from elites share, on a graph or under rows: a pool, and settings that adapt."""

from dataclasses import dataclass

import numpy as np

from ..._terms import Array
from ...backends.contract import UNFINISHED
from ..plans.rules import Random
from .pool import Pool

MEMORY = 0.8  # the share of its weight that a round keeps with each later one


@dataclass(frozen=True)
class OperatorSelection:
    """How often each choice was made and how often it paid, with older rounds counting for less."""

    tries: Array
    wins: Array

    @staticmethod
    def of(choices: int) -> "OperatorSelection":
        return OperatorSelection(np.zeros(choices), np.zeros(choices))

    def choose(self, random: Random, count: int) -> Array:
        """Choose by Thompson sampling. Forgetting keeps every choice in play."""
        odds = random.beta(1 + self.wins, 3 + self.tries - self.wins, (count, len(self.wins)))
        return odds.argmax(axis=1)

    def after(self, choices: Array, winners: Array) -> "OperatorSelection":
        tries = np.bincount(choices, minlength=len(self.wins))
        wins = np.bincount(choices[winners], minlength=len(self.wins))
        return OperatorSelection(MEMORY * self.tries + tries, MEMORY * self.wins + wins)


@dataclass
class MemeticPopulation:
    """The elites of a tabu search, with a record of which settings and starts have brought new ones."""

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
        """Return a row of settings and a row of operators, for so many trajectories."""
        chosen = np.array([self.settings.choose(random, count), self.operators.choose(random, count)])
        self.choices += (chosen,)
        return chosen

    def select(self, results: Pool, rows: Array, capacity: int, radius: int, used_operators: bool) -> None:
        """Admit the results from some rows of the oldest round, and credit the choices that entered."""
        self.elites, admitted = self.elites.admit(results.scores, results.sides, capacity, radius)
        setting, operator = self.choices[0]
        self.choices = self.choices[1:]
        self.settings = self.settings.after(setting, rows[admitted])
        if used_operators:
            self.operators = self.operators.after(operator, rows[admitted])

    def end_round(self, children: Pool, capacity: int, radius: int) -> None:
        self.elites, _ = self.elites.admit(children.scores, children.sides, capacity, radius)
        best = int(self.elites.scores[0])
        self.stale = 0 if best > self.record else self.stale + 1
        self.record = best

    def restart(self) -> None:
        self.elites = self.elites[:0]
        self.stale = 0
        self.record = int(UNFINISHED)
