"""The default strategy on every kind of problem: a bandit gives each turn to one of a list of arms."""

from dataclasses import dataclass, field, replace

from ..._terms import Array
from ...backends.contract import Batch, Plan
from ...backends.inputs import KernelInput
from ...presolve.search_problems.base import SearchProblem
from ..plans.rules import Random
from ..population.pool import Pool
from ..population.recursion import PARENTS
from .arm import Arm, Outcome, Standing
from .bandit import NO_RESULT, Bandit
from .host import CrossoverTask, Host
from .lineup import lineup_of
from .strategy import Strategy

ELITES = 16
RADIUS_SHARE = 25  # elites that are spread differ in at least one variable in so many


def _suited_arms(host: Host, elites: Pool) -> list[Arm]:
    """An arm that is switched off stays only if no other suits the problem."""
    suited = [arm for kind in lineup_of(host.problem).arms for arm in kind.on(host, elites)]
    return [arm for arm in suited if host.uses(arm.NAME)] or suited


def _first_bandit(host: Host, arms: list[Arm]) -> Bandit:
    favourite = next((number for number, arm in enumerate(arms) if arm.is_favourite(host)), None)
    trials = {number: work for number, arm in enumerate(arms) if (work := arm.trial_work(host)) is not None}
    bandit = Bandit.of(len(arms), lineup_of(host.problem).trailing_share, favourite)
    return replace(bandit, on_trial=tuple(trials), trial_work=tuple(trials.values()))


@dataclass
class Scheduler(Strategy):
    """It knows no arm by its class. The problem's lineup lists them, and each says what it needs."""

    radius: int  # the least distance between two elites
    arms: list[Arm] = field(default_factory=list)  # they are made with the first plan
    bandit: Bandit = field(default_factory=lambda: Bandit.of(0, 0.0))
    current: int | None = None  # the arm that has the turn
    in_flight: list[int] = field(default_factory=list)  # the arm of each round that is not yet absorbed
    improved_at: float = 0.0  # the work of all arms at the last new best
    crossovers: tuple[CrossoverTask, ...] = ()  # whose children come with the next round

    @staticmethod
    def of(problem: SearchProblem) -> "Scheduler":
        radius = problem.size // RADIUS_SHARE + 1 if lineup_of(problem).spreads_elites else 1
        return Scheduler(Pool.empty(problem.size, problem.symmetric), radius)

    def restarted(self) -> "Scheduler":
        return Scheduler(self.elites, self.radius)

    @property
    def lag(self) -> int:
        return 0 if self.current is None else self.arms[self.current].lag

    def can_go_on(self, inputs: KernelInput) -> bool:
        return all(arm.can_go_on(inputs) for arm in self.arms)

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES, self.radius)

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.arms:
            self._set_up(host)
        if self.current is None or not self.arms[self.current].keeps_turn():
            self._end_turn()
            self.current = self._choose(host)
            self.arms[self.current].begin_turn(host, random, self.elites, self._standing(self.current))
        self.in_flight.append(self.current)
        arm = self.arms[self.current]
        plan = arm.plan(host, random)
        return plan if plan.arm else replace(plan, arm=arm.NAME)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> None:
        if not any(self.bandit.work):
            self._adopt_the_start(host)
        number = self.in_flight.pop(0)
        outcome = self.arms[number].absorb(host, random, plan, batch, self.elites)
        self.bandit = self.bandit.after(number, outcome.work, outcome.score)
        self._end_a_lucky_lead(host, outcome.score)
        for found in outcome.found:
            self.adopt(found.scores, found.sides)
        if outcome.late is not None and self.current is not None:
            self.arms[self.current].learn_of(outcome.late)
        self._recombine(host, random, outcome)

    def _set_up(self, host: Host) -> None:
        self.arms = _suited_arms(host, self.elites)
        self.bandit = _first_bandit(host, self.arms)
        if self.arms[0].takes_the_start_at_once(host):
            self._adopt_the_start(host)

    def _adopt_the_start(self, host: Host) -> None:
        start = host.problem.start
        if start is not None:
            self.adopt(host.problem.scores(start[None]), start[None])

    def _standing(self, number: int) -> Standing:
        bandit = self.bandit
        return Standing(
            bandit.work[number], bandit.credit(number), number in bandit.on_trial, number in self.in_flight
        )

    def _end_turn(self) -> None:
        if self.current is not None:
            score = self.arms[self.current].end_turn(self.bandit.peaks[self.current])
            self.bandit = self.bandit.after(self.current, score=score)

    def _trailing_share(self, host: Host) -> float:
        peaks = self.bandit.peaks
        beaten = [arm for arm, peak in zip(self.arms, peaks) if NO_RESULT < peak < max(peaks)]
        shares = [share for arm in beaten if (share := arm.beaten_share(host)) is not None]
        return min(shares, default=lineup_of(host.problem).trailing_share)

    def _choose(self, host: Host) -> int:
        """Return the arm that gets the next turn."""
        if not any(self.bandit.work):
            openers = [number for number, arm in enumerate(self.arms) if arm.opens(host)]
            if openers:
                return openers[-1]
        self.bandit = replace(self.bandit, trailing_share=self._trailing_share(host))
        least_work = [arm.least_work(host, self._standing(number)) for number, arm in enumerate(self.arms)]
        return self.bandit.choose(least_work)

    def _end_a_lucky_lead(self, host: Host, score: int) -> None:
        """Let the favourite tie with the leader, once the work has grown enough without a new best."""
        favourite = self.bandit.favourite
        if favourite is None or (stale_factor := self.arms[favourite].stale_factor(host)) is None:
            return
        work = sum(self.bandit.work)
        if not len(self.elites) or score > self.elites.scores[0]:
            self.improved_at = work
        elif work > stale_factor * self.improved_at:
            self.bandit = self.bandit.after(favourite, score=int(self.elites.scores[0]))

    def _recombine(self, host: Host, random: Random, outcome: Outcome) -> None:
        """Recombine the elites with each other and with what the arm has handed in, if it has."""
        families = []
        if outcome.to_recombine is not None:
            mixed = [self.elites[:count] + outcome.to_recombine[:count] for count in (4, 1)]
            families = [self.elites[:PARENTS], *mixed]
        if families or self.crossovers:
            offspring = host.recombine(random, families, self.crossovers)
            self.crossovers = offspring.waiting + outcome.crossovers
            self.adopt(offspring.scores, offspring.sides)
