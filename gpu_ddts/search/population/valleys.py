"""The best solution of each of several valleys, and which of them to reheat next."""

from dataclasses import dataclass, replace

import numpy as np

from ..._terms import Array
from .pool import Pool

CAPACITY = 24
RADIUS_SHARE = 24  # on overlaid planar graphs, one cluster of 6% of the vertices can decide a record


@dataclass(frozen=True)
class Valleys:
    """Good solutions that lie far apart, and how often each has been reheated."""

    pool: Pool
    reheats: Array  # of each, since it was last improved

    @staticmethod
    def of(pool: Pool) -> "Valleys":
        return Valleys(pool, np.zeros(len(pool), np.int64))

    def join(self, found: Pool) -> "Valleys":
        pool, chosen = self.pool.joined(found, CAPACITY, found.sides.shape[1] // RADIUS_SHARE + 1)
        return Valleys(pool, np.append(self.reheats, np.zeros(len(found), np.int64))[chosen])

    def choose(self, count: int, least_score: int) -> tuple["Valleys", Array]:
        """Choose so many to reheat. Return the valleys with those reheats counted, and the choice.

        One that is behind k others gets 1 / (k + 1) of the turns of the best. A new one catches up first,
        since a run that finds the deepest valley seldom reaches its floor.
        """
        depths = -self.pool.scores[self.pool.scores >= least_score]
        places = 1 + np.searchsorted(depths, depths)
        dues = places[:, None] * (self.reheats[: len(places), None] + np.arange(1, count + 1))
        chosen = np.argsort(dues, axis=None, kind="stable")[:count] // count
        return replace(self, reheats=self.reheats + np.bincount(chosen, minlength=len(self.pool))), chosen
