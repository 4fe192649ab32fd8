"""Deep or wide, and how wide: what suits a graph's size and shape, and the work at hand."""

from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Graph, MatrixGraph
from cpu_reference.support.rules import LANES
from ...backends.inputs import KernelInput, is_dense
from ...backends.lanes.layout import sweep_cost
from ...backends.sliced.layout import can_slice
from ...backends.tabu.layout import move_cost
from ...core.limits import MAX_ANNEALED_DEGREE, MAX_RECOMBINED_DEGREE
from .rules import words_for

EASY_SIZE = 150  # variables. The CPU finds the optimum of such a problem in milliseconds
CYCLES_PER_SECOND = 2e9

# A sweep of a sparse annealer costs every edge, flipped or not, so those lose on large dense problems.
TABU_LEADS_FROM_DEGREE = 64  # until results say otherwise
MAX_ANNEALED_ENDS = 500_000  # a graph with so few ends of edges is annealed whatever its degree
MIN_ANNEALED_SIZE = 64  # tabu search alone settles smaller ones in milliseconds, with less to compile
MIN_DENSE_SIZE = 300  # likewise, for the dense kernels
MAX_THIN_MATRIX = 12_000  # vertices. A matrix that is mostly zeros then takes up to 720 MB


class _Limits(NamedTuple):
    """Where deep rounds take over from wide ones."""

    deep_size: int  # from so many vertices on, a search begins deep
    wide_sweeps: int  # with time for fewer sweeps of a word, it has no wide rounds
    max_wide_size: int


# A deep trajectory makes about five times the sweeps of a wide one, and a wide round 64 times the solutions.
# Wide rounds caught up after about 5,000 sweeps of a word on random, hub, Gaussian and cubic graphs of 20,000
# to 64,000 vertices. In the plane, merging their solutions wins from the second round on.
IN_SPACE = _Limits(deep_size=12_000, wide_sweeps=10_000, max_wide_size=200_000)
IN_THE_PLANE = _Limits(deep_size=60_000, wide_sweeps=400, max_wide_size=2_000_000)
DEEP_SIZE = IN_SPACE.deep_size

# On uneven weights, byte lanes catch up with merged deep anneals much sooner. They need twice the sweeps on a
# graph of so many vertices, and so on, since their state leaves the CPU's caches.
UNEVEN = _Limits(deep_size=DEEP_SIZE, wide_sweeps=1500, max_wide_size=2_000_000)
CACHED_SIZE = 250_000
# Weights are uneven if their magnitudes deviate by this share of their mean. Uniform ones have 0.58.
UNEVEN_SHARE = 0.25
WEIGHT_SAMPLE = 4096

# With time for fewer sweeps, the first wide rounds are cut short, and deep ones won on D-Wave's graphs.
HURRIED_SIZE = 1000
HURRIED_SWEEPS = 700

BALL = 2000  # vertices around a centre, by which a graph is judged to be planar
PLANAR_RIM = 0.15  # the rim of such a ball is 6% of it in the plane, and 25% in space

# With a time limit, a CPU runs no more words on a graph of this size or more than can each make so many
# sweeps for each vertex, or so many rounds of tabu search.
NARROWED_SIZE = 2000
SWEEPS_PER_VERTEX = 16
TABU_ROUNDS = 20


class Depth(NamedTuple):
    """The kinds of annealing round that a search has."""

    begins_deep: bool
    has_wide_rounds: bool


WIDE_ONLY = Depth(begins_deep=False, has_wide_rounds=True)
DEEP_ONLY = Depth(begins_deep=True, has_wide_rounds=False)


def can_anneal(graph: Graph | MatrixGraph) -> bool:
    is_sparse_enough = graph.ends <= max(MAX_ANNEALED_DEGREE * graph.size, MAX_ANNEALED_ENDS)
    return is_sparse_enough and graph.size >= MIN_ANNEALED_SIZE


def suits_tabu_best(graph: Graph | MatrixGraph) -> bool:
    """Say whether the graph is so dense that tabu search is likely to beat annealing."""
    return graph.ends > TABU_LEADS_FROM_DEGREE * graph.size


def suits_dense_kernels(graph: Graph) -> bool:
    """Say whether the graph has enough vertices and edges for dense annealing and bifurcation."""
    if is_dense(graph):
        return graph.size >= MIN_DENSE_SIZE and suits_tabu_best(graph)
    return graph.ends > MAX_ANNEALED_DEGREE * graph.size and graph.size <= MAX_THIN_MATRIX


def cpu_seconds(graph: Graph, starts: int, rounds: int) -> float:
    """Estimate the seconds of one core. Each early round makes about 80 times its number of sweeps."""
    return words_for(starts) * 40 * rounds**2 * sweep_cost(graph) / CYCLES_PER_SECOND


def _rim_share(graph: Graph, centre: int) -> float:
    ball = {centre}
    rim = [centre]
    while rim and len(ball) < BALL:
        rows = [graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]][:BALL] for vertex in rim]
        rim = list(set(np.concatenate(rows).tolist()) - ball)
        ball.update(rim)
    return len(rim) / len(ball)


def is_planar(graph: Graph) -> bool:
    """Say whether neighbourhoods grow as slowly as on a surface, by the median of three."""
    shares = sorted(_rim_share(graph, graph.size * quarter // 4) for quarter in (1, 2, 3))
    return shares[1] < PLANAR_RIM


def is_large_and_uneven(graph: Graph) -> bool:
    """Say whether the graph is large and sparse, and has weights of many sizes. A sample of them tells."""
    if graph.size < DEEP_SIZE or not 0 < len(graph.weights) <= MAX_RECOMBINED_DEGREE * graph.size:
        return False
    magnitudes = np.abs(graph.weights[:: len(graph.weights) // WEIGHT_SAMPLE | 1])
    return bool(magnitudes.std() > UNEVEN_SHARE * magnitudes.mean()) and not can_slice(graph)


def _limits_for(graph: Graph) -> _Limits:
    if is_large_and_uneven(graph):
        return UNEVEN._replace(wide_sweeps=int(UNEVEN.wide_sweeps * (1 + graph.size / CACHED_SIZE)))
    return IN_THE_PLANE if is_planar(graph) else IN_SPACE


def depth_for(graph: Graph, threads: int, seconds: float) -> Depth:
    """Choose the kinds of round for a search of so many seconds."""
    sweeps = CYCLES_PER_SECOND * threads * seconds / sweep_cost(graph)
    if graph.size < DEEP_SIZE:
        is_hurried = graph.size >= HURRIED_SIZE and sweeps < HURRIED_SWEEPS
        return DEEP_ONLY if is_hurried else WIDE_ONLY
    limits = _limits_for(graph)
    if graph.size > limits.max_wide_size or sweeps < limits.wide_sweeps:
        return DEEP_ONLY
    return Depth(begins_deep=graph.size >= limits.deep_size, has_wide_rounds=True)


def affordable_starts(inputs: KernelInput, starts: int, threads: int, seconds: float) -> int:
    """Return how many of these starts can each get enough work on the input's graph in so many seconds."""
    graph = inputs.graph
    if graph.size < NARROWED_SIZE:
        return starts
    if can_anneal(graph):
        word_cycles = graph.size * (SWEEPS_PER_VERTEX * sweep_cost(graph))
    else:
        word_cycles = graph.size * (TABU_ROUNDS * LANES * 1.5 * move_cost(graph))
    affordable_words = min(CYCLES_PER_SECOND * threads * seconds / word_cycles, starts)
    busy_words = -(-threads // 2)  # two rounds are in flight
    return min(starts, LANES * int(max(affordable_words, busy_words)))
