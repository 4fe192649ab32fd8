"""Rounds of anneals under rows: ever longer, at a temperature that follows the better ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cpu_reference.support.rules import COPY, INFEASIBLE
from ....backends.contract import Batch, Plan
from ...plans.row_schedules import attempt_cost, first_temperature, row_schedules
from ...plans.rules import Random, even_count, trajectories
from ...population.pool import Pool, best_results
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .lead import ANNEALING, LARGE, annealing_leads, suits_annealing
from .row_arm import RowArm, has_feasible, merged, model_of, radius_for

STARTS_PER_ANNEAL = 32  # which gives each core one
ELITES = 4
TRIAL_WORK = 8e6  # for each start. Short anneals lose to tabu search even where long ones win

# The first anneals attempt so many moves, in at least so many sweeps.
FIRST_ATTEMPTS = 1 << 14
FIRST_SWEEPS = 4
# The longest attempt so many, within a range of sweeps. That takes under half a second, unless the model is
# large.
LONGEST_ATTEMPTS = 1 << 24
LONGEST_SWEEPS = (2000, 20_000)
GROWTH = 1.4  # of the sweeps, in each round
LARGE_GROWTH = 1.8

# The heat is the logarithm of the temperature, relative to the first guess.
FIRST_STEP = 0.8
LEAST_STEP = 0.1
MAX_HEAT = 30
REHEATING = (0.45, 0.8)  # the range of the share of the temperature, for a start from an elite

URGING = 1.4  # the urgency grows by this after each round that ends with broken rows
MAX_URGENCY = 16


@dataclass
class ConstrainedAnnealing(RowArm):
    """It anneals the first model. A round's anneals come in pairs of a colder and a hotter one."""

    NAME = ANNEALING

    elites: Pool  # on that model's own scale
    known: Pool  # the best of all arms
    sweeps: float
    temperature: float  # the first guess
    sweep_cost: float
    step: float  # of the heat. Its sign is that of the last change
    heat: float = 0.0
    urgency: float = 1.0  # how much faster than usual broken rows gain weight
    compares: list[bool] = field(default_factory=list)  # whether each round in flight tells about the heat

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not suits_annealing(host):
            return []
        model = model_of(host)
        units = len(model.units)
        nothing = Pool.empty(host.inputs.size, False)
        start = host.problem.start
        arm = ConstrainedAnnealing(
            nothing,
            nothing,
            sweeps=max(FIRST_ATTEMPTS / max(units, 1), FIRST_SWEEPS),
            temperature=first_temperature(model, 0.5 if start is None else start.mean()),
            sweep_cost=attempt_cost(model) * units + 1,
            step=LEAST_STEP if units >= LARGE and len(model.couplings) else FIRST_STEP,
        )
        return [arm]

    def trial_work(self, host: Host) -> float | None:
        return None if annealing_leads(host) else TRIAL_WORK * host.starts

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        self.known = elites[:1]

    def _parents(self, host: Host, random: Random, is_large: bool, is_longest: bool) -> Pool:
        """Return the solutions to start from. There are none for a round from random starts."""
        is_lost = not len(self.elites) or self.elites.scores[0] < INFEASIBLE
        if is_lost and has_feasible(host, self.known):
            return self.known if is_large or random.random() < 0.5 else self.known[:0]
        if is_large:
            return self.elites[:1]
        return self.elites if is_longest and random.random() < 0.6 else self.elites[:0]

    def plan(self, host: Host, random: Random) -> Plan:
        model = model_of(host)
        count = even_count(host.starts, STARTS_PER_ANNEAL)
        is_large = len(model.units) >= LARGE
        longest = float(np.clip(LONGEST_ATTEMPTS / max(len(model.units), 1), *LONGEST_SWEEPS))
        is_longest = self.sweeps >= longest
        parents = self._parents(host, random, is_large, is_longest)
        rules = trajectories(random, count, 0)
        if len(parents):
            rules["start"] = COPY
            rules["parent"] = random.integers(len(parents), size=count)

        heats = self.heat + max(abs(self.step) / 2, LEAST_STEP) * np.resize([-1, 1], count)
        temperatures = self.temperature * np.exp(heats)
        sweeps = int(self.sweeps)
        is_reheated = len(parents) > 0 and is_longest and not is_large
        if is_reheated:
            temperatures *= random.uniform(*REHEATING, count)
            sweeps //= 2
        self.compares.append(not is_reheated)
        self.sweeps = min(self.sweeps * (LARGE_GROWTH if is_large else GROWTH), longest)
        cooling = row_schedules(random, model, temperatures, sweeps, self.urgency)
        return Plan("constrained_annealing", rules, cooling, parents.memory(), 0)

    def results(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        if self.compares.pop(0):
            votes_for_hotter = np.sign(batch.scores[1::2] - batch.scores[::2]).sum()
            self._move_the_heat(int(np.sign(votes_for_hotter)))
        is_feasible = batch.scores.max() > INFEASIBLE
        self.urgency = float(np.clip(self.urgency * URGING ** (-0.5 if is_feasible else 1), 1, MAX_URGENCY))
        results, _ = best_results(batch, ELITES)
        radius = radius_for(results.sides[0])
        self.elites, _ = self.elites.admit(results.scores, results.sides, ELITES, radius)
        if host.inputs.size < LARGE:
            child = merged(model_of(host), self.elites[:1] + results)
            self.elites, _ = self.elites.admit(child.scores, child.sides, ELITES, radius)
        return self.elites[:1]

    def _move_the_heat(self, direction: int) -> None:
        """The step shrinks when it turns back."""
        if direction:
            length = abs(self.step) * (0.6 if direction * self.step < 0 else 1.1)
            self.step = direction * float(np.clip(length, LEAST_STEP, FIRST_STEP))
            self.heat = float(np.clip(self.heat + self.step / 2, -MAX_HEAT, MAX_HEAT))

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return plan.sweeps * self.sweep_cost

    def round_work(self, host: Host) -> float:
        return even_count(host.starts, STARTS_PER_ANNEAL) * self.sweeps * self.sweep_cost
