"""Who gets the next turn. The arm with the best result leads, and each other gets a share of its work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...backends.contract import UNFINISHED

NO_RESULT = int(UNFINISHED)
LEAST_SHARE = 0.04  # of an outsider


@dataclass(frozen=True)
class Bandit:
    trailing_share: float
    work: tuple[float, ...]
    peaks: tuple[int, ...]  # each arm's best score
    favourite: int | None = None  # it leads alone where it ties. Without one, all that tie lead
    outsiders: tuple[int, ...] = ()  # they lead only where no other ties
    trial_work: tuple[float, ...] = ()  # each outsider begins with a full share, and has half after so much

    @staticmethod
    def of(arms: int, trailing_share: float, favourite: int | None = None) -> "Bandit":
        return Bandit(trailing_share, (0.0,) * arms, (NO_RESULT,) * arms, favourite)

    def after(self, arm: int, work: float = 0.0, score: int = NO_RESULT) -> "Bandit":
        totals, peaks = list(self.work), list(self.peaks)
        totals[arm] += work
        peaks[arm] = max(peaks[arm], score)
        return replace(self, work=tuple(totals), peaks=tuple(peaks))

    def leaders(self) -> list[int]:
        tied = [arm for arm, peak in enumerate(self.peaks) if peak == max(self.peaks)]
        if self.favourite in tied:
            return [self.favourite]
        return [arm for arm in tied if arm not in self.outsiders] or tied

    def credit(self, arm: int) -> float | None:
        """The work that a trailing arm is owed. None for a leader."""
        leaders = self.leaders()
        return None if arm in leaders else self.trailing_share * self.work[leaders[0]] - self.work[arm]

    def choose(self, least_work: Sequence[float] | None = None) -> int:
        """The arm that is furthest behind its share. A trailing one waits until it is owed its least work."""
        leaders = self.leaders()

        def position(arm: int) -> tuple[float, bool]:
            if arm in leaders:
                return self.work[arm], False
            work = self.work[arm] + (least_work[arm] if least_work else 0)
            if arm in self.outsiders:
                trial_work = self.trial_work[self.outsiders.index(arm)]
                return work * min(1 + work / trial_work, 1 / LEAST_SHARE), True
            return work / self.trailing_share, True

        return min(range(len(self.work)), key=position)
