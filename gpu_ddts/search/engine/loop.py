"""The round loop."""

import copy
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from cpu_reference.support.jit import Array
from cpu_reference.support.rules import PERTURB

from ...backends.contract import UNFINISHED, Backend, Batch, KernelInput, Plan
from ...presolve.formulations.search_problem import SearchProblem
from ..arms.host import Host
from ..arms.paper import Paper
from ..control.portfolio import Portfolio
from ..control.restarts import Restarts
from ..plans.rules import Random
from ..population.pool import Pool

POLL_SECONDS = 0.05


@dataclass
class Pending:
    """A round that is planned but not absorbed."""

    plan: Plan
    earlier: Batch | Array | None  # whose flip frequencies it perturbs by


@dataclass
class State:
    """All that the rest of a search depends on. Arrays in it are never changed in place."""

    seed: int
    strategy: Restarts | Portfolio | Paper
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    pending: list[Pending] = field(default_factory=list)

    def suits(self, inputs: KernelInput) -> bool:
        return isinstance(self.strategy, Paper) or self.strategy.suits(inputs)

    def afresh(self) -> "State":
        """With the same elites and counters."""
        return replace(self, strategy=type(self.strategy)(self.strategy.elites), pending=[])


def first_state(space: SearchProblem, strategy: str, seed: int, warm: tuple[Array, Array] | None) -> State:
    pool = Pool.empty(space.size, space.symmetric)
    state = State(
        seed, Paper(pool) if strategy == "paper" else Portfolio(pool) if space.steered else Restarts(pool)
    )
    if warm is not None:
        state.strategy.adopt(*warm)
    return state


class Observer(Protocol):
    def found(self, score: int, side: Array, settled: bool) -> None:
        """A solution. It is `settled` if it comes from whole rounds, and so does not depend on timing."""

    def worked(self, moves: int, sweeps: int) -> None:
        """The totals so far, running rounds included."""

    def reached(self, state: State) -> None:
        """A boundary between rounds. Nothing changes this copy of the state, and it would resume there."""


def _random(state: State, round_number: int, purpose: int) -> Random:
    return np.random.default_rng([purpose, round_number, state.seed])


def _copied(strategy: Any) -> Any:
    strategy = copy.copy(strategy)
    if isinstance(strategy, Restarts):
        strategy.epochs = [copy.copy(epoch) for epoch in strategy.epochs]
        strategy.work, strategy.peaks = list(strategy.work), list(strategy.peaks)
    elif isinstance(strategy, Portfolio):
        strategy.ordinary = _copied(strategy.ordinary)
        strategy.steerings = tuple(map(copy.copy, strategy.steerings))
    return strategy


def snapshot(state: State) -> State:
    """Cheap: pools, plans and arrays are shared, since nothing changes them."""
    return replace(state, strategy=_copied(state.strategy), pending=list(state.pending))


class Search:
    def __init__(self, host: Host, backend: Backend, state: State, observer: Observer) -> None:
        self.host, self.backend, self.state, self.observer = host, backend, state, observer
        self._running: deque[tuple[Plan, Batch]] = deque()
        self._seen: dict[int | None, int] = {}  # the best score on the graph, and on each row model

    def run(self, rounds: int | None) -> None:
        """Until `rounds` are done in all, or the host's stop flag is raised."""
        host, state, batch = self.host, self.state, None
        self._report_elite()
        while True:
            self._plan_ahead(batch)
            self.observer.reached(snapshot(state))
            if host.stop[0] or (rounds is not None and state.rounds >= rounds):
                return
            self._submit(rounds)
            batch = self._finish_oldest()
            if batch is None:
                return
            plan = state.pending.pop(0).plan
            state.strategy.absorb(host, _random(state, state.rounds, 1), plan, batch)
            state.rounds, state.moves = state.rounds + 1, state.moves + int(batch.moves.sum())
            state.sweeps += plan.sweeps
            if host.stop[0]:  # recombination may have been cut short, so this state is not to be saved
                self._report_elite(settled=False)
                return
            self._report_elite()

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
            ended = self._running[0][1].wait(POLL_SECONDS)
            if self.host.stop[0]:
                return None
            self._look_at_running()
            if ended:
                return self._running.popleft()[1]

    def _look_at_running(self) -> None:
        for plan, batch in self._running:
            best = np.array([batch.scores.argmax()])
            if batch.scores[best[0]] > self._seen.get(plan.model, UNFINISHED):
                self._seen[plan.model] = int(batch.scores[best[0]])
                scores, sides = self.host.space.judged(batch.scores[best], batch.solutions(best), plan.model)
                self.observer.found(int(scores[0]), sides[0], settled=False)
        moves = self.state.moves + sum(int(batch.moves.sum()) for _, batch in self._running)
        self.observer.worked(moves, self.state.sweeps)

    def _report_elite(self, settled: bool = True) -> None:
        elites = self.state.strategy.elites
        self.observer.worked(self.state.moves, self.state.sweeps)
        if len(elites):
            if not self.host.space.steered:
                self._seen[None] = max(self._seen.get(None, UNFINISHED), int(elites.scores[0]))
            self.observer.found(int(elites.scores[0]), elites.sides[0], settled)

    def wind_down(self) -> None:
        """Stop the device, and keep the best of the rounds that were running."""
        self.backend.stop()
        for _, batch in self._running:
            while not batch.wait(POLL_SECONDS):
                pass
        self._look_at_running()
