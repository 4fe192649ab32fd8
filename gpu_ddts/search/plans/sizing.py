"""Deep or wide, and how wide: what suits a graph's size and shape, and the work at hand."""

import numpy as np

from cpu_reference.sliced.layout import MAX_SIZE, MAX_STRENGTH, input_count
from cpu_reference.support.graph import Graph, strengths
from cpu_reference.support.rules import LANES
from ...backends.contract import is_dense

# A sweep costs every edge, flipped or not, so tabu search wins on large dense problems.
MAX_ANNEALED_DEGREE = 256
MAX_ANNEALED_ENDS = 500_000
MIN_ANNEALED_SIZE = 64  # tabu search alone settles smaller ones in milliseconds, with less to compile

# For each end of an edge. At 1 the bit-sliced kernel makes six times the updates of the wide one.
MAX_ADDER_INPUTS = 3

# A deep trajectory makes about five times the sweeps of a wide one, and a wide round 64 times the solutions.
# Wide rounds caught up after about 5,000 sweeps of a word on random, hub, Gaussian and cubic graphs of 20,000
# to 64,000 vertices. In the plane, merging their solutions wins from the second round on.
DEEP_SIZE, PLANAR_DEEP_SIZE = 12_000, 60_000
WIDE_SWEEPS, PLANAR_WIDE_SWEEPS = 10_000, 400
MAX_WIDE_SIZE, PLANAR_MAX_WIDE_SIZE = 200_000, 2_000_000
# With time for fewer sweeps, the first wide rounds are cut short, and deep ones won on D-Wave's graphs.
HURRIED_SIZE, HURRIED_SWEEPS = 1000, 700
BALL, PLANAR_RIM = 2000, 0.15  # the rim of such a ball is 6% of it in the plane, and 25% in space

# With a time limit, a CPU runs no more words than can each make this many sweeps for each vertex, or rounds.
NARROWED_SIZE, SWEEPS_PER_VERTEX, TABU_ROUNDS = 2000, 16, 20
CYCLES_PER_SECOND = 2e9


def can_anneal(graph: Graph) -> bool:
    is_sparse_enough = len(graph.neighbours) <= max(MAX_ANNEALED_DEGREE * graph.size, MAX_ANNEALED_ENDS)
    return is_sparse_enough and graph.size >= MIN_ANNEALED_SIZE


def can_slice(graph: Graph) -> bool:
    """Whether its weights and fields are small enough for bit-sliced annealing to pay."""
    if graph.size > MAX_SIZE or strengths(graph)[0].max() > MAX_STRENGTH:
        return False
    return input_count(graph) <= MAX_ADDER_INPUTS * (len(graph.neighbours) + graph.size)


def costs(graph: Graph) -> tuple[float, float]:
    """Roughly, the CPU cycles of a word's sweep, be it wide or sliced, and of a move."""
    degree = len(graph.neighbours) / graph.size
    return graph.size * (2.5 * degree + 20), 150 + (graph.size / 3 if is_dense(graph) else 20 * degree)


def cpu_seconds(graph: Graph, starts: int, rounds: int) -> float:
    """Roughly, of one core. Early rounds make about as many sweeps as 80 times their number."""
    return -(-starts // LANES) * 40 * rounds**2 * costs(graph)[0] / CYCLES_PER_SECOND


def _rim_share(graph: Graph, centre: int) -> float:
    ball, rim = {centre}, [centre]
    while rim and len(ball) < BALL:
        rows = [graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]][:BALL] for vertex in rim]
        rim = list(set(np.concatenate(rows).tolist()) - ball)
        ball.update(rim)
    return len(rim) / len(ball)


def is_planar(graph: Graph) -> bool:
    """Roughly: whether neighbourhoods grow as slowly as on a surface."""
    return sorted(_rim_share(graph, graph.size * k // 4) for k in (1, 2, 3))[1] < PLANAR_RIM


def deep_and_wide(graph: Graph, threads: int, seconds: float) -> tuple[bool, bool]:
    """Whether a search of so many seconds begins with deep rounds, and whether it has wide ones."""
    sweeps = CYCLES_PER_SECOND * threads * seconds / costs(graph)[0]
    if graph.size < DEEP_SIZE:
        is_hurried = graph.size >= HURRIED_SIZE and sweeps < HURRIED_SWEEPS
        return is_hurried, not is_hurried
    if is_planar(graph):
        is_wide = graph.size <= PLANAR_MAX_WIDE_SIZE and sweeps >= PLANAR_WIDE_SWEEPS
        return graph.size >= PLANAR_DEEP_SIZE or not is_wide, is_wide
    return True, graph.size <= MAX_WIDE_SIZE and sweeps >= WIDE_SWEEPS


def affordable_starts(graph: Graph, starts: int, threads: int, seconds: float) -> int:
    if graph.size < NARROWED_SIZE:
        return starts
    sweep, move = costs(graph)
    word = graph.size * (SWEEPS_PER_VERTEX * sweep if can_anneal(graph) else TABU_ROUNDS * LANES * 1.5 * move)
    words = max(min(CYCLES_PER_SECOND * threads * seconds / word, starts), -(-threads // 2))
    return min(starts, LANES * int(words))
