"""An epoch of DDTS: tabu searches from perturbed or crossed elites, with tenures and operators that adapt."""

from dataclasses import dataclass, field

import numpy as np

from cpu_reference.support.jit import Array
from cpu_reference.support.rules import COPY, CROSS, PERTURB

from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, choose_mates, schedules, set_tenure, trajectories
from ..population.crossover import PARENTS
from ..population.pool import Pool
from ..population.selection import OperatorSelection
from .arm import Epoch
from .host import Host
from .paper import published_tenure

ELITES = 24
CANDIDATES = 2 * ELITES  # results of a round that are fetched from the device
RADIUS_SHARE = 50  # elites differ in at least one vertex in so many
STALE_ROUNDS = 8  # without a new best, after which the epoch ends

# Beside the published tenure, which suits dense problems: 3 + rand(n / k). Sparse ones want k of 5 to 20.
TENURE_DIVISORS = (200, 50, 20, 10, 5)
# Crossing, and perturbation of the published n / 4 vertices or of fewer.
OPERATORS = ((CROSS, 0.0), (PERTURB, 1 / 4), (PERTURB, 1 / 12), (PERTURB, 1 / 40))


@dataclass
class MemeticTabu(Epoch):
    patience: int = 0
    round_limit: int = 0
    elites: Pool | None = None  # given at the outset only for warm starts
    tenures: OperatorSelection = field(default_factory=lambda: OperatorSelection.of(1 + len(TENURE_DIVISORS)))
    operators: OperatorSelection = field(default_factory=lambda: OperatorSelection.of(len(OPERATORS)))
    choices: tuple[Array, ...] = ()  # the tenure and operator of each trajectory, for each round in flight
    stale: int = 0

    def exhausted(self) -> bool:
        collapsed = self.absorbed > 1 and self.elites is not None and len(self.elites) < 2
        return collapsed or self.planned >= self.round_limit or self.stale >= STALE_ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        size, count = host.graph.size, host.starts
        rules = trajectories(random, count, self.patience)
        tenure, operator = self.tenures.choose(random, count), self.operators.choose(random, count)
        options = np.array([published_tenure(size), *((3, size // k + 2) for k in TENURE_DIVISORS)])
        set_tenure(rules, size, *options[tenure].T)
        self.choices += (np.array([tenure, operator]),)
        if self.elites is None:
            return Plan(rules, schedules(random, count), self.best.memory())
        start, share = np.array(OPERATORS)[operator].T
        rules["start"], rules["flips"] = start, np.ceil(share * size)
        rules["parent"] = random.integers(len(self.elites), size=count)
        if not self.planned:
            warm = rules[: len(self.elites)]
            warm["start"], warm["parent"] = COPY, np.arange(len(warm))
        choose_mates(random, rules, len(self.elites), self.elites.symmetric)
        return Plan(rules, schedules(random, count), self.elites.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        before = self.best.scores.max(initial=np.iinfo(np.int64).min)
        rows, radius = best_rows(batch, CANDIDATES), host.graph.size // RADIUS_SHARE + 1
        elites = self.elites or Pool.empty(host.graph.size, self.best.symmetric)
        elites, admitted = elites.admit(batch.scores[rows], batch.solutions(rows), ELITES, radius)
        (tenure, operator), self.choices = self.choices[0], self.choices[1:]
        self.tenures = self.tenures.after(tenure, rows[admitted])
        if len(plan.memory.elites) and plan.rules["start"].all():
            self.operators = self.operators.after(operator, rows[admitted])
        if host.inputs.layout is not None:  # on a large dense graph, contraction costs a whole round
            picks = [np.sort(random.permutation(len(elites))[:count]) for count in (2, 3, 4, PARENTS)]
            scores, sides, _, self.crossovers = host.recombine(
                random, [elites[pick] for pick in picks], self.crossovers
            )
            elites, _ = elites.admit(scores, sides, ELITES, radius)
        self.elites = elites
        self.admit(elites.scores[:PARENTS], elites.sides[:PARENTS])
        self.stale = 0 if self.best.scores[0] > before else self.stale + 1
        return elites
