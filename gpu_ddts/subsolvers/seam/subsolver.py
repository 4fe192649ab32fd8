"""A subsolver may hand a run a solution, a bound or a proof."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import ClassVar, Generic, NamedTuple, TypeVar

from ..._terms import Array
from ...certificates.proof import Proof
from ...core.rational import Exact
from ...presolve.presolved.base import Presolved
from .budget import Budget

Suited = TypeVar("Suited", bound=Presolved)


class Timing(Enum):
    """When a subsolver runs."""

    FIRST = auto()  # it gives the first answer, ahead of any analysis that the run can do without
    BEFORE = auto()  # before the search, in the order of its family's list, until one has the best solution
    BESIDE = auto()  # beside the search, on a thread of its own


class Finding(NamedTuple):
    """What a subsolver has found out. Every solution in it is in the user's bits."""

    best: Array | None = None  # no solution ranks higher, on the weights that the subsolver had
    is_proof: bool = False  # whether it had the user's weights and rows exactly
    bound: Exact | None = None  # proven on the user's own problem
    proof: Callable[[], Proof] | None = None  # gives the bound's steps, in a run that wants a certificate
    solution: Array | None = None  # nothing is claimed of this one
    is_infeasible: bool = False  # proven on the user's own rows
    method: str = "presolve"  # what the result's `found_by` says of its solution
    ranking: Sequence[Array] = ()  # with a proof: the `top` best solutions and the next, as far as they exist
    found_at: float | None = None  # the time on the run's clock of a solution that was held back
    moves: int = 0  # of tabu search, since its last finding
    sweeps: int = 0  # of annealing, since its last finding


class Subsolver(ABC, Generic[Suited]):
    """A method that works on a presolved problem. It keeps no state, so all runs can share it."""

    name: ClassVar[str]  # as the statistics show it
    timing: ClassVar[Timing]

    def suits(self, presolved: Suited) -> bool:
        """Say whether it is worth running on this problem. This is asked when its time has come."""
        return True

    def load(self, presolved: Suited) -> None:
        """Import and compile what it will need. This runs on the run's thread, where the clock can pause."""

    @abstractmethod
    def findings(self, presolved: Suited, budget: Budget) -> Iterator[Finding]:
        """Yield what it finds. A `best` solution ends the run."""
