"""The formulations of a cut problem. Each function returns None if the numbers do not call for it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..._terms import Array
from ...core.compilation import loading
from ...core.limits import SHORT_PATH_SIZE
from ..graphs.adjacency import Pinned
from ..penalties.detection import needs_64_bits
from ..presolved.graph import PresolvedGraph
from ..search_problems.graph import GraphProblem
from .formulation import Formulation

# Beyond this, only the user's own rows get constrained trajectories: to look for others takes too long.
MAX_MIXED_SIZE = 20_000
# Under a limit shorter than these seconds, and so many more for each variable, the ordinary search alone did
# better on colourings and independent sets.
LEAST_SECONDS = 0.03
VARIABLE_SECONDS = 2e-5


@dataclass(frozen=True)
class ReducedGraph(Formulation):
    """It searches what presolve leaves."""

    presolved: PresolvedGraph
    pinned: Pinned

    def lift(self, side: Array) -> Array:
        return self.presolved.from_remainder(self.pinned.widen(side))

    def project(self, bits: Array) -> Array:
        return self.pinned.narrow(self.presolved.to_remainder(bits))

    def reseeded(self, presolved: PresolvedGraph) -> Formulation:
        if presolved.pinned is self.presolved.pinned:
            return super().reseeded(presolved)
        return gains_of_64_bits(presolved) or reduced_graph(presolved)  # that seed has another remainder

    def rounding(self) -> Fraction | None:
        """The kernels round the remainder once more if its gains do not fit 32 bits."""
        presolved = self.presolved
        if self.pinned.exact:
            return super().rounding()
        return presolved.encoding.unit * presolved.reduction.unit * self.pinned.unit


class ReducedGraphIn64Bits(ReducedGraph):
    """Beside the ordinary search, it has one under no rows, whose gains of 64 bits round nothing."""

    def rounding(self) -> Fraction | None:
        return self.presolved.rounding()


def reduced_graph(presolved: PresolvedGraph) -> Formulation:
    """This one takes every cut problem."""
    return ReducedGraph(presolved, GraphProblem(presolved.pinned), presolved.pinned)


def gains_of_64_bits(presolved: PresolvedGraph) -> Formulation | None:
    """Take a graph whose weights would lose too much in 32 bits."""
    remainder = presolved.reduction.remainder
    if remainder.size > MAX_MIXED_SIZE or not presolved.options.reduces:
        return None
    if not needs_64_bits(presolved.pinned, presolved.encoding.exact):
        return None
    with loading():  # it needs scipy, which most runs do not
        from .recovered_rows import beside_no_rows
    problem = beside_no_rows(remainder)
    return ReducedGraphIn64Bits(presolved, problem, problem.ordinary.pinned)


def _hidden_rows(presolved: PresolvedGraph) -> Formulation | None:
    if presolved.model.size > MAX_MIXED_SIZE or not presolved.options.reduces:
        return None
    if not (presolved.may_hide_rows or presolved.conflicts):
        return None
    with loading():  # it needs scipy
        from .recovered_rows import with_recovered_rows
    return with_recovered_rows(presolved)


def hidden_rows(presolved: PresolvedGraph) -> Formulation | None:
    """Take a problem whose penalties hide rows, if the run has the time to make use of those."""
    options = presolved.options
    is_hurried = options.seconds < LEAST_SECONDS + VARIABLE_SECONDS * presolved.model.size
    if is_hurried and not options.is_repeatable:
        return None
    return _hidden_rows(presolved)


def rows_behind_weak_penalties(presolved: PresolvedGraph) -> Formulation | None:
    """Recover the rows of a small problem that was solved without a search, if its optimum may break them."""
    model = presolved.model
    if model.kind == "maxcut" or model.size > SHORT_PATH_SIZE or presolved.is_tiny:
        return None
    pairs = np.count_nonzero(presolved.lowering.unlowered.heads < model.size)
    if pairs < 2 * model.size:  # a squared row joins all its variables
        return None
    if presolved.conflicts and len(presolved.conflicts.weaker) == pairs:  # each penalty is known to suffice
        return None
    return _hidden_rows(presolved) if presolved.may_hide_rows else None
