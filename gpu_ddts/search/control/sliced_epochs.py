"""The epochs of annealing on a graph whose weights are small enough for the bit-sliced kernel."""

from dataclasses import dataclass, replace

import numpy as np

from ..arms.arm import Epoch
from ..arms.host import Host
from ..arms.sliced_annealing import MEMBERS, Donors, SlicedAnnealing
from ..arms.wide_annealing import IndependentAnneals
from ..plans.rules import Random
from ..population.crossover import PARENTS
from ..population.pool import Pool
from .bandit import NO_RESULT, Bandit
from .epochs import EpochKind

TRIAL_SWEEPS, TRIAL_HOT = 40, 0.3  # of the first rounds, which answer early and show whether merging pays

# Populations of these many sweeps are the arms of a bandit. Short runs scatter over more valleys, and long
# ones find the one that is best when warm. G56 ends better after 1,500 sweeps than 5,000; G63 needs 4,000.
LENGTHS = tuple(int(250 * 2.5**step) for step in range(9))
RISING_LENGTHS = 4  # each of these is tried at once if the one before it has set a record
TRAILING_SHARE = 0.15
FIRST_RUNS, FRESH_RUNS, PATIENCE = 3, 8, 3  # a length's first epoch has a few random starts, and no more
SEEDED_SHARE = 0.2  # of its later ones, which begin with the best of all epochs so far

# Where merging pays, independent anneals are one more arm. They win in the plane, from a cold start.
INDEPENDENT = len(LENGTHS)
INDEPENDENT_SWEEPS, INDEPENDENT_HEAT = (200, 1 << 14), 0.8
INDEPENDENT_WORK = 2  # merging takes as long as their sweeps

# The start temperature moves towards that of each epoch's best run, at first in large steps. The best is
# about 0.15 on graphs with hubs, 0.3 on random ones and 0.4 on chains of spins.
FIRST_HOT, LATTICE_HOT, HOT_RANGE = 0.24, 0.3, (0.1, 0.5)
SPREADS, STEPS = (1.4, 1.2, 1.12), (1.0, 0.5, 0.35)


@dataclass
class SlicedEpochs(EpochKind):
    donors: Donors
    bandit: Bandit | None = None  # once the trial has ended. Its work is in sweeps
    independent_sweeps: float = INDEPENDENT_SWEEPS[0]
    rising: int | None = 0  # the next length, while each has beaten the last
    hot: float = FIRST_HOT
    surveys: int = 0  # how often `hot` has moved, as far as that matters

    @staticmethod
    def of(elites: Pool) -> "SlicedEpochs":
        return SlicedEpochs(Donors(elites[:0], 0.0))

    def _next_arm(self, bandit: Bandit) -> int:
        """While lengths are rising, the next takes the turn of any other."""
        arm = bandit.choose([*(FIRST_RUNS * length for length in LENGTHS), 0])
        return arm if arm == INDEPENDENT or self.rising is None else self.rising

    def begin(self, host: Host, random: Random, elites: Pool, done: float, credit: float | None) -> Epoch:
        none = elites[:0]
        if self.bandit is None:
            return IndependentAnneals(
                none, is_ranked=False, sweeps=TRIAL_SWEEPS, hot=TRIAL_HOT, is_trial=True
            )
        if (arm := self._next_arm(self.bandit)) == INDEPENDENT:
            sweeps, hot = int(self.independent_sweeps), INDEPENDENT_HEAT * self.hot
            return IndependentAnneals(none, families=PARENTS, sweeps=sweeps, hot=hot)
        epoch = SlicedAnnealing(
            none,
            members=none,
            donors=self.donors,
            sweeps=LENGTHS[arm],
            hot=self.hot,
            spread=SPREADS[self.surveys],
            fresh_runs=FRESH_RUNS,
            patience=PATIENCE,
        )
        if not self.bandit.work[arm]:
            return replace(epoch, fresh_runs=FIRST_RUNS, patience=0)
        if random.random() < SEEDED_SHARE:
            return replace(epoch, is_ranked=False, members=elites[:MEMBERS], fresh_runs=0)
        return epoch

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if not isinstance(epoch, SlicedAnnealing | IndependentAnneals):  # a large graph begins deep
            return
        score = int(epoch.best.scores[0]) if epoch.is_ranked else NO_RESULT
        if isinstance(epoch, SlicedAnnealing):
            self._learn_from_populations(epoch, score)
        elif self.bandit:
            self.bandit = self.bandit.after(
                INDEPENDENT, INDEPENDENT_WORK * epoch.sweeps * epoch.planned, score
            )
            self.independent_sweeps = float(np.clip(self.independent_sweeps * growth, *INDEPENDENT_SWEEPS))
        elif epoch.families == PARENTS:  # merging paid in the trial, so independent anneals lead at first
            self.bandit = Bandit.of(len(LENGTHS) + 1, TRAILING_SHARE).after(INDEPENDENT, score=NO_RESULT + 1)
            self.hot, self.donors = LATTICE_HOT, replace(self.donors, gain_rate=1.0)
        else:
            self.bandit = Bandit.of(len(LENGTHS), TRAILING_SHARE)

    def _learn_from_populations(self, epoch: SlicedAnnealing, score: int) -> None:
        assert self.bandit is not None
        arm = LENGTHS.index(epoch.sweeps)
        if self.rising is not None:
            is_rising = score > max(self.bandit.peaks[: len(LENGTHS)]) and arm + 1 < RISING_LENGTHS
            self.rising = arm + 1 if is_rising else None
        self.bandit, self.donors = self.bandit.after(arm, epoch.sweeps * epoch.planned, score), epoch.donors
        if epoch.best_start:
            moved = self.hot * (epoch.best_start[1] / self.hot) ** STEPS[self.surveys]
            self.hot, self.surveys = float(np.clip(moved, *HOT_RANGE)), min(self.surveys + 1, len(STEPS) - 1)
