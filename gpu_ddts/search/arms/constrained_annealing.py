"""Rounds of constrained anneals on one model: ever longer, at a temperature that follows the better ones."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.rules import COPY, INFEASIBLE
from ...backends.contract import Batch, Plan
from ..plans.row_schedules import attempt_cost, first_temperature, row_schedules
from ..plans.rules import Random, best_rows, even_count, trajectories
from ..population.pool import Pool
from .arm import Arm
from .constrained_tabu import merged, radius_for
from .host import Host

if TYPE_CHECKING:
    from cpu_reference.constrained.model import RowModel

STARTS_PER_ANNEAL = 32  # which gives each core one
ELITES = 4
FIRST_ATTEMPTS, FIRST_SWEEPS = 1 << 14, 4
LONGEST_ATTEMPTS, LONGEST_SWEEPS = 1 << 24, (2000, 20_000)  # under half a second, unless the model is large
LARGE = 20_000  # units, from which there is time for few rounds, so each builds on the last
GROWTH, LARGE_GROWTH = 1.4, 1.8
FIRST_STEP, LEAST_STEP = 0.8, 0.1  # of the logarithm of the temperature
MAX_HEAT = 30  # likewise, on either side of the first guess
URGING, MAX_URGENCY = 1.4, 16  # the first after each round that ends with broken rows
REHEATING = (0.45, 0.8)  # of the temperature, for a start from an elite


@dataclass
class ConstrainedAnnealing(Arm):
    """A round's anneals come in pairs of a colder and a hotter one."""

    number: int  # of its model
    elites: Pool  # on that model's own scale
    known: Pool  # the best of all arms
    sweeps: float
    temperature: float  # the first guess
    cost: float  # of a sweep
    heat: float = 0.0  # the logarithm of what the guess is multiplied by
    step: float = FIRST_STEP  # of the heat. Its sign is that of the last change
    urgency: float = 1.0  # how much faster than usual broken rows gain weight
    compares: list[bool] = field(default_factory=list)  # whether each round in flight tells about the heat

    @staticmethod
    def on(host: Host, number: int) -> "ConstrainedAnnealing":
        model = host.inputs.row_models[number]
        sweeps = max(FIRST_ATTEMPTS / max(len(model.units), 1), FIRST_SWEEPS)
        nothing, start = Pool.empty(host.inputs.size, False), host.problem.start
        temperature = first_temperature(model, 0.5 if start is None else start.mean())
        cost = attempt_cost(model) * len(model.units) + 1
        step = LEAST_STEP if len(model.units) >= LARGE and len(model.couplings) else FIRST_STEP
        return ConstrainedAnnealing(number, nothing, nothing, sweeps, temperature, cost, step=step)

    def learn_of(self, elites: Pool) -> None:
        self.known = elites[:1]

    def _count(self, host: Host) -> int:
        return even_count(host.starts, STARTS_PER_ANNEAL)

    def _parents(self, host: Host, random: Random, model: "RowModel", is_longest: bool) -> Pool:
        """None for a round from random starts."""
        is_lost = not len(self.elites) or self.elites.scores[0] < INFEASIBLE
        if is_lost and host.problem.rows is not None and (self.known.scores > INFEASIBLE).any():
            return self.known if len(model.units) >= LARGE or random.random() < 0.5 else self.known[:0]
        if len(model.units) >= LARGE:
            return self.elites[:1]
        return self.elites if is_longest and random.random() < 0.6 else self.elites[:0]

    def plan(self, host: Host, random: Random) -> Plan:
        model, count = host.inputs.row_models[self.number], self._count(host)
        units = max(len(model.units), 1)
        longest = float(np.clip(LONGEST_ATTEMPTS / units, *LONGEST_SWEEPS))
        parents = self._parents(host, random, model, self.sweeps >= longest)
        rules = trajectories(random, count, 0)
        heats = self.heat + max(abs(self.step) / 2, LEAST_STEP) * np.resize([-1, 1], count)
        temperatures, sweeps = self.temperature * np.exp(heats), int(self.sweeps)
        is_reheated = len(parents) > 0 and units < LARGE and self.sweeps >= longest
        if len(parents):
            rules["start"], rules["parent"] = COPY, random.integers(len(parents), size=count)
        if is_reheated:
            temperatures, sweeps = temperatures * random.uniform(*REHEATING, count), sweeps // 2
        self.compares.append(not is_reheated)
        self.sweeps = min(self.sweeps * (LARGE_GROWTH if units >= LARGE else GROWTH), longest)
        schedules = row_schedules(random, model, temperatures, sweeps, self.urgency)
        return Plan(rules, schedules, parents.memory(), "constrained_annealing", self.number)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        if self.compares.pop(0):
            self._follow(int(np.sign(np.sign(batch.scores[1::2] - batch.scores[::2]).sum())))
        is_feasible = batch.scores.max() > INFEASIBLE
        self.urgency = float(np.clip(self.urgency * URGING ** (-0.5 if is_feasible else 1), 1, MAX_URGENCY))
        rows = best_rows(batch, ELITES)
        results = Pool(batch.scores[rows], batch.solutions(rows), False)
        radius = radius_for(results.sides[0])
        self.elites, _ = self.elites.admit(results.scores, results.sides, ELITES, radius)
        if len(self.elites.sides[0]) < LARGE:
            child = merged(host.inputs.row_models[self.number], self.elites[:1] + results)
            self.elites, _ = self.elites.admit(child.scores, child.sides, ELITES, radius)
        return self.elites[:1]

    def _follow(self, direction: int) -> None:
        """The step shrinks when it turns back."""
        if direction:
            length = abs(self.step) * (0.6 if direction * self.step < 0 else 1.1)
            self.step = direction * float(np.clip(length, LEAST_STEP, FIRST_STEP))
            self.heat = float(np.clip(self.heat + self.step / 2, -MAX_HEAT, MAX_HEAT))

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return plan.sweeps * self.cost

    def round_work(self, host: Host) -> float:
        return self._count(host) * self.sweeps * self.cost
