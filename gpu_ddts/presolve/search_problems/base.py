"""What the round loop, the scheduler and checkpoints need of any problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from ..._terms import Array


class SearchProblem(ABC):
    """A problem in whole numbers, whose score is to be maximised.

    All its trajectories, of whatever kernel, are solutions of the same variables. A kernel may score them in
    units of its own, so the elites are compared on the common scale of `scores`.
    """

    ARMS: ClassVar[str]  # the package of `search.arms` whose lineup searches it
    IS_OFTEN_PROVEN: ClassVar[bool] = False  # whether a subsolver is likely to end the run early

    start: Array | None = None  # a greedy solution, if the search should know one

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of variables."""

    @property
    def symmetric(self) -> bool:
        """Whether each solution has the same score as its complement."""
        return False

    @property
    def has_one_scale(self) -> bool:
        """Whether every kernel's scores are on the common scale already."""
        return False

    @abstractmethod
    def arrays(self) -> Iterator[Array]:
        """Yield the numbers by which a checkpoint knows this problem."""

    @abstractmethod
    def scores(self, sides: Array) -> Array:
        """Score these solutions on the common scale."""

    def judged(self, scores: Array, sides: Array, variant: int | None) -> tuple[Array, Array]:
        """Return the results of a plan for that variant, completed and on the common scale."""
        return (scores if self.has_one_scale else self.scores(sides)), sides
