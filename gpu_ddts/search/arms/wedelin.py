"""Rounds of short constrained trajectories from the starts of Wedelin's heuristic."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, copy_each, even_count, keys, schedules, trajectories
from ..plans.styles import set_styles
from ..plans.wedelin_starts import program_of, wedelin_start
from ..population.pool import Pool
from .arm import Arm
from .constrained_tabu import merged, move_cost
from .host import Host

# The settings come from set partitioning, covering and packing, rosters and knapsacks.
STARTS_PER_RUN, MAX_RUNS = 32, 8  # one for each core, but a GPU's many starts have only the host's cores
# Sweeps follow from the cycles that a run may take, within a range. Most settle in half of their sweeps.
FIRST_WORK, FIRST_SWEEPS = 2e8, (150, 500)
LONGEST_WORK, LONGEST_SWEEPS = 2e9, (600, 3000)
GROWTH = 1.3
MEMORY = (0.4, 0.75)
FIRST_SCALE, SCALE_SPREAD, SCALE_RANGE = 0.15, 0.6, (1e-4, 1e2)  # the spread is that of the logarithm
PATIENCE = 200
ROW_COST, ENTRY_COST = 150, 16  # in CPU cycles


@dataclass
class WedelinStarts(Arm):
    """It works on the first model. Each run's scale is drawn near that of the best so far."""

    best: Pool  # on that model's own scale
    sweep_cost: float
    move_cost: float
    sweeps: float
    scale: float = FIRST_SCALE
    record: int | None = None  # the score of that run, before any merging
    scales: list[list[float]] = field(default_factory=list)  # of the runs of each round in flight
    spent: list[int] = field(default_factory=list)  # the sweeps of each round that is not yet paid for

    @staticmethod
    def on(host: Host) -> "WedelinStarts":
        model = host.inputs.row_models[0]
        rows, entries = len(model.limits) + len(model.tangled), len(model.members) + len(model.grouped)
        cost = ROW_COST * rows + ENTRY_COST * entries
        sweeps = float(np.clip(FIRST_WORK / cost, *FIRST_SWEEPS))
        return WedelinStarts(Pool.empty(host.inputs.size, False), cost, move_cost(model), sweeps)

    def _wanted(self, host: Host) -> int:
        return even_count(host.starts, STARTS_PER_RUN)

    def plan(self, host: Host, random: Random) -> Plan:
        from cpu_reference.constrained.wedelin import SETTINGS

        model, count = host.inputs.row_models[0], min(self._wanted(host), MAX_RUNS)
        program, settings = program_of(model), np.zeros(count, SETTINGS)
        settings["key"], settings["sweeps"] = keys(random, count), self.sweeps
        settings["memory"] = random.uniform(*MEMORY, count)
        settings["scale"] = np.clip(self.scale * random.lognormal(0, SCALE_SPREAD, count), *SCALE_RANGE)
        sides, sweeps = zip(*host.executor.map(partial(wedelin_start, program, host.stop), settings))
        self.scales.append(settings["scale"].tolist())
        self.spent.append(sum(sweeps))
        longest = np.clip(LONGEST_WORK / self.sweep_cost, *LONGEST_SWEEPS)
        self.sweeps = float(min(self.sweeps * GROWTH, longest))
        rules = trajectories(random, count, 0)
        set_styles(rules, model, np.zeros(count, np.int64), PATIENCE)
        copy_each(rules, count)
        starts = Pool(np.zeros(count, np.int64), np.array(sides), False)
        return Plan(rules, schedules(random, 0), starts.memory(), "constrained", 0)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows, scales = best_rows(batch, MAX_RUNS), self.scales.pop(0)
        results = Pool(batch.scores[rows], batch.solutions(rows), False)
        if self.record is None or results.scores[0] > self.record:
            self.record, self.scale = int(results.scores[0]), scales[rows[0]]
        is_ahead = not len(self.best) or results.scores[0] > self.best.scores[0]
        self.best = merged(
            host.inputs.row_models[0], results + self.best if is_ahead else self.best + results
        )
        return self.best

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """As if all the runs that it wanted were made, or a GPU would spend its time waiting for them."""
        own = self.spent.pop(0) * self.sweep_cost * self._wanted(host) / len(plan.rules)
        return own + int(batch.moves.sum()) * self.move_cost

    def round_work(self, host: Host) -> float:
        return self._wanted(host) * (self.sweeps / 2 * self.sweep_cost + PATIENCE * self.move_cost)
