"""Adaptive operator selection: each trajectory draws its settings by how often they have paid."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.jit import Array

from ..plans.rules import Random


@dataclass(frozen=True)
class OperatorSelection:
    """How often each choice was made and how often it paid, with older rounds counting for less."""

    tries: Array
    wins: Array

    @staticmethod
    def of(choices: int) -> "OperatorSelection":
        return OperatorSelection(np.zeros(choices), np.zeros(choices))

    def choose(self, random: Random, count: int) -> Array:
        """Thompson sampling. Forgetting keeps every choice in play."""
        odds = random.beta(1 + self.wins, 3 + self.tries - self.wins, (count, len(self.wins)))
        return odds.argmax(axis=1)

    def after(self, choices: Array, winners: Array) -> "OperatorSelection":
        tries, wins = (np.bincount(made, minlength=len(self.wins)) for made in (choices, choices[winners]))
        return OperatorSelection(0.8 * self.tries + tries, 0.8 * self.wins + wins)
