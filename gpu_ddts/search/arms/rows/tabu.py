"""Rounds of tabu searches under rows, on one model: from its elites, in styles that adapt."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, INFEASIBLE, RANDOM
from ....backends.constrained.layout import move_cost, row_models
from ....backends.contract import Batch, Plan
from ...plans.rules import NO_SCHEDULES, Random, choose_mates, copy_each, trajectories
from ...plans.styles import set_styles, units_of
from ...population.memetic import MemeticPopulation
from ...population.pool import Pool, best_results
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .lead import LEAST_PATIENCE, annealing_leads, least_tabu_moves, tabu_searches
from .row_arm import RowArm, has_feasible, merged, model_of, radius_for

ELITES = 12
MERGED = 8  # of a round's results, into the best elite
STALE_ROUNDS = 24  # without a new best, after which the elites are dropped

# The first patience is so many moves for each unit, up to a limit: on large models, merging short runs did
# best.
PATIENCE_PER_UNIT = 4
MOST_FIRST_PATIENCE = 1500
# It grows by these factors after each restart and after each round with no feasible solution, up to a limit.
RESTART_GROWTH = 1.5
INFEASIBLE_GROWTH = 1.3
MAX_GROWTH = 256

# Each is a kind of start, and how many in 256 of its units are drawn anew.
OPERATORS = ((COPY, 20), (COPY, 56), (COPY, 96), (CROSS, 0), (RANDOM, 0))


@dataclass
class ConstrainedTabu(RowArm):
    """DDTS under rows. There is one such arm for each model."""

    NAME = "tabu search under rows"

    number: int  # of its model
    population: MemeticPopulation  # on that model's own scale
    known: Pool  # the best of all arms. It starts from those at first, and while only they are feasible
    move_cost: float
    growth: float = 1.0  # of the patience

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        nothing = Pool.empty(host.inputs.size, False)
        return [
            ConstrainedTabu(
                number,
                MemeticPopulation.of(nothing, len(model.styles), len(OPERATORS)),
                nothing,
                move_cost(model),
            )
            for number, model in enumerate(row_models(host.inputs))
        ]

    def trial_work(self, host: Host) -> float | None:
        """If its rounds take long, it has the least share from the start."""
        return 1 if annealing_leads(host) else None

    def takes_the_start_at_once(self, host: Host) -> bool:
        """A quick search learns of it only after its first starts, or it would take over the elites."""
        return annealing_leads(host)

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        self.known = elites

    def _is_behind(self, host: Host) -> bool:
        """Say whether all its elites break rows, while another arm has a feasible solution."""
        is_lost = len(self.population.elites) > 0 and self.population.record < INFEASIBLE
        return is_lost and has_feasible(host, self.known)

    def plan(self, host: Host, random: Random) -> Plan:
        model = model_of(host, self.number)
        count = tabu_searches(host)
        rules = trajectories(random, count, 0)
        style, operator = self.population.choose(random, count)
        first_patience = np.clip(PATIENCE_PER_UNIT * units_of(model), LEAST_PATIENCE, MOST_FIRST_PATIENCE)
        set_styles(rules, model, style, self.growth * first_patience)
        parents = self.population.elites
        is_behind = self._is_behind(host)
        if len(parents) and not is_behind:
            rules["start"], rules["flips"] = np.array(OPERATORS)[operator].T
            rules["parent"] = random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        elif is_behind or self.growth == 1:  # after a restart, it starts at random instead
            parents = self.known
            copy_each(rules, len(parents))
        return Plan("constrained", rules, NO_SCHEDULES, parents.memory(), self.number)

    def results(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        population = self.population
        results, rows = best_results(batch, 2 * ELITES)
        radius = radius_for(results.sides[0])
        population.select(results, rows, ELITES, radius, used_operators=any(plan.rules["start"]))
        child = merged(model_of(host, self.number), population.elites[:1] + results[:MERGED])
        population.end_round(child, ELITES, radius)
        if population.record < INFEASIBLE:
            self.growth = min(self.growth * INFEASIBLE_GROWTH, MAX_GROWTH)
        if population.stale >= STALE_ROUNDS:
            population.restart()
            self.growth = min(self.growth * RESTART_GROWTH, MAX_GROWTH)
        return child + results

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return (1 + int(batch.moves.sum())) * self.move_cost

    def round_work(self, host: Host) -> float:
        return least_tabu_moves(host, model_of(host, self.number)) * self.move_cost
