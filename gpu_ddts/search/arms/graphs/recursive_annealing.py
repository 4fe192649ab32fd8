"""The arm for weights that cannot be bit-sliced: anneals on byte lanes, each followed by a recursion.

A line of search begins with an anneal from random starts, and reheats its result while that gains. Every
result is also merged with the best solutions so far, to which it lends its clusters. Each new best is
reheated too. The constants are from factorial scans on 19 problems with real weights, and none is sharp.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cpu_reference.support.rules import LANES
from ...._terms import Array
from ....backends.contract import Batch, Plan, Recursion
from ....backends.inputs import KernelInput
from ....backends.lanes.layout import plan_of, sweep_cost
from ....core.compilation import WarmUps
from ...plans.lane_schedules import FIRST_LANE, NEVER, as_schedules, lane_schedule, random_words, words_of
from ...plans.rules import Random, keys, words_for
from ...plans.sizing import suits_tabu_best
from ...population import recursion
from ...population.pool import Pool
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.descents import Descents
from ...scheduling.host import Host

# The k-th line's anneals have FIRST_SWEEPS * (1 + k / GROWTH_LINES)^3 sweeps. So a long run gets both longer
# anneals and more of them.
FIRST_SWEEPS = 62
GROWTH_LINES = 15
MAX_SWEEPS = 1 << 22
# A contracted graph gets this share of those, up to a limit.
CONTRACTED_SWEEP_SHARE = 0.6
MAX_CONTRACTED_SWEEPS = 100
CONTRACTED_SHARE = 0.8  # of its vertices, to which each graph is contracted at least
RECURSION_WORK = 5  # a recursion takes as long as so many times its sweeps would on the whole graph

HOT = 0.42
COLD = 0.11
REHEAT = (0.23, 0.4)

LINE_REHEATS = 3  # at most, and only of every other line: in the plane, fresh results lend more
BEST_REHEATS = 3  # of each new best
BEST_TURNS = 2  # so many of those in a row, and then a line has a round
LEADERS = 2
DONORS = 6

# Where the first recursion gains less than the spread of its lanes, as on random graphs of high degree, the
# anneals must do the work. They are then longer, select among their lanes, and reheat less.
SPREAD_RANK = 10  # the spread is half the range between the lanes so far from the top and the bottom
LONGER = 4
MILD_REHEAT = (0.16, 0.28)
INTERVAL = 25  # sweeps between selections
SELECTING_SWEEPS = 150  # elsewhere, every other line selects in its first anneal, once that is so long


@dataclass(frozen=True)
class Line:
    """A line of search, with a solution for each word of a round."""

    solutions: Pool
    most_reheats: int
    reheats: int = 0


@dataclass
class RecursiveAnnealing(Arm):
    """Each of its turns is one round."""

    NAME = "recursive annealing"

    leaders: Pool  # the best merged solutions
    donors: Pool  # the best at which lines have ended
    lines: list[Line] = field(default_factory=list)  # those that wait for a reheat
    in_flight: list[Line | None] = field(default_factory=list)  # of each round. None is a reheat of the best
    begun: int = 0  # lines so far
    best_reheats: int = 0  # that the best solution is still owed
    best_turns: int = 0  # that it has had in a row
    recursion_pays: bool | None = None  # None until the first round has shown it

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        return [RecursiveAnnealing(elites[:0], elites[:0])] if host.inputs.has("lanes") else []

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        return recursion.WARM_UPS if inputs.has("lanes") else {}

    def can_go_on(self, inputs: KernelInput) -> bool:
        return inputs.has("lanes")

    def is_favourite(self, host: Host) -> bool:
        return not suits_tabu_best(host.graph)

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        self._lead_with(elites[:1])

    def _lead_with(self, found: Pool) -> None:
        """Offer these solutions to the leaders. If none has a new score, nothing changes."""
        new_scores = set(found.scores.tolist()) - set(self.leaders.scores.tolist())
        if not new_scores:
            return
        if not len(self.leaders) or max(new_scores) > self.leaders.scores[0]:
            self.best_reheats = BEST_REHEATS
        self.leaders, _ = self.leaders.admit(found.scores, found.sides, LEADERS)

    def _next_line(self) -> Line | None:
        """Return the line whose turn it is, which may be a new one, or None if it is the best solution's."""
        if self.best_reheats and self.best_turns < BEST_TURNS:
            self.best_reheats -= 1
            self.best_turns += 1
            return None
        self.best_turns = 0
        if self.lines:
            line = self.lines.pop(0)
            return replace(line, reheats=line.reheats + 1)
        self.begun += 1
        return Line(self.donors[:0], LINE_REHEATS if self.begun % 2 or not self.recursion_pays else 0)

    def _sweeps(self) -> int:
        growth = (1 + max(self.begun - 2, 0) / GROWTH_LINES) ** 3  # the first two lines begin together
        return int(min(FIRST_SWEEPS * growth * (LONGER if self.recursion_pays is False else 1), MAX_SWEEPS))

    def _from_random_starts(self, host: Host, random: Random, sweeps: int) -> Plan:
        selects = self.recursion_pays is False or (sweeps >= SELECTING_SWEEPS and self.begun % 2)
        interval = INTERVAL if selects else NEVER
        count = words_for(host.starts)
        schedules = [lane_schedule(key, sweeps, HOT, COLD, interval=interval) for key in keys(random, count)]
        return plan_of(as_schedules(schedules), random_words(random, count, host.graph.size))

    def _reheating(self, host: Host, random: Random, sweeps: int, sides: Array) -> Plan:
        """The words start from these solutions in turn, and each keeps its start in one lane."""
        count = words_for(host.starts)
        is_mild = self.recursion_pays is False
        heats = random.uniform(*(MILD_REHEAT if is_mild else REHEAT), count)
        interval = INTERVAL if is_mild else NEVER
        schedules = [
            lane_schedule(key, sweeps, heat, COLD, FIRST_LANE, interval)
            for key, heat in zip(keys(random, count), heats)
        ]
        words = np.array([words_of([sides[word % len(sides)]]) for word in range(count)])
        return plan_of(as_schedules(schedules), words)

    def plan(self, host: Host, random: Random) -> Plan:
        line = self._next_line()
        self.in_flight.append(line)
        sweeps = self._sweeps()
        if line is None:
            plan = self._reheating(host, random, sweeps, self.leaders.sides[:1])
        elif line.reheats:
            plan = self._reheating(host, random, sweeps, line.solutions.sides)
        else:
            plan = self._from_random_starts(host, random, sweeps)
        contracted_sweeps = min(int(CONTRACTED_SWEEP_SHARE * sweeps), MAX_CONTRACTED_SWEEPS)
        then = Recursion(int(random.integers(1 << 62)), contracted_sweeps, CONTRACTED_SHARE)
        mates = plan.memory._replace(elites=np.concatenate([self.leaders.sides, self.donors.sides]))
        return replace(plan, memory=mates, recursion=then)

    def _go_on_or_end(self, line: Line, results: Pool) -> None:
        """A line goes on if most of its words have gained."""
        gains = results.scores - np.resize(line.solutions.scores, len(results)) if line.reheats else None
        has_gained = gains is None or 2 * np.count_nonzero(gains > 0) >= len(results)
        if has_gained and line.reheats < line.most_reheats:
            self.lines.append(replace(line, solutions=results))
        else:
            self.donors, _ = self.donors.admit(results.scores, results.sides, DONORS)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        assert isinstance(batch, Descents) and plan.recursion is not None
        count = len(plan.schedules)
        results = Pool(batch.scores[:count], batch.sides[:count], elites.symmetric)
        merged = Pool(batch.scores[count:], batch.sides[count:], elites.symmetric)
        self._lead_with(merged)
        line = self.in_flight.pop(0)
        if line is not None:
            self._go_on_or_end(line, results)
        if self.recursion_pays is None and line is not None:
            lanes = np.sort(batch.lane_scores[0])
            spread = (lanes[LANES - 1 - SPREAD_RANK] - lanes[SPREAD_RANK]) / 2
            self.recursion_pays = bool(results.scores[0] - lanes[-1] >= spread)
        sweeps = int(plan.schedules["sweeps"].sum()) + count * RECURSION_WORK * plan.recursion.sweeps
        found = Pool(batch.scores, batch.sides, elites.symmetric)
        return Outcome([found], sweep_cost(host.graph) * sweeps, int(merged.scores.max()))
