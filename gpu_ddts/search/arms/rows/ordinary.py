"""The ordinary search of a graph, as one arm beside those under its hidden rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....backends.contract import Batch, Plan
from ....backends.inputs import KernelInput
from ....core.compilation import WarmUps
from ....presolve.search_problems.rows import MixedProblem
from ...plans.rules import Random
from ...population.pool import Pool
from ...scheduling.arm import Arm
from ...scheduling.host import Host
from ...scheduling.scheduler import Scheduler
from ..graphs.epochs import AnnealingArm, anneals, work_of_round
from .row_arm import RowArm

SPARSE_DEGREE = 32  # independent sets and colourings gained up to here, and portfolios of twice this lost


def _on_the_graph(host: Host) -> Host:
    assert isinstance(host.problem, MixedProblem)
    return replace(host, problem=host.problem.ordinary)


@dataclass
class OrdinarySearch(RowArm):
    """It hands its rounds to a scheduler of its own, which has the arms for a graph."""

    NAME = "ordinary search"

    scheduler: Scheduler

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not isinstance(host.problem, MixedProblem):
            return []
        graph = host.problem.ordinary
        scheduler = Scheduler.of(graph)
        scheduler.adopt(graph.scores(elites.sides), elites.sides)
        return [OrdinarySearch(scheduler)]

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        return AnnealingArm.warm_ups(inputs)

    def opens(self, host: Host) -> bool:
        """On a sparse graph its rounds take milliseconds, where one under rows can take a second."""
        return anneals(host.inputs) and host.graph.ends <= SPARSE_DEGREE * host.graph.size

    def plan(self, host: Host, random: Random) -> Plan:
        return self.scheduler.plan(_on_the_graph(host), random)

    def results(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        self.scheduler.absorb(_on_the_graph(host), random, plan, batch)
        return self.scheduler.elites

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return work_of_round(host, plan, batch)
