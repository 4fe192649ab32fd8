"""The epochs of annealing on a graph whose weights are small enough for the bit-sliced kernel."""

from dataclasses import dataclass, replace

import numpy as np

from ..arms.arm import Epoch
from ..arms.host import Host
from ..arms.sliced_annealing import Donors, SlicedAnnealing
from ..arms.wide_annealing import IndependentAnneals
from ..plans.rules import Random
from ..population.crossover import PARENTS
from ..population.pool import Pool
from ..population.valleys import Valleys
from .bandit import NO_RESULT, Bandit
from .epochs import EpochKind

TRIAL_SWEEPS, TRIAL_HOT = 40, 0.3  # of the first rounds, which answer early and show whether merging pays

# Populations of these many sweeps are the arms of a bandit. Short runs scatter over more valleys, and long
# ones find the one that is best when warm. G56 ends better after 1,500 sweeps than 5,000; G63 needs 4,000.
LENGTHS = tuple(int(625 * 2.5**step) for step in range(8))
TRAILING_SHARE = 0.5  # a length that ends worse may still find the valley that reheating makes the best
FRESH_RUNS, PATIENCE = 6, 4
FIRST_RUNS, FIRST_PATIENCE = 3, 1  # of a length's first epoch

# The first epochs have these lengths, whatever the bandit says. The shortest only finds the temperature.
OPENING = (250, *LENGTHS[:2])

# Where merging pays, independent anneals are one more arm. They win in the plane, from a cold start.
INDEPENDENT = len(LENGTHS)
INDEPENDENT_SWEEPS, INDEPENDENT_HEAT = (200, 1 << 14), 0.8
LATTICE_TRAILING_SHARE = 0.15
INDEPENDENT_WORK = 2  # merging takes as long as their sweeps

# The start temperature moves towards that of each epoch's best run, at first in large steps. The best is
# about 0.15 on graphs with hubs, 0.3 on random ones and 0.4 on chains of spins.
FIRST_HOT, LATTICE_HOT, HOT_RANGE = 0.24, 0.3, (0.1, 0.5)
SPREADS, STEPS = (1.4, 1.2, 1.12), (1.0, 0.5, 0.35)


@dataclass
class SlicedEpochs(EpochKind):
    donors: Donors
    valleys: Valleys
    bandit: Bandit | None = None  # once the trial has ended. Its work is in sweeps
    independent_sweeps: float = INDEPENDENT_SWEEPS[0]
    hot: float = FIRST_HOT
    ended: int = 0  # epochs of populations

    @staticmethod
    def of(elites: Pool) -> "SlicedEpochs":
        return SlicedEpochs(Donors(elites[:0], 0.0), Valleys.of(elites[:0]))

    def begin(self, host: Host, random: Random, elites: Pool, done: float, credit: float | None) -> Epoch:
        none = elites[:0]
        if self.bandit is None:
            return IndependentAnneals(
                none, is_ranked=False, sweeps=TRIAL_SWEEPS, hot=TRIAL_HOT, is_trial=True
            )
        arm = self.bandit.choose([*(FIRST_RUNS * length for length in LENGTHS), 0])
        if arm == INDEPENDENT:
            sweeps, hot = int(self.independent_sweeps), INDEPENDENT_HEAT * self.hot
            return IndependentAnneals(none, families=PARENTS, sweeps=sweeps, hot=hot)
        is_opening = self.ended < len(OPENING)
        epoch = SlicedAnnealing(
            none,
            valleys=self.valleys.join(elites),
            donors=self.donors,
            sweeps=OPENING[self.ended] if is_opening else LENGTHS[arm],
            hot=self.hot,
            spread=SPREADS[min(self.ended, len(SPREADS) - 1)],
            fresh_runs=FRESH_RUNS,
            patience=PATIENCE,
        )
        if is_opening or not self.bandit.work[arm]:
            return replace(epoch, fresh_runs=FIRST_RUNS, patience=FIRST_PATIENCE if self.ended else 0)
        return epoch

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if isinstance(epoch, SlicedAnnealing):
            self._learn_from_populations(epoch)
        elif not isinstance(epoch, IndependentAnneals):  # a large graph begins deep
            return
        elif self.bandit:
            work = INDEPENDENT_WORK * epoch.sweeps * epoch.planned
            self.bandit = self.bandit.after(INDEPENDENT, work, int(epoch.best.scores[0]))
            self.independent_sweeps = float(np.clip(self.independent_sweeps * growth, *INDEPENDENT_SWEEPS))
        elif epoch.families == PARENTS:  # merging paid in the trial, so independent anneals lead at first
            bandit = Bandit.of(len(LENGTHS) + 1, LATTICE_TRAILING_SHARE)
            self.bandit = bandit.after(INDEPENDENT, score=NO_RESULT + 1)
            self.hot, self.donors = LATTICE_HOT, replace(self.donors, gain_rate=1.0)
        else:
            self.bandit = Bandit.of(len(LENGTHS), TRAILING_SHARE)

    def _learn_from_populations(self, epoch: SlicedAnnealing) -> None:
        """Merging lifts short runs to the scores of long ones, so it counts only against independent anneals,
        which are merged too."""
        assert self.bandit is not None
        score, temperature = max(epoch.fresh, key=lambda run: run[0])
        if len(self.bandit.work) > INDEPENDENT:
            score = int(epoch.best.scores[0])
        arm = int(np.searchsorted(LENGTHS, epoch.sweeps))
        self.bandit = self.bandit.after(arm, epoch.sweeps * epoch.planned, score)
        moved = self.hot * (temperature / self.hot) ** STEPS[min(self.ended, len(STEPS) - 1)]
        self.hot, self.ended = float(np.clip(moved, *HOT_RANGE)), self.ended + 1
        self.donors, self.valleys = epoch.donors, epoch.valleys
