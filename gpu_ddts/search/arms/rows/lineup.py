"""The arms for models with rows, and for a graph beside those."""

import math
from dataclasses import replace

from ....backends.constrained.layout import row_input
from ....backends.inputs import KernelInput
from ....core.options import Options
from ....presolve.search_problems.rows import ConstrainedProblem, MixedProblem
from ...plans.sizing import affordable_starts
from ...plans.styles import styled
from ...scheduling.lineup import Lineup
from ..graphs import lineup as graphs
from .annealing import ConstrainedAnnealing
from .ordinary import OrdinarySearch
from .tabu import ConstrainedTabu
from .wedelin import WedelinStarts


def _laid_out(problem: ConstrainedProblem, options: Options, threads: int) -> KernelInput:
    """A graph beside rows is never annealed deep, since that would keep the other arms waiting."""
    under_rows = row_input([styled(constrained.model) for constrained in problem.models])
    if not isinstance(problem, MixedProblem):
        return under_rows
    on_graph = graphs.laid_out(problem.ordinary, options, threads, may_go_deep=False)
    return replace(on_graph, layouts={**under_rows.layouts, **on_graph.layouts})


LINEUP = Lineup(
    arms=(ConstrainedTabu, ConstrainedAnnealing, WedelinStarts, OrdinarySearch),
    trailing_share=0.12,
    kernel_input=_laid_out,
    cpu_seconds=lambda problem, options, starts: math.inf,
    affordable_starts=affordable_starts,
    spreads_elites=False,
    has_long_plans=True,  # Wedelin's heuristic runs while its round is planned
)
