"""A solution as its user gets it. All that a run says of one comes from here."""

from dataclasses import dataclass

from .._result import Number
from .._terms import Array
from ..core.model import Model
from ..core.rational import Exact


@dataclass(frozen=True)
class Solution:
    """A solution with its objective and its violations, which are computed on the user's own numbers."""

    bits: Array
    values: Array
    objective: Number
    violations: dict[str, Number]
    score: Exact  # the exact objective, with the sign that makes higher better

    @staticmethod
    def of(model: Model, bits: Array) -> "Solution":
        bits = model.as_returned(bits)
        value = model.value(bits)
        violations = model.violations(bits)
        return Solution(bits, model.values(bits), model.reported(value), violations, model.sign * value)

    @property
    def rank(self) -> tuple[bool, Number, Exact]:
        """The better solution has the higher rank: feasibility comes first, and the objective last."""
        total_violation = sum(min(amount, 1e300) for amount in self.violations.values())
        return not self.violations, -total_violation, self.score
