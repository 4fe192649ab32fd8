"""Max-Cut, QUBO and Ising problems without rows."""

from ..core.compilation import WarmUps
from ..core.limits import MAX_RECOMBINED_DEGREE
from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.graph import (
    gains_of_64_bits,
    hidden_rows,
    reduced_graph,
    rows_behind_weak_penalties,
)
from ..presolve.presolved.graph import PresolvedGraph
from ..search.plans.sizing import DEEP_SIZE, MIN_ANNEALED_SIZE
from ..search.population import recursion
from ..subsolvers.cycles.solver import OddCycles, likely_cycle_warm_ups
from ..subsolvers.heuristics.greedy import Greedy
from ..subsolvers.heuristics.tabu import TabuOpening, TabuWithoutRounds
from ..subsolvers.proofs.solvers import BriefProof, LongProof, QuickElimination
from ..subsolvers.proofs.warm_ups import likely_proof_warm_ups
from ..subsolvers.relaxation.solver import SemidefiniteBound
from ..subsolvers.small.empty_remainder import EmptyRemainder
from ..subsolvers.small.enumeration import ScreenedEnumeration
from ..subsolvers.small.scores import quadratic_scores
from .family import Family


def _likely_warm_ups(model: Model, options: Options) -> WarmUps:
    """A sparse graph is annealed and recombined, unless presolve solves it."""
    is_sparse = 2 * len(model.terms.weights) <= MAX_RECOMBINED_DEGREE * model.size
    is_annealed = options.strategy == "auto" and MIN_ANNEALED_SIZE <= model.size < 2 * DEEP_SIZE
    provers = likely_cycle_warm_ups(model, options) | likely_proof_warm_ups(model, options)
    return provers | (recursion.WARM_UPS if is_sparse and is_annealed else {})


FAMILY = Family(
    presolve=PresolvedGraph,
    formulations=(hidden_rows, gains_of_64_bits, reduced_graph),
    subsolvers=(
        Greedy(),
        ScreenedEnumeration(),
        QuickElimination(),
        TabuOpening(),
        BriefProof(),
        EmptyRemainder(),
        TabuWithoutRounds(),
        LongProof(),
        OddCycles(),
        SemidefiniteBound(),
    ),
    all_scores=quadratic_scores,
    polishes=True,
    likely_warm_ups=_likely_warm_ups,
    suspected_rows=rows_behind_weak_penalties,
)
