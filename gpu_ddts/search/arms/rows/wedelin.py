"""Rounds of short tabu searches under rows, from the starts of Wedelin's heuristic."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cpu_reference.constrained.wedelin import SETTINGS
from ....backends.constrained.layout import move_cost, row_models
from ....backends.contract import Batch, Plan
from ....backends.inputs import KernelInput
from ....core.compilation import WarmUps
from ...plans.rules import NO_SCHEDULES, Random, copy_each, even_count, keys, trajectories
from ...plans.styles import set_styles
from ...plans.wedelin_starts import program_of, suits_wedelin, warm_up_wedelin, wedelin_start
from ...population.pool import Pool, best_results
from ...scheduling.arm import Arm
from ...scheduling.host import Host
from .annealing import TRIAL_WORK
from .row_arm import RowArm, merged, model_of

# The settings come from set partitioning, covering and packing, rosters and knapsacks.
STARTS_PER_RUN = 32  # which gives each core one
MAX_RUNS = 8  # a GPU's many starts have only the host's cores

# A run's sweeps follow from the cycles that it may take, within a range. Most settle in half of their sweeps.
FIRST_WORK = 2e8
FIRST_SWEEPS = (150, 500)
LONGEST_WORK = 2e9
LONGEST_SWEEPS = (600, 3000)
GROWTH = 1.3  # of the sweeps, in each round
# A sweep takes so many CPU cycles for each row and for each entry.
ROW_COST = 150
ENTRY_COST = 16

MEMORY = (0.4, 0.75)  # the range of the share of its preferences that a row keeps
FIRST_SCALE = 0.15
SCALE_SPREAD = 0.6  # of its logarithm
SCALE_RANGE = (1e-4, 1e2)
PATIENCE = 200  # of the tabu search that follows

# These are for each start. Its trial is long, since tabu search often leads just by polishing its solutions.
POLISHED_TRIAL_WORK = 4e7
OPENING_WORK = 2e7


@dataclass
class WedelinStarts(RowArm):
    """It works on the first model. Each run's scale is drawn near that of the best run so far."""

    NAME = "Wedelin's heuristic"

    best: Pool  # on that model's own scale
    sweep_cost: float
    move_cost: float
    sweeps: float
    scale: float = FIRST_SCALE
    record: int | None = None  # the score of that best run, before any merging
    scales: list[list[float]] = field(default_factory=list)  # of the runs of each round in flight
    unpaid_sweeps: list[int] = field(default_factory=list)  # of each round in flight

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        model = model_of(host)
        if not suits_wedelin(model):
            return []
        rows = len(model.limits) + len(model.tangled)
        entries = len(model.members) + len(model.grouped)
        sweep_cost = ROW_COST * rows + ENTRY_COST * entries
        sweeps = float(np.clip(FIRST_WORK / sweep_cost, *FIRST_SWEEPS))
        return [WedelinStarts(Pool.empty(host.inputs.size, False), sweep_cost, move_cost(model), sweeps)]

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        model = row_models(inputs)[0]
        return {cls.NAME: partial(warm_up_wedelin, model)} if suits_wedelin(model) else {}

    def opens(self, host: Host) -> bool:
        """Its starts are often far ahead, so they come first if they are quick."""
        return self.round_work(host) <= OPENING_WORK * host.starts

    def trial_work(self, host: Host) -> float | None:
        return (POLISHED_TRIAL_WORK if model_of(host).has_objective else TRIAL_WORK) * host.starts

    def _wanted_runs(self, host: Host) -> int:
        return even_count(host.starts, STARTS_PER_RUN)

    def _starts(self, host: Host, random: Random, count: int) -> Pool:
        """Run the heuristic so many times, on the host's threads."""
        settings = np.zeros(count, SETTINGS)
        settings["key"] = keys(random, count)
        settings["sweeps"] = self.sweeps
        settings["memory"] = random.uniform(*MEMORY, count)
        settings["scale"] = np.clip(self.scale * random.lognormal(0, SCALE_SPREAD, count), *SCALE_RANGE)
        run = partial(wedelin_start, program_of(model_of(host)), host.stop)
        sides, sweeps = zip(*host.executor.map(run, settings))
        self.scales.append(settings["scale"].tolist())
        self.unpaid_sweeps.append(sum(sweeps))
        return Pool(np.zeros(count, np.int64), np.array(sides), False)

    def plan(self, host: Host, random: Random) -> Plan:
        count = min(self._wanted_runs(host), MAX_RUNS)
        starts = self._starts(host, random, count)
        longest = np.clip(LONGEST_WORK / self.sweep_cost, *LONGEST_SWEEPS)
        self.sweeps = float(min(self.sweeps * GROWTH, longest))
        rules = trajectories(random, count, 0)
        set_styles(rules, model_of(host), np.zeros(count, np.int64), PATIENCE)
        copy_each(rules, count)
        return Plan("constrained", rules, NO_SCHEDULES, starts.memory(), 0)

    def results(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        results, rows = best_results(batch, MAX_RUNS)
        scales = self.scales.pop(0)
        if self.record is None or results.scores[0] > self.record:
            self.record = int(results.scores[0])
            self.scale = scales[rows[0]]
        is_ahead = not len(self.best) or results.scores[0] > self.best.scores[0]
        self.best = merged(model_of(host), results + self.best if is_ahead else self.best + results)
        return self.best

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """It pays as if all the runs that it wanted were made, or a GPU would mostly wait for them."""
        heuristic = self.unpaid_sweeps.pop(0) * self.sweep_cost * self._wanted_runs(host) / len(plan.rules)
        return heuristic + int(batch.moves.sum()) * self.move_cost

    def round_work(self, host: Host) -> float:
        return self._wanted_runs(host) * (self.sweeps / 2 * self.sweep_cost + PATIENCE * self.move_cost)
