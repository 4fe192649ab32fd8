"""One run's work on a tree: what it finds, and how much of the run's time it gets."""

import math
import time
from fractions import Fraction

from ..._terms import Array
from ...certificates.proof import Proof
from ...presolve.presolved.graph import PresolvedGraph
from ..seam.budget import Budget
from ..seam.subsolver import Finding
from . import outlook
from .cut_problem import CutProblem
from .tree import Tree

METHOD = "cycles"
EDGE_SECONDS = 1.2e-6  # that a round takes for each edge
# Unasked, it takes this share of the cores. Once less than the promising part of its first gap is left, the
# share grows with the cube of their ratio. Gset's planar graphs, which it cannot prove, come down to 6%.
PROBING_SHARE = 0.03
PROMISING_GAP = 0.04
SURE_GAP = 0.01  # above this, the share grows only while the gap halves. Gaussian cubes slow down near 3%
LARGEST_SHARE = 0.5
UNTIMED_SECONDS = 10.0  # that a tree may expect to need where only rounds or the patience end the run
SPARSE_DEGREE = 32  # the highest mean degree at which it is tried unasked


def is_sparse(size: int, edges: int) -> bool:
    return 2 * edges <= SPARSE_DEGREE * size


def seeks_optimum(presolved: PresolvedGraph) -> bool:
    """Say whether the tree's cuts are for the run, and its proof may end the run.

    A run that lists solutions needs its time for those, unless it has asked for a proof or a bound.
    """
    options = presolved.options
    is_welcome = options.tries_proofs and (options.top == 1 or options.bound)
    return presolved.is_fully_encoded and (is_welcome or options.certifies)


def _cut_problem(presolved: PresolvedGraph) -> CutProblem:
    """A certificate knows no reductions, and they know no weights beyond 64 bits."""
    if presolved.options.certifies or not presolved.encoding.exact:
        return CutProblem.unreduced(presolved.model, presolved.encoding)
    return CutProblem(presolved.model, presolved.encoding, presolved.relaxation)


class Attempt:
    """A tree beside a run's search. Each gets the other's better solutions."""

    def __init__(self, presolved: PresolvedGraph, budget: Budget) -> None:
        began = time.perf_counter()
        self._options = presolved.options
        self._budget = budget
        self._seeks_optimum = seeks_optimum(presolved)
        self._is_proof_asked = self._seeks_optimum and (self._options.prove or self._options.certifies)
        self._problem = _cut_problem(presolved)
        edges = self._problem.edges
        # On a denser graph, branch and bound has the better use for a core, but it writes no certificate.
        is_suited = self._options.certifies or is_sparse(edges.size, len(edges.weights))
        self._effort = outlook.LONG if self._is_proof_asked and is_suited else outlook.BRIEF
        self._incumbent: Array | None = None  # the last that the tree was given
        widest_gap = self._effort.widest_gap if self._seeks_optimum else 0
        self._tree = Tree(edges, self._problem.side(None), widest_gap, self._options.certifies)
        self._reported_cut = -math.inf
        self._round_seconds = EDGE_SECONDS * len(edges.weights)  # of the last round
        self._seconds = self._root_seconds = time.perf_counter() - began

    def take_incumbent(self) -> None:
        began = time.perf_counter()
        incumbent = self._budget.incumbent()
        if incumbent is not None and incumbent is not self._incumbent:
            self._incumbent = incumbent
            self._tree.offer(self._problem.side(incumbent))
        self._seconds += time.perf_counter() - began

    def advance(self) -> None:
        began = time.perf_counter()
        self._tree.advance()
        self._round_seconds = time.perf_counter() - began
        self._seconds += self._round_seconds
        if not self._tree.has_branched:
            self._root_seconds = self._seconds

    @property
    def is_over(self) -> bool:
        return self._tree.is_closed or self._tree.is_record_full

    def finding(self) -> Finding:
        """Return the bound, and the best cut if that is new or proven."""
        tree = self._tree
        problem = self._problem
        bound = problem.objective(tree.bound)
        steps = tree.steps()
        proof = (lambda: Proof(bound, steps(problem.unit))) if self._options.certifies else None
        finding = Finding(bound=bound, proof=proof, method=METHOD)
        if self._seeks_optimum and tree.bound == tree.cut:
            return finding._replace(best=problem.bits(tree.best), is_proof=True)
        if self._seeks_optimum and tree.cut > self._reported_cut:
            self._reported_cut = tree.cut
            return finding._replace(solution=problem.bits(tree.best))
        return finding

    def _seconds_allowed(self) -> float:
        if self._options.time_limit is None and self._options.seconds == math.inf:
            return UNTIMED_SECONDS
        return self._budget.seconds_for_a_proof(self._is_proof_asked)

    def is_worth_a_round(self) -> bool:
        tree = self._tree
        if tree.has_branched:
            needed = outlook.seconds_needed(tree, self._root_seconds, self._seconds - self._root_seconds)
            return needed <= self._seconds_allowed()
        if tree.bound == tree.cut or tree.has_narrow_gap or outlook.is_closing(tree, tree.cut, self._effort):
            return True
        return self._options.bound and outlook.may_beat(tree, self._rival())

    def _rival(self) -> Fraction | None:
        bound = self._budget.bound()
        return None if bound is None else self._problem.cut(bound)

    def _gap_left(self) -> float:
        """Return the gap as a share of that without any cycle."""
        tree = self._tree
        return (tree.bound - tree.cut) / max(tree.first_bound - tree.cut, 1)

    def _share_of_the_cores(self) -> float:
        tree = self._tree
        if tree.has_branched or tree.has_narrow_gap:
            return LARGEST_SHARE
        if self._gap_left() > SURE_GAP and tree.progress < tree.bound - tree.cut and tree.rounds > 2:
            return PROBING_SHARE
        promise = max(PROMISING_GAP / max(self._gap_left(), 1e-9), 1)
        return min(PROBING_SHARE * promise**3, LARGEST_SHARE)

    @property
    def is_closing_fast(self) -> bool:
        """Whether the root is near a proof, or has halved its gap in each round so far."""
        tree = self._tree
        if tree.has_branched or self.is_over:
            return False
        return self._gap_left() <= 0.5**tree.rounds or self._share_of_the_cores() == LARGEST_SHARE

    def seconds_until_due(self) -> float:
        """Return how long the search must have the cores to itself before the next round."""
        control = self._budget.control
        cores = self._share_of_the_cores() * control.cores.count
        if self._options.shows_bound or cores >= 1:
            return 0.0
        return (self._seconds + self._round_seconds) / cores - control.clock.seconds()
