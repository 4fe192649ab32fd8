"""Linear and quadratic objectives under the user's rows, over bits, spins or bounded integers."""

from ..core.compilation import loading
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.graph import gains_of_64_bits, hidden_rows, reduced_graph
from ..presolve.presolved.rows import PresolvedRows
from ..subsolvers.cycles.solver import OddCycles
from ..subsolvers.heuristics.greedy_under_rows import GreedyUnderRows
from ..subsolvers.mip.solvers import LinearBound, SubPrograms, WholeProgram
from ..subsolvers.proofs.solvers import BriefProof, LongProof, QuickElimination
from ..subsolvers.relaxation.solver import SemidefiniteBound
from ..subsolvers.small.empty_remainder import EmptyRemainder
from ..subsolvers.small.enumeration import Enumeration
from ..subsolvers.small.propagation import Propagation
from ..subsolvers.small.scores import quadratic_scores
from .family import Family


def _stated_rows(presolved: PresolvedRows) -> Formulation | None:
    """Rows that are all conflicts make a cut problem, which the formulations after this one take."""
    if presolved.is_cut_problem:
        return None
    with loading():  # it needs scipy, which a tiny problem does not
        from ..presolve.formulations.stated_rows import open_bits
    return open_bits(presolved)


FAMILY = Family(
    presolve=PresolvedRows,
    formulations=(_stated_rows, hidden_rows, gains_of_64_bits, reduced_graph),
    subsolvers=(
        GreedyUnderRows(),
        Enumeration(quadratic_scores),
        QuickElimination(),
        BriefProof(),
        EmptyRemainder(),
        Propagation(),
        LongProof(),
        OddCycles(),
        SemidefiniteBound(),
        LinearBound(),
        WholeProgram(),
        SubPrograms(),
    ),
    all_scores=quadratic_scores,
    unknown_to_the_paper="constraints",
    awaits_subsolvers=True,
)
