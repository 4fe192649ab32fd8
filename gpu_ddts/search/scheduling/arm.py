"""An arm is one way to spend a round: it plans a batch for a kernel, and reads the results.

Arms are dataclasses that hold all their state, which is what lets a checkpoint store them. They replace
their arrays, and never change one in place. Their work is in estimated CPU cycles. It is counted and not
timed, so that a run is repeatable.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from ...backends.contract import Batch, Plan
from ...backends.inputs import KernelInput
from ...core.compilation import WarmUps
from ..plans.rules import Random
from ..population.pool import Pool
from .bandit import NO_RESULT
from .host import CrossoverTask, Host


class Standing(NamedTuple):
    """Where an arm stands among the others when a turn is given."""

    work: float  # that it has done so far
    credit: float | None  # the work that it is owed, or None if it leads
    is_on_trial: bool
    is_in_flight: bool  # whether a round of its own is still running


class Outcome(NamedTuple):
    """What an arm makes of a round. Its solutions and its score are on the common scale."""

    found: Sequence[Pool]  # each is offered to the elites, in this order
    work: float
    score: int = NO_RESULT  # by which the arm is ranked, if this round tells
    late: Pool | None = None  # the results of a turn that is over, for the arm that has the turn now
    to_recombine: Pool | None = None  # solutions that are worth recombining with the elites
    crossovers: tuple[CrossoverTask, ...] = ()  # which the arm has begun and no longer waits for


class Arm(ABC):
    """An arm gets turns from the scheduler. Most turns are one round, but an arm may keep its turn longer."""

    NAME: ClassVar[str]  # as the statistics show it, and as `Options.without` switches it off

    @classmethod
    @abstractmethod
    def on(cls, host: Host, elites: Pool) -> Sequence["Arm"]:
        """Return the arms of this class that suit the problem, which may be none."""

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        """Return calls that compile what it runs on the host."""
        return {}

    def can_go_on(self, inputs: KernelInput) -> bool:
        """Say whether these inputs, of a run that resumes it, have all that it needs."""
        return True

    def is_favourite(self, host: Host) -> bool:
        """Say whether it should lead alone wherever it ties."""
        return False

    def opens(self, host: Host) -> bool:
        """Say whether it should have the turns until some arm has a result."""
        return False

    def trial_work(self, host: Host) -> float | None:
        """Return None, or the work after which an arm on trial has half its share, unless it leads."""
        return None

    def stale_factor(self, host: Host) -> float | None:
        """As the favourite, it leads again once the work has grown by this without a new best, or never."""
        return None

    def beaten_share(self, host: Host) -> float | None:
        """Return None, or a smaller share than usual for the time after it has lost to another arm."""
        return None

    def takes_the_start_at_once(self, host: Host) -> bool:
        """Say whether, as the first arm, it should know the greedy solution before its first round."""
        return True

    def least_work(self, host: Host, standing: Standing) -> float:
        """Return the work that it must be owed before it takes a turn from the leader."""
        return 0

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:  # noqa: B027
        """Get ready for the turn that it has been given."""

    def keeps_turn(self) -> bool:
        return False

    def end_turn(self, peak: int) -> int:
        """Return the turn's score, if `absorb` gave none. `peak` is the best score of its earlier turns."""
        return NO_RESULT

    def learn_of(self, late: Pool) -> None:  # noqa: B027
        """Take note of results that an earlier turn has brought during this one."""

    @property
    def lag(self) -> int:
        """1 if a round is planned while the one before it runs, and 0 if it needs that one's results."""
        return 1

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan:
        """Plan its next round."""

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        """Take in the results of its oldest round."""
