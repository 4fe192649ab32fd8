"""The round loop."""

import time
from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from cpu_reference.support.rules import PERTURB
from ..._terms import Array
from ...backends.contract import UNFINISHED, Batch, Plan, ended
from ...core.options import Options
from ...core.statistics import Statistics
from ...presolve.search_problems.base import SearchProblem
from ..plans.rules import Random
from ..scheduling.host import Host
from ..scheduling.lineup import lineup_of
from .state import Pending, State

POLL_SECONDS = 0.05
PLANNING = 0  # the two purposes for which a round draws random numbers on the host
ABSORBING = 1

Scale = tuple[str, int | None]  # a kernel and a variant, which score in units of their own
COMMON_SCALE: Scale = ("", None)


class Observer(Protocol):
    """Whoever follows a search."""

    statistics: Statistics  # to which the search adds the work of its arms

    def found(self, score: int, side: Array, arm: str, settled: bool) -> None:
        """Hear of a solution. It is `settled` if it comes from whole rounds, and so not from timing."""

    def worked(self, moves: int, sweeps: int) -> None:
        """Hear the totals so far, running rounds included."""

    def reached(self, state: State) -> None:
        """Hear of a boundary between rounds.

        Nothing changes this copy of the state, which would resume there.
        """


class Searcher(Protocol):
    """Whatever runs a search: this machine, or a cluster. It is made with the run's `Control`."""

    name: str  # the result's `device`, once it has searched
    starts: int  # in each round, or 0 while that is unknown

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        """Go on from `state` until the control ends the run, or the rounds are done and this ends it."""

    def release(self) -> None:
        """Give back the device memory that no state refers to any more."""


class Search:
    """It has the strategy plan rounds, hands those to the back end, and has the strategy absorb them."""

    def __init__(self, host: Host, state: State, observer: Observer) -> None:
        self.host = host
        self.state = state
        self.observer = observer
        self._running: deque[tuple[Plan, Batch]] = deque()
        self._seen: dict[Scale, int] = {}  # the best score that has been reported on each scale
        self._last_arm = ""  # whose round was absorbed last
        self._planning_seconds = deque([0.0] * len(state.pending))  # of each round that is not yet submitted

    def run(self, rounds: int | None, leaves: Callable[[], bool] = lambda: False) -> None:
        """Search until so many rounds are done in all, it is stopped, or it `leaves` between two."""
        stop = self.host.stop
        batch = None
        self.observer.worked(self.state.moves, self.state.sweeps)
        self._report_elite()
        while True:
            self.observer.reached(self._plan_ahead(batch))
            is_over = stop[0] or (rounds is not None and self.state.rounds >= rounds) or leaves()
            if not is_over:
                self._submit(rounds)
            self._report_elite()  # only now, since lifting a large solution would keep the device waiting
            batch = None if is_over else self._finish_oldest()
            if batch is None:
                return
            self._absorb(batch)
            if stop[0]:  # recombination may have been cut short, so this state is not to be saved
                self._report_elite(settled=False)
                return

    def wind_down(self) -> None:
        """Keep the best of the rounds that are still running."""
        for plan, batch in self._running:
            ended(batch)
            self.observer.statistics.add(plan.arm, "arm", sum(batch.task_seconds))
        self._look_at_running()

    def _random(self, round_number: int, purpose: int) -> Random:
        return np.random.default_rng([purpose, round_number, self.state.seed])

    def _host_seconds(self, began: float) -> float:
        """Return the time that this thread has worked since then, with that of the tasks it has handed on."""
        return time.thread_time() - began + self.host.executor.take_seconds()

    def _plan_ahead(self, latest: Batch | None) -> State:
        """Plan as many rounds as the strategy keeps in flight. Return a copy of the state to resume from."""
        state = self.state
        unplanned = state.snapshot() if lineup_of(self.host.problem).has_long_plans else None
        while len(state.pending) <= state.strategy.lag:
            began = time.thread_time()
            plan = state.strategy.plan(self.host, self._random(state.rounds + len(state.pending), PLANNING))
            self._planning_seconds.append(self._host_seconds(began))
            perturbs = (plan.rules["start"] == PERTURB).any()
            fits = latest is not None and len(latest.scores) == len(plan.rules)
            state.pending.append(Pending(plan, latest if perturbs and fits else None))
        may_be_cut_short = self.host.stop[0] and state.pending[-1].plan.variant is not None
        return unplanned if unplanned and may_be_cut_short else state.snapshot()

    def _submit(self, rounds: int | None) -> None:
        wanted = self.state.pending[: None if rounds is None else rounds - self.state.rounds]
        for pending in wanted[len(self._running) :]:
            self.observer.statistics.add(pending.plan.arm, "arm", self._planning_seconds.popleft(), calls=1)
            self._running.append((pending.plan, self.host.submit(pending.plan, pending.earlier)))

    def _finish_oldest(self) -> Batch | None:
        """Wait for the oldest round. Return None if the run was stopped first."""
        while True:
            plan, batch = self._running[0]
            has_ended = batch.wait(POLL_SECONDS)
            if self.host.stop[0]:
                return None
            # To report takes time, in which the device or the cores that ran a recursion would be idle.
            if not has_ended or (len(self._running) > 1 and plan.recursion is None):
                self._look_at_running()
            if has_ended:
                return self._running.popleft()[1]

    def _absorb(self, batch: Batch) -> None:
        state = self.state
        plan = state.pending.pop(0).plan
        began = time.thread_time()
        state.strategy.absorb(self.host, self._random(state.rounds, ABSORBING), plan, batch)
        self.observer.statistics.add(plan.arm, "arm", sum(batch.task_seconds) + self._host_seconds(began))
        self._last_arm = plan.arm
        state.rounds += 1
        state.moves += int(batch.moves.sum())
        state.sweeps += plan.sweeps
        self.observer.worked(state.moves, state.sweeps)

    def _look_at_running(self) -> None:
        """Report what the running rounds have found and done so far."""
        for plan, batch in self._running:
            best = np.array([batch.scores.argmax()])
            scale = COMMON_SCALE if self.host.problem.has_one_scale else (plan.kind, plan.variant)
            if batch.scores[best[0]] > self._seen.get(scale, UNFINISHED):
                self._seen[scale] = int(batch.scores[best[0]])
                scores, sides = self.host.problem.judged(
                    batch.scores[best], batch.solutions(best), plan.variant
                )
                self.observer.found(int(scores[0]), sides[0], plan.arm, settled=False)
        moves = self.state.moves + sum(int(batch.moves.sum()) for _, batch in self._running)
        self.observer.worked(moves, self.state.sweeps)

    def _report_elite(self, settled: bool = True) -> None:
        elites = self.state.strategy.elites
        if not len(elites):
            return
        score = int(elites.scores[0])
        # A running round must beat it to be worth fetching.
        self._seen[COMMON_SCALE] = max(self._seen.get(COMMON_SCALE, UNFINISHED), score)
        self.observer.found(score, elites.sides[0], self._last_arm, settled)
