"""The steps of a proof, as a prover hands them over and as the checker gets them.

A literal is a variable's number from 1, or minus that for its negation. One more variable is always 0.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..core.model import Model

FIRST_WORDS = "gpu-ddts certificate"
FORMAT_VERSION = 1
BOUND_WORDS = {"max": "upper", "min": "lower"}


class Packing(NamedTuple):
    """Odd cycles with multipliers, which bound the objective in the current case."""

    unit: Fraction  # of the multipliers, in the objective's own units
    cycles: Iterable[Sequence[int]]  # each is its multiplier, followed by its literals


class Branch(NamedTuple):
    """The current case splits in two: first these literals are equal, and then they differ."""

    first: int
    second: int


class Leaf(NamedTuple):
    """No solution of the current case beats the proof's bound, and the next case begins."""


Step = Packing | Branch | Leaf


class Proof(NamedTuple):
    """The claim that no solution beats a bound, and the steps that show it."""

    bound: Fraction
    steps: Iterable[Step]


def obstacle(model: Model) -> str | None:
    """Return what the problem has that no certificate can speak of, if anything."""
    if model.degree > 2:
        return "terms above degree 2"
    if model.rows is not None:
        return "constraints, balance or more than two parts"
    if model.integers is not None:
        return "integer variables"
    if model.rounding_error:
        return "fractions that were rounded as it was read"
    return None
