"""The arms for a graph, and the kernels that it is laid out for."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ....backends.dense_annealing.layout import DENSE_KERNELS, dense_input
from ....backends.inputs import KernelInput, graph_input
from ....backends.sliced.layout import can_slice
from ....core.options import Options
from ....presolve.graphs.adjacency import Pinned
from ....presolve.graphs.edges import cut_weight
from ....presolve.graphs.locality import is_clustered
from ....presolve.search_problems.graph import GraphProblem
from ...plans import sizing
from ...plans.temperatures import heated
from ...scheduling.lineup import Lineup
from .deep_annealing import DeepAnnealing
from .deep_opening import DeepOpening
from .dense_search import DenseSearch
from .memetic_tabu import TabuEpochs
from .recursive_annealing import RecursiveAnnealing
from .sliced_epochs import SlicedEpochs

# Runs that share a set-up share their layouts too. Each graph has them by the kernels that they are for.
_INPUTS = WeakKeyDictionary[Pinned, dict[tuple[str, ...], KernelInput]]()


def _kernels(problem: GraphProblem, options: Options, threads: int, may_go_deep: bool) -> tuple[str, ...]:
    graph = problem.graph
    if options.strategy == "paper" or "annealing" in options.without:
        return ("tabu",)
    may_be_dense = sizing.suits_dense_kernels(graph) and DenseSearch.NAME not in options.without
    if may_be_dense and not (sizing.can_anneal(graph) and is_clustered(graph)):  # recombination wins on those
        return DENSE_KERNELS
    if not sizing.can_anneal(graph):
        return ("tabu",)
    depth = sizing.WIDE_ONLY
    if may_go_deep and DeepAnnealing.NAME not in options.without:
        depth = sizing.depth_for(graph, threads, math.inf if options.is_repeatable else options.seconds)
    wide = ("sliced" if can_slice(graph) else "lanes", "tabu") if depth.has_wide_rounds else ()
    return (*wide, "deep") if depth.begins_deep else wide


def _input(pinned: Pinned, kernels: tuple[str, ...]) -> KernelInput:
    cut_weight(pinned.edges.select(slice(0)), np.zeros(1, np.uint8))  # loads what judges the results
    if kernels == DENSE_KERNELS:
        return dense_input(pinned.graph)
    return graph_input(
        heated(pinned.graph)._replace(edges=pinned.edges, is_rounded=not pinned.exact), kernels
    )


def laid_out(problem: GraphProblem, options: Options, threads: int, may_go_deep: bool = True) -> KernelInput:
    kernels = _kernels(problem, options, threads, may_go_deep)
    known = _INPUTS.setdefault(problem.pinned, {})
    if kernels not in known:
        known[kernels] = _input(problem.pinned, kernels)
    return known[kernels]


def _cpu_seconds(problem: GraphProblem, options: Options, starts: int) -> float:
    if problem.size <= sizing.EASY_SIZE:
        return 0
    if options.rounds is None or options.strategy == "paper":
        return math.inf
    return sizing.cpu_seconds(problem.graph, starts, options.rounds)


LINEUP = Lineup(
    arms=(SlicedEpochs, RecursiveAnnealing, TabuEpochs, DenseSearch, DeepOpening),
    trailing_share=0.08,
    kernel_input=laid_out,
    cpu_seconds=_cpu_seconds,
    affordable_starts=sizing.affordable_starts,
)
