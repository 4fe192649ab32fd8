"""The graph on which a tree works, and the way from there to the user's problem."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...certificates.proof import Leaf, Packing, Proof
from ...core.caching import cached_property
from ...core.model import Model
from ...core.rational import Exact
from ...presolve.graphs.encoding import Encoding, with_reference
from ...presolve.graphs.exact_encoding import encode_exactly
from ...presolve.reductions.pipeline import Reduction

MAX_EDGES = 1 << 23  # a tree takes up to a kilobyte for each


@dataclass(frozen=True)
class CutProblem:
    """A graph whose cuts stand for the user's objective exactly. It knows nothing of any rows."""

    model: Model
    encoding: Encoding
    reduction: Reduction

    @staticmethod
    def unreduced(model: Model, encoding: Encoding | None = None) -> "CutProblem":
        """Return the user's own graph. An exact encoding that is at hand spares Python's integers."""
        if encoding is None or not encoding.exact:
            encoding = encode_exactly(model)
        return CutProblem(model, encoding, Reduction(encoding.edges))

    @property
    def edges(self) -> Edges:
        return self.reduction.remainder

    @property
    def unit(self) -> Fraction:
        """What one unit of cut adds to the objective, in the direction of its sense."""
        return self.encoding.unit * self.reduction.unit

    @cached_property
    def _objective_of_no_cut(self) -> Exact:
        return self.model.value(self.bits(self.side(None)))

    def objective(self, cut: int) -> Fraction:
        return self._objective_of_no_cut + self.model.sign * self.unit * cut

    def cut(self, objective: Exact) -> Fraction:
        return self.model.sign * (objective - self._objective_of_no_cut) / self.unit

    def bits(self, side: Array) -> Array:
        """Return the user's bits, from a solution of the graph."""
        side = self.reduction.lift(side)
        size = self.model.size
        return side[:size] ^ side[size] if len(side) > size else side

    def side(self, bits: Array | None) -> Array:
        """Return a solution of the graph, from the user's bits if there are any."""
        if bits is None:
            return np.zeros(self.edges.size, np.uint8)
        return self.reduction.project(with_reference(bits, self.encoding.edges))


def proof_without_cycles(model: Model) -> Proof:
    """Prove that no cut exceeds the sum of the positive weights. This needs no kernel."""
    problem = CutProblem.unreduced(model)
    most = int(np.maximum(problem.edges.weights, 0).sum())
    return Proof(problem.objective(most), [Packing(Fraction(1), []), Leaf()])
