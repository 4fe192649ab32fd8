"""Who gets the next turn. The arm with the best result leads, and each other gets a share of its work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...backends.contract import UNFINISHED

NO_RESULT = int(UNFINISHED)
LEAST_TRIAL_SHARE = 0.04  # of the leader's work, for an arm whose trial has long been over


@dataclass(frozen=True)
class Bandit:
    """The work and the best score of each arm, from which it follows whose turn it is."""

    trailing_share: float
    work: tuple[float, ...]
    peaks: tuple[int, ...]  # each arm's best score
    favourite: int | None = None  # it leads alone where it ties. Without one, all that tie lead
    on_trial: tuple[int, ...] = ()  # these arms lead only where no other ties
    trial_work: tuple[float, ...] = ()  # each of those begins with a full share, and has half after so much

    @staticmethod
    def of(arms: int, trailing_share: float, favourite: int | None = None) -> "Bandit":
        return Bandit(trailing_share, (0.0,) * arms, (NO_RESULT,) * arms, favourite)

    def after(self, arm: int, work: float = 0.0, score: int = NO_RESULT) -> "Bandit":
        """Return the bandit after that arm has done so much more work, or reached that score."""
        totals = list(self.work)
        totals[arm] += work
        peaks = list(self.peaks)
        peaks[arm] = max(peaks[arm], score)
        return replace(self, work=tuple(totals), peaks=tuple(peaks))

    def leaders(self) -> list[int]:
        best = max(self.peaks)
        tied = [arm for arm, peak in enumerate(self.peaks) if peak == best]
        if self.favourite in tied:
            return [self.favourite]
        return [arm for arm in tied if arm not in self.on_trial] or tied

    def credit(self, arm: int) -> float | None:
        """Return the work that a trailing arm is owed, or None for a leader."""
        leaders = self.leaders()
        return None if arm in leaders else self.trailing_share * self.work[leaders[0]] - self.work[arm]

    def choose(self, least_work: Sequence[float] | None = None) -> int:
        """Return the arm that is furthest behind its share.

        A trailing arm waits until it is owed its least work. One whose least work is infinite has retired.
        """
        leaders = self.leaders()

        def position(arm: int) -> tuple[float, bool]:
            """Return the leader's work at which this arm is due, and whether it gives way in a tie."""
            least = least_work[arm] if least_work else 0
            if arm in leaders and least < math.inf:
                return self.work[arm], False
            work = self.work[arm] + least
            if arm in self.on_trial:
                trial_work = self.trial_work[self.on_trial.index(arm)]
                return work * min(1 + work / trial_work, 1 / LEAST_TRIAL_SHARE), True
            return work / self.trailing_share, True

        return min(range(len(self.work)), key=position)
