"""Tabu search on the CPU."""

import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from cpu_reference.support.graph import NO_GRAPH, Graph, MatrixGraph
from cpu_reference.support.rules import LANES, PERTURB, TRAJECTORY
from cpu_reference.support.start import rank_distribution, start
from cpu_reference.tabu import buckets, dense, tiles
from cpu_reference.tabu.search import Results, search_each, workspace
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Batch, HostBatch, Plan, Task
from ..inputs import KernelInput, is_dense
from ..samples import one_edge, random_plan

Structure = Literal["buckets", "tiles", "dense8", "dense32"]  # each is a kernel of its own to compile

# Buckets step over empty gain levels one by one. Beyond this reach, tiles are faster unless n is large.
BUCKET_REACH = 128
BUCKET_BYTES = 64 << 20
TASK_MOVES = 50_000  # enough moves in a task to hide its overhead in Python


def best_structure(inputs: KernelInput) -> Structure:
    size, reach = inputs.graph.size, inputs.reach
    if is_dense(inputs.graph):
        return "dense8" if dense.matrix_type(inputs.graph).itemsize == 1 else "dense32"
    fits = reach <= max(BUCKET_REACH, size // 8) and reach * size // 2 <= BUCKET_BYTES
    return "buckets" if fits else "tiles"


def maker(inputs: KernelInput, structure: Structure) -> Callable[[], Any]:
    """Gives each thread its own instance. They share a dense graph's matrix."""
    if structure == "buckets":
        return lambda: buckets.allocate(inputs.graph.size, inputs.reach)
    if structure == "tiles":
        return lambda: tiles.allocate(inputs.graph.size)
    matrix = dense.as_matrix(inputs.graph)
    return lambda: dense.allocate(matrix)


def _lists_of(graph: Graph | MatrixGraph) -> Graph:
    """Return the graph as the kernel takes it. A search on a matrix never looks at that."""
    return graph if isinstance(graph, Graph) else NO_GRAPH


class Runner:
    """It keeps scratch space for each thread. A task is a few searches from one word of 64."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._graph = _lists_of(inputs.graph)
        self._size = inputs.size
        self._stop = stop
        self._local = threading.local()
        self.structure = maker(inputs, best_structure(inputs))
        self._ranks = rank_distribution(inputs.graph.size)

    def tasks(self, plan: Plan, batch: HostBatch, earlier: Batch | Array | None) -> list[Task]:
        frequency = batch.frequency  # zero until each row's own search begins
        if earlier is not None and (plan.rules["start"] == PERTURB).any():
            frequency = earlier if isinstance(earlier, np.ndarray) else earlier.flip_frequency()
        return [partial(self._run, plan, frequency, batch, rows) for rows in self._parts(plan)]

    def _rows_in_a_task(self, word: Array) -> int:
        moves = max(int(word["patience"].max()), 1)
        return min(TASK_MOVES // moves + 1, LANES // 4)

    def _parts(self, plan: Plan) -> Iterator[slice]:
        for first in range(0, len(plan.rules), LANES):
            end = min(first + LANES, len(plan.rules))
            count = self._rows_in_a_task(plan.rules[first:end])
            yield from (slice(row, min(row + count, end)) for row in range(first, end, count))

    def _run(self, plan: Plan, frequency: Array, batch: HostBatch, rows: slice) -> None:
        if self._stop[0]:
            return
        if not hasattr(self._local, "gains"):
            self._local.gains = self.structure()
            self._local.work = workspace(self._size)
        rules = plan.rules[rows]
        sides = batch.sides[rows]
        start(rules, plan.memory, frequency[rows], self._ranks, sides)
        results = Results(sides, batch.frequency[rows], batch.scores[rows], batch.moves[rows])
        search_each(self._graph, self._local.gains, self._local.work, rules, results, self._stop)


@cache
def _warm_up_tabu(structure: Structure) -> None:
    graph, batch = one_edge(1000 if structure == "dense32" else 1), HostBatch(1, 2)
    gains = maker(KernelInput(2, {}, graph, reach=1), structure)()
    results = Results(batch.sides, batch.frequency, batch.scores, batch.moves)
    search_each(graph, gains, workspace(2), np.zeros(0, TRAJECTORY), results, np.zeros(1, np.uint8))


@cache
def _warm_up_starts() -> None:
    plan, batch = random_plan(np.random.default_rng(0), 2, 4, 0, 0), HostBatch(4, 2)
    start(plan.rules, plan.memory, batch.frequency, rank_distribution(2), batch.sides)


def warm_ups(inputs: KernelInput) -> WarmUps:
    structure = best_structure(inputs)
    return {f"tabu on {structure}": partial(_warm_up_tabu, structure), "starts": _warm_up_starts}
