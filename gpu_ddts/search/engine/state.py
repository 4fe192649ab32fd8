"""All that the rest of a search depends on, and so all that a checkpoint needs to resume it exactly."""

from dataclasses import dataclass, field, is_dataclass
from functools import cache
from typing import Any

from ..._terms import Array
from ...backends.contract import Batch, Plan
from ...presolve.search_problems.base import SearchProblem
from ..arms.paper import Paper
from ..population.pool import Pool
from ..scheduling.scheduler import Scheduler
from ..scheduling.strategy import Strategy

# Raise it with any change to what a search does or to the fields of its state. A checkpoint of another
# revision goes on from its elites. tests/search/engine/test_revision.py fails until it is raised.
REVISION = 14


@dataclass(frozen=True)
class Pending:
    """A round that is planned but not absorbed."""

    plan: Plan
    earlier: Batch | Array | None  # the round by whose flip frequencies it perturbs


@cache
def _can_change(kind: type) -> bool:
    """Lists and most dataclasses can. Pools, plans and arrays never change."""
    return kind is list or (is_dataclass(kind) and not kind.__dataclass_params__.frozen)  # type: ignore[attr-defined]


def _copied(value: Any) -> Any:
    """Copy all that can change. This runs in every round, so it does without the module `copy`."""
    kind: type = type(value)
    if not _can_change(kind):
        return value
    if kind is list:
        return [_copied(item) for item in value]
    clone: Any = object.__new__(kind)
    vars(clone).update({name: _copied(item) for name, item in vars(value).items()})
    return clone


@dataclass
class State:
    """A search between two rounds."""

    seed: int
    strategy: Strategy
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    pending: list[Pending] = field(default_factory=list)

    def snapshot(self) -> "State":
        return _copied(self)

    def restart(self) -> None:
        """Forget all but the elites and the counters."""
        self.strategy = self.strategy.restarted()
        self.pending = []


def first_state(problem: SearchProblem, strategy: str, seed: int, warm: tuple[Array, Array] | None) -> State:
    """Return the state of a new search. `warm` has the scores and the sides of solutions to start from."""
    if strategy == "paper":
        state = State(seed, Paper(Pool.empty(problem.size, problem.symmetric)))
    else:
        state = State(seed, Scheduler.of(problem))
    if warm is not None:
        state.strategy.adopt(*warm)
    return state
