"""The arm that anneals a graph whose weights are too large for the bit-sliced kernel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...plans.rules import Random
from ...plans.temperatures import COLD, START_TEMPERATURES
from ...population.pool import Pool
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .epochs import AnnealingArm, Epoch
from .wide_annealing import (
    INDEPENDENT_ROUNDS,
    IndependentAnneals,
    PopulationAnnealing,
    TemperatureSurvey,
    annealing_rounds,
)

FIRST_SWEEPS = 3000  # of an epoch
MAX_SWEEPS = 1 << 22
INDEPENDENT_SHARE = 0.85  # of the epochs, while merging pays
USUAL_START = 2  # the place among the start temperatures that stands in for a survey's

# The survey's short runs favour too hot a start, so an epoch begins one of these numbers of steps colder.
COLDER_STEPS = (0, 0, 1, 1, 1, 2)

# Some epochs reheat crossed elites part of the way. On G58 and G64 they gained most, and on small graphs
# nothing.
SEEDED_SHARE = 0.3  # of the epochs
SEEDED_AFTER = 4  # epochs from random starts
SEEDED_HEAT = 0.55  # of the way from cold to the usual start
SEEDED_LENGTH = 0.5  # of the usual sweeps


@dataclass
class WideEpochs(AnnealingArm):
    """It surveys the temperatures, and then runs independent anneals or population annealing."""

    NAME = "wide annealing"

    best_start: int | None = None  # the place of the start temperature that the survey chose
    merging_pays: bool = False  # whether recombining independent anneals gains much
    length: float = 1.0  # of an epoch, as a multiple of the first
    unseeded: int = 0  # epochs of population annealing from random starts so far

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not host.inputs.has("wide"):
            return []
        if host.uses(TemperatureSurvey.NAME):
            return [WideEpochs()]
        return [WideEpochs(USUAL_START, merging_pays=True)]

    def next_epoch(self, host: Host, random: Random, elites: Pool, standing: Standing) -> Epoch:
        if self.best_start is None:
            return TemperatureSurvey(elites[:0])
        sweeps = int(self.length * FIRST_SWEEPS)
        step = min(self.best_start + random.choice(COLDER_STEPS), len(START_TEMPERATURES) - 1)
        hot = START_TEMPERATURES[step]
        is_independent = self.merging_pays and random.random() < INDEPENDENT_SHARE
        if (is_independent and host.uses(IndependentAnneals.NAME)) or not host.uses(PopulationAnnealing.NAME):
            return IndependentAnneals(
                elites[:0], merging_pays=True, sweeps=sweeps // INDEPENDENT_ROUNDS, hot=hot
            )
        if self.unseeded >= SEEDED_AFTER and random.random() < SEEDED_SHARE:
            sweeps = int(sweeps * SEEDED_LENGTH)
            hot = COLD + (hot - COLD) * SEEDED_HEAT
            rounds = annealing_rounds(sweeps, host.starts)
            return PopulationAnnealing(
                elites[:0], is_ranked=False, sweeps=sweeps, rounds=rounds, hot=hot, survivors=elites
            )
        self.unseeded += 1
        return PopulationAnnealing(
            elites[:0], sweeps=sweeps, rounds=annealing_rounds(sweeps, host.starts), hot=hot
        )

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if isinstance(epoch, TemperatureSurvey | IndependentAnneals):
            self.merging_pays = epoch.merging_pays
        if isinstance(epoch, TemperatureSurvey):
            self.best_start = epoch.best_start()
        else:
            self.length = float(np.clip(self.length * growth, 1, MAX_SWEEPS / FIRST_SWEEPS))
