"""Shares of the work that follow success, for choices that an arm makes by itself."""

from dataclasses import dataclass

import numpy as np

from ..._terms import Array

MEMORY = 0.99  # what is left of all rewards after one more try
BENEFIT_OF_THE_DOUBT = (
    0.3  # a reward that each choice is taken to have had, and to have been expected to have
)
POWER = 1.5
MOST_CHANGE = 4  # by so much a share may exceed its prior one, or fall short of it


@dataclass(frozen=True)
class Shares:
    """Each choice has its prior share, times a power of its rewards over those of the average choice."""

    prior: Array
    rewards: Array
    tries: Array

    @staticmethod
    def of(prior: Array) -> "Shares":
        return Shares(prior, np.zeros(len(prior)), np.zeros(len(prior)))

    def after(self, choices: Array, rewards: Array) -> "Shares":
        """Return the shares after these choices have had these rewards."""
        kept = MEMORY ** len(choices)
        count = len(self.prior)
        all_rewards = kept * self.rewards + np.bincount(choices, rewards, count)
        return Shares(self.prior, all_rewards, kept * self.tries + np.bincount(choices, minlength=count))

    def now(self) -> Array:
        expected = self.tries * self.rewards.sum() / max(self.tries.sum(), 1)
        success = (self.rewards + BENEFIT_OF_THE_DOUBT) / (expected + BENEFIT_OF_THE_DOUBT)
        shares = self.prior * np.clip(success**POWER, 1 / MOST_CHANGE, MOST_CHANGE)
        return shares / shares.sum()
