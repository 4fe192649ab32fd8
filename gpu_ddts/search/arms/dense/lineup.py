"""The arms for a matrix, and the kernels that it is laid out for."""

import math
from weakref import WeakKeyDictionary

from ....backends.dense_annealing.layout import dense_input
from ....backends.inputs import KernelInput
from ....core.options import Options
from ....presolve.search_problems.dense import DenseProblem
from ...plans.sizing import affordable_starts
from ...scheduling.lineup import Lineup
from ..graphs.dense_search import DenseSearch
from ..graphs.memetic_tabu import TabuEpochs

_INPUTS = WeakKeyDictionary[DenseProblem, KernelInput]()  # runs that share a set-up share their layouts too


def _laid_out(problem: DenseProblem, options: Options, threads: int) -> KernelInput:
    if problem not in _INPUTS:
        _INPUTS[problem] = dense_input(problem.graph)
    return _INPUTS[problem]


LINEUP = Lineup(
    arms=(TabuEpochs, DenseSearch),
    trailing_share=0.05,
    kernel_input=_laid_out,
    cpu_seconds=lambda problem, options, starts: math.inf,
    affordable_starts=affordable_starts,
)
