"""All that the rest of a search depends on, and so all that a checkpoint needs to resume it exactly."""

import copy
from dataclasses import dataclass, field, is_dataclass
from typing import Any

from ..._terms import Array
from ...backends.contract import Batch, Plan
from ...presolve.formulations.search_problem import SearchProblem
from ..arms.arm import Strategy
from ..arms.paper import Paper
from ..control.polynomial import PolynomialPortfolio
from ..control.portfolio import Portfolio
from ..control.restarts import Restarts
from ..population.pool import Pool

# Raise it with any change to what a search does or to the fields of its state. A checkpoint of another
# revision goes on from its elites. tests/search/engine/test_revision.py fails until it is raised.
REVISION = 9


@dataclass(frozen=True)
class Pending:
    """A round that is planned but not absorbed."""

    plan: Plan
    earlier: Batch | Array | None  # whose flip frequencies it perturbs by


def _copied(value: Any) -> Any:
    """Lists and dataclasses that can change are copied. Pools, plans and arrays never change."""
    if isinstance(value, list):
        return [_copied(item) for item in value]
    if not is_dataclass(value) or value.__dataclass_params__.frozen:  # type: ignore[union-attr]
        return value
    clone = copy.copy(value)
    vars(clone).update({name: _copied(item) for name, item in vars(value).items()})
    return clone


@dataclass
class State:
    seed: int
    strategy: Strategy
    rounds: int = 0
    moves: int = 0
    sweeps: int = 0
    pending: list[Pending] = field(default_factory=list)

    def snapshot(self) -> "State":
        return _copied(self)

    def restart(self) -> None:
        """With the same elites and counters."""
        self.strategy, self.pending = type(self.strategy)(self.strategy.elites), []


def first_state(problem: SearchProblem, strategy: str, seed: int, warm: tuple[Array, Array] | None) -> State:
    default: type[Strategy] = Portfolio if problem.constrained else Restarts
    default = PolynomialPortfolio if problem.polynomial else default
    strategy_class = Paper if strategy == "paper" else default
    state = State(seed, strategy_class(Pool.empty(problem.size, problem.symmetric)))
    if warm is not None:
        state.strategy.adopt(*warm)
    return state
