"""Wide trajectories on the CPU: a task is a word that anneals, or a few tabu searches."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from cpu_reference.anneal.wide import anneal
from cpu_reference.support.rules import LANES, PERTURB, TRAJECTORY
from cpu_reference.support.start import rank_distribution, start
from cpu_reference.tabu import buckets, dense, tiles
from cpu_reference.tabu.search import Results, search_each, workspace
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Batch, HostBatch, KernelInput, Plan, Task, is_dense
from ..samples import one_edge, random_plan, with_layout

Structure = Literal["buckets", "tiles", "dense8", "dense32"]  # each is a kernel of its own to compile

# Buckets step over empty gain levels one by one. Beyond this reach, tiles are faster unless n is large.
BUCKET_REACH = 128
BUCKET_BYTES = 64 << 20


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
    matrix = dense.weight_matrix(inputs.graph)
    return lambda: dense.allocate(matrix)


TASK_MOVES = 50_000  # enough moves in a task to hide its overhead in Python


def _parts(plan: Plan) -> list[slice]:
    parts = []
    for word, schedule in enumerate(plan.schedules):
        first, end = word * LANES, min((word + 1) * LANES, len(plan.rules))
        moves = int(plan.rules["patience"][first:end].max())
        rows = LANES if schedule["sweeps"] else min(TASK_MOVES // max(moves, 1) + 1, LANES // 4)
        parts += [slice(row, min(row + rows, end)) for row in range(first, end, rows)]
    return parts


class Runner:
    """With scratch space of its own for each thread."""

    def __init__(
        self, inputs: KernelInput, stop: Array, threads: int, structure: Structure | None = None
    ) -> None:
        self._inputs, self._stop, self._local = inputs, stop, threading.local()
        self.structure = maker(inputs, structure or best_structure(inputs))
        self._ranks = rank_distribution(inputs.graph.size)

    def tasks(self, plan: Plan, batch: HostBatch, earlier: Batch | Array | None) -> list[Task]:
        if self._inputs.layout and plan.sweeps:
            self._inputs.layout()  # once, rather than by each thread
        if earlier is None or not (plan.rules["start"] == PERTURB).any():
            frequency = batch.frequency  # zero until each row's own search begins
        else:
            frequency = earlier if isinstance(earlier, np.ndarray) else earlier.flip_frequency()
        return [partial(self._run, plan, frequency, batch, rows) for rows in _parts(plan)]

    def _run(self, plan: Plan, frequency: Array, batch: HostBatch, rows: slice) -> None:
        """`rows` lie in one word, and are all of it if it anneals."""
        if self._stop[0]:
            return
        graph, layout = self._inputs.graph, self._inputs.layout
        if not hasattr(self._local, "gains"):
            self._local.gains, self._local.work = self.structure(), workspace(graph.size)
        rules, sides, schedule = plan.rules[rows], batch.sides[rows], plan.schedules[rows.start // LANES]
        start(rules, plan.memory, frequency[rows], self._ranks, sides)
        if schedule["sweeps"]:
            assert layout is not None
            anneal(layout(), schedule, sides, self._stop)
        results = Results(sides, batch.frequency[rows], batch.scores[rows], batch.moves[rows])
        search_each(graph, self._local.gains, self._local.work, rules, results, self._stop)


def run_here(inputs: KernelInput, plan: Plan, stop: Array, structure: Structure) -> HostBatch:
    """Run a small plan, with no earlier batch, on the calling thread."""
    batch = HostBatch(len(plan.rules), inputs.graph.size)
    for task in Runner(inputs, stop, 1, structure).tasks(plan, batch, None):
        task()
    return batch


@cache
def _warm_up_tabu(structure: Structure) -> None:
    graph, batch = one_edge(1000 if structure == "dense32" else 1), HostBatch(1, 2)
    gains = maker(KernelInput(graph, None, 1), structure)()
    results = Results(batch.sides, batch.frequency, batch.scores, batch.moves)
    search_each(graph, gains, workspace(2), np.zeros(0, TRAJECTORY), results, np.zeros(1, np.uint8))


@cache
def _warm_up_annealing() -> None:
    layout, plan = with_layout(one_edge(1)).layout, random_plan(np.random.default_rng(0), 2, 1, 0, 1)
    assert layout is not None
    anneal(layout(), plan.schedules[0], np.zeros((1, 2), np.uint8), np.zeros(1, np.uint8))


@cache
def _warm_up_starts() -> None:
    plan, batch = random_plan(np.random.default_rng(0), 2, 4, 0, 0), HostBatch(4, 2)
    start(plan.rules, plan.memory, batch.frequency, rank_distribution(2), batch.sides)


def warm_ups_with(structure: Structure, anneals: bool) -> WarmUps:
    annealing: WarmUps = {"wide annealing": _warm_up_annealing} if anneals else {}
    return {**annealing, f"tabu on {structure}": partial(_warm_up_tabu, structure), "starts": _warm_up_starts}


def warm_ups(inputs: KernelInput) -> WarmUps:
    return warm_ups_with(best_structure(inputs), inputs.layout is not None)
