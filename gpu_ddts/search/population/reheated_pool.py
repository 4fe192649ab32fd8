"""A pool whose solutions lie in different valleys, and are reheated in turn.

The constants are from factorial scans on 15 dense problems, and none is sharp.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._terms import Array
from ..plans.rules import Random
from .pool import Pool

CAPACITY = 32

# A solution is chosen in inverse proportion to a power of its rank. The best ones soon pay in a young pool,
# but hard optima come from the others.
YOUNG_RANK_POWER = 2.2
RANK_POWER = 1.0
TIRING_REHEATS = 8  # after so many, a solution is chosen a quarter as often

CROSSED_SHARE = 0.4  # of the starts
KICKED_SHARE = 0.35
KICK = 0.12  # the share of the vertices that a kick flips


@dataclass(frozen=True)
class ReheatedPool:
    """The best solutions that are `radius` apart, with how often each has been reheated."""

    elites: Pool
    reheats: Array
    radius: int

    def __len__(self) -> int:
        return len(self.elites)

    def emptied(self) -> "ReheatedPool":
        return ReheatedPool(self.elites[:0], self.reheats[:0], self.radius)

    def admit(self, found: Pool) -> tuple["ReheatedPool", Array]:
        """Return the pool with these newcomers, and for each 1 over its rank there, or 0 if it has none."""
        elites, chosen = self.elites.joined(found, CAPACITY, self.radius)
        merits = np.zeros(len(self) + len(found))
        merits[chosen] = 1 / np.arange(1, len(chosen) + 1)
        reheats = np.append(self.reheats, np.zeros(len(found)))[chosen]
        return ReheatedPool(elites, reheats, self.radius), merits[len(self) :]

    def starts(self, random: Random, count: int, is_young: bool) -> tuple["ReheatedPool", Array]:
        """Return the pool after so many more reheats, and their starts. Some are crossed, and some kicked."""
        sides = self.elites.sides
        by_rank = np.arange(1.0, len(self) + 1) ** -(YOUNG_RANK_POWER if is_young else RANK_POWER)
        odds = np.cumsum(by_rank / (1 + self.reheats / TIRING_REHEATS) ** 2)
        parents, mates = odds.searchsorted(random.random((2, count)) * odds[-1])
        mates = np.where(mates == parents, (parents + 1) % len(self), mates)
        differences = sides[parents] ^ sides[mates]
        if self.elites.symmetric:
            differences ^= 2 * differences.sum(axis=1, keepdims=True) > sides.shape[1]
        choices = random.random((count, 1))
        coins = random.random(differences.shape, np.float32)
        crossed = (choices < CROSSED_SHARE) & (coins < 0.5) & differences
        kicked = (choices > 1 - KICKED_SHARE) & (coins < KICK)
        after = replace(self, reheats=self.reheats + np.bincount(parents, minlength=len(self)))
        return after, sides[parents] ^ crossed ^ kicked
