"""The round loop."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np

from cpu_reference.support.rules import PERTURB
from ..._terms import Array
from ...backends.contract import UNFINISHED, Backend, Batch, Plan, ended
from ...core.options import Options
from ...presolve.formulations.search_problem import SearchProblem
from ..arms.host import Host
from ..plans.rules import Random
from .state import Pending, State

POLL_SECONDS = 0.05


class Observer(Protocol):
    def found(self, score: int, side: Array, settled: bool) -> None:
        """A solution. It is `settled` if it comes from whole rounds, and so does not depend on timing."""

    def worked(self, moves: int, sweeps: int) -> None:
        """The totals so far, running rounds included."""

    def reached(self, state: State) -> None:
        """A boundary between rounds. Nothing changes this copy of the state, and it would resume there."""


class Searcher(Protocol):
    """It is made with the run's `Control`."""

    name: str  # the result's `device`, once it has searched
    starts: int  # in each round; 0 while that is unknown

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        """Go on from `state` until the control ends the run, or the rounds are done and this ends it."""

    def release(self) -> None:
        """Give back the device memory that no state refers to any more."""


def _random(state: State, round_number: int, purpose: int) -> Random:
    return np.random.default_rng([purpose, round_number, state.seed])


class Search:
    def __init__(self, host: Host, backend: Backend, state: State, observer: Observer) -> None:
        self.host, self.backend, self.state, self.observer = host, backend, state, observer
        self._running: deque[tuple[Plan, Batch]] = deque()
        self._seen: dict[int | None, int] = {}  # the best score on the graph, and on each row model

    def run(self, rounds: int | None, leaves: Callable[[], bool] = lambda: False) -> None:
        """Until `rounds` are done in all, the host's stop flag is raised, or it `leaves` between two."""
        host, state, batch = self.host, self.state, None
        self.observer.worked(state.moves, state.sweeps)
        self._report_elite()
        while True:
            unplanned = state.snapshot() if host.problem.constrained else None
            self._plan_ahead(batch)
            # The starts that the host makes under rows may have been cut short, so they are not to be saved.
            is_cut_short = host.stop[0] and state.pending[-1].plan.model is not None
            self.observer.reached(unplanned if unplanned and is_cut_short else state.snapshot())
            is_over = host.stop[0] or (rounds is not None and state.rounds >= rounds) or leaves()
            if not is_over:
                self._submit(rounds)
            self._report_elite()  # only now, since lifting a large solution would keep the device waiting
            if is_over or (batch := self._finish_oldest()) is None:
                return
            plan = state.pending.pop(0).plan
            state.strategy.absorb(host, _random(state, state.rounds, 1), plan, batch)
            state.rounds, state.moves = state.rounds + 1, state.moves + int(batch.moves.sum())
            state.sweeps += plan.sweeps
            self.observer.worked(state.moves, state.sweeps)
            if host.stop[0]:  # recombination may have been cut short, so this state is not to be saved
                self._report_elite(settled=False)
                return

    def _plan_ahead(self, latest: Batch | None) -> None:
        state = self.state
        while len(state.pending) <= state.strategy.lag:
            plan = state.strategy.plan(self.host, _random(state, state.rounds + len(state.pending), 0))
            perturbs = (plan.rules["start"] == PERTURB).any()
            fits = latest is not None and len(latest.scores) == len(plan.rules)
            state.pending.append(Pending(plan, latest if perturbs and fits else None))

    def _submit(self, rounds: int | None) -> None:
        wanted = self.state.pending[: None if rounds is None else rounds - self.state.rounds]
        for pending in wanted[len(self._running) :]:
            self._running.append((pending.plan, self.backend.submit(pending.plan, pending.earlier)))

    def _finish_oldest(self) -> Batch | None:
        """None if the run was stopped first."""
        while True:
            has_ended = self._running[0][1].wait(POLL_SECONDS)
            if self.host.stop[0]:
                return None
            if not has_ended or len(self._running) > 1:  # or else the device is idle
                self._look_at_running()
            if has_ended:
                return self._running.popleft()[1]

    def _look_at_running(self) -> None:
        for plan, batch in self._running:
            best = np.array([batch.scores.argmax()])
            if batch.scores[best[0]] > self._seen.get(plan.model, UNFINISHED):
                self._seen[plan.model] = int(batch.scores[best[0]])
                results = batch.scores[best], batch.solutions(best)
                scores, sides = self.host.problem.judged(*results, plan.model)
                self.observer.found(int(scores[0]), sides[0], settled=False)
        moves = self.state.moves + sum(int(batch.moves.sum()) for _, batch in self._running)
        self.observer.worked(moves, self.state.sweeps)

    def _report_elite(self, settled: bool = True) -> None:
        elites = self.state.strategy.elites
        if len(elites):
            if not self.host.problem.constrained:
                self._seen[None] = max(self._seen.get(None, UNFINISHED), int(elites.scores[0]))
            self.observer.found(int(elites.scores[0]), elites.sides[0], settled)

    def wind_down(self) -> None:
        """Keep the best of the rounds that are still running."""
        for _, batch in self._running:
            ended(batch)
        self._look_at_running()
