"""The arm that anneals a graph whose weights are small enough for the bit-sliced kernel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...plans.rules import Random
from ...population.pool import Pool
from ...population.valleys import Valleys
from ...scheduling.arm import Arm, Standing
from ...scheduling.bandit import NO_RESULT, Bandit
from ...scheduling.host import Host
from .epochs import AnnealingArm, Epoch
from .independent_anneals import IndependentAnneals
from .sliced_annealing import Donors, SlicedAnnealing

# The first rounds are a trial, which answers early and shows whether merging pays.
TRIAL_SWEEPS = 40
TRIAL_HOT = 0.3

# A bandit chooses among populations of these many sweeps. Short runs scatter over more valleys, and long ones
# find the one that is best when warm. G56 ends better after 1,500 sweeps than 5,000, and G63 needs 4,000.
LENGTHS = tuple(int(625 * 2.5**step) for step in range(8))
TRAILING_SHARE = 0.5  # a length that ends worse may still find the valley that reheating makes the best
# The first epochs have these lengths, whatever the bandit says. The shortest only finds the temperature.
FIRST_LENGTHS = (250, *LENGTHS[:2])

# An epoch makes so many runs from random starts, and ends after so many from valleys without a new best.
FRESH_RUNS = 6
PATIENCE = 4
# The first epoch of each length is shorter.
FIRST_RUNS = 3
FIRST_PATIENCE = 1

# Where merging pays, independent anneals are one more choice. They win in the plane, from a cold start.
INDEPENDENT = len(LENGTHS)
INDEPENDENT_SWEEPS = (200, 1 << 14)  # the least and the most
INDEPENDENT_HEAT = 0.8  # of the populations' start temperature
INDEPENDENT_WORK = 2  # times their sweeps, since merging takes as long as those
LATTICE_TRAILING_SHARE = 0.15

# The start temperature moves towards that of each epoch's best run, at first in large steps. The best is
# about 0.15 on graphs with hubs, 0.3 on random ones and 0.4 on chains of spins.
FIRST_HOT = 0.24
LATTICE_HOT = 0.3
HOT_RANGE = (0.1, 0.5)
SPREADS = (1.4, 1.2, 1.12)  # of the runs' temperatures in the first epochs. The last value stays
STEPS = (1.0, 0.5, 0.35)  # likewise, the share of the way by which the temperature moves


@dataclass
class SlicedEpochs(AnnealingArm):
    """It chooses the length and the temperature of each epoch, and hands the valleys from one to the next."""

    NAME = "sliced epochs"

    donors: Donors
    valleys: Valleys
    lengths: Bandit | None = None  # it chooses among those once the trial has ended. Its work is in sweeps
    independent_sweeps: float = INDEPENDENT_SWEEPS[0]
    hot: float = FIRST_HOT
    ended: int = 0  # epochs of populations

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not host.inputs.has("sliced"):
            return []
        arm = SlicedEpochs(Donors(elites[:0], 0.0), Valleys.of(elites[:0]))
        if not host.uses(IndependentAnneals.NAME):
            arm.lengths = Bandit.of(len(LENGTHS), TRAILING_SHARE)
        return [arm]

    def next_epoch(self, host: Host, random: Random, elites: Pool, standing: Standing) -> Epoch:
        if self.lengths is None:
            return IndependentAnneals(
                elites[:0], is_ranked=False, sweeps=TRIAL_SWEEPS, hot=TRIAL_HOT, is_trial=True
            )
        choice = self.lengths.choose([*(FIRST_RUNS * length for length in LENGTHS), 0])
        if choice == INDEPENDENT or not host.uses(SlicedAnnealing.NAME):
            sweeps = int(self.independent_sweeps)
            return IndependentAnneals(
                elites[:0], merging_pays=True, sweeps=sweeps, hot=INDEPENDENT_HEAT * self.hot
            )
        is_early = self.ended < len(FIRST_LENGTHS)
        epoch = SlicedAnnealing(
            elites[:0],
            valleys=self.valleys.join(elites),
            donors=self.donors,
            sweeps=FIRST_LENGTHS[self.ended] if is_early else LENGTHS[choice],
            hot=self.hot,
            spread=SPREADS[min(self.ended, len(SPREADS) - 1)],
            fresh_runs=FRESH_RUNS,
            patience=PATIENCE,
        )
        if is_early or not self.lengths.work[choice]:
            return replace(epoch, fresh_runs=FIRST_RUNS, patience=FIRST_PATIENCE if self.ended else 0)
        return epoch

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if isinstance(epoch, SlicedAnnealing):
            self._learn_from_populations(epoch)
            return
        assert isinstance(epoch, IndependentAnneals)
        if self.lengths is None:
            self._learn_from_the_trial(epoch)
            return
        self.independent_sweeps = float(np.clip(self.independent_sweeps * growth, *INDEPENDENT_SWEEPS))
        if len(self.lengths.work) > INDEPENDENT:
            work = INDEPENDENT_WORK * epoch.sweeps * epoch.planned
            self.lengths = self.lengths.after(INDEPENDENT, work, int(epoch.best.scores[0]))

    def _learn_from_the_trial(self, trial: IndependentAnneals) -> None:
        """If merging paid, the graph is taken for a lattice, on which independent anneals lead at first."""
        if not trial.merging_pays:
            self.lengths = Bandit.of(len(LENGTHS), TRAILING_SHARE)
            return
        self.lengths = Bandit.of(len(LENGTHS) + 1, LATTICE_TRAILING_SHARE).after(
            INDEPENDENT, score=NO_RESULT + 1
        )
        self.hot = LATTICE_HOT
        self.donors = replace(self.donors, gain_rate=1.0)

    def _learn_from_populations(self, epoch: SlicedAnnealing) -> None:
        """A length is judged by its best run from a random start.

        Merging lifts short runs to the scores of long ones, so it counts only against independent anneals,
        which are merged too.
        """
        assert self.lengths is not None
        score, temperature = max(epoch.fresh, key=lambda run: run[0])
        if len(self.lengths.work) > INDEPENDENT:
            score = int(epoch.best.scores[0])
        choice = int(np.searchsorted(LENGTHS, epoch.sweeps))
        self.lengths = self.lengths.after(choice, epoch.sweeps * epoch.planned, score)
        moved = self.hot * (temperature / self.hot) ** STEPS[min(self.ended, len(STEPS) - 1)]
        self.hot = float(np.clip(moved, *HOT_RANGE))
        self.ended += 1
        self.donors = epoch.donors
        self.valleys = epoch.valleys
