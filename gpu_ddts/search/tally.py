"""Choices that learn from results."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.jit import Array

from .plans import Random


@dataclass(frozen=True)
class Tally:
    """How often each choice was made and how often it paid, with older rounds counting for less."""

    tries: Array
    wins: Array

    @staticmethod
    def of(choices: int) -> "Tally":
        return Tally(np.zeros(choices), np.zeros(choices))

    def choose(self, random: Random, count: int) -> Array:
        """Thompson sampling. Forgetting keeps every choice in play."""
        odds = random.beta(1 + self.wins, 3 + self.tries - self.wins, (count, len(self.wins)))
        return odds.argmax(axis=1)

    def after(self, choices: Array, winners: Array) -> "Tally":
        tries, wins = (np.bincount(made, minlength=len(self.wins)) for made in (choices, choices[winners]))
        return Tally(0.8 * self.tries + tries, 0.8 * self.wins + wins)
