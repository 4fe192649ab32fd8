"""The recursion that follows each word of a round of byte lanes, on the host's threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial

from cpu_reference.support.graph import Edges
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...backends.contract import UNFINISHED, HostBatch, Plan, Task, WordBatch
from ..population.recursion import Run, descend, merge


class Descents(HostBatch):
    """A batch with two results for each word of an anneal.

    The first half of its rows are what the recursion makes of each word. In the second half, those have been
    merged with the plan's elites. The thread that ends the anneal begins the descents, so that no core waits
    for the round loop.
    """

    def __init__(
        self, plan: Plan, annealed: WordBatch, edges: Edges, run: Run, stop: Array, executor: Executor
    ) -> None:
        count = len(annealed.words)
        super().__init__(2 * count, edges.size - 1)
        self.lane_scores = annealed.scores.reshape(count, LANES)
        self.task_seconds = annealed.task_seconds
        self._have_begun = threading.Event()
        descents = [
            partial(self._descend, plan, annealed.words, word, edges, run, stop) for word in range(count)
        ]
        _after_all(annealed.tasks, partial(self._begin_all, executor, descents, annealed.tasks))

    def _begin_all(self, executor: Executor, descents: Sequence[Task], anneals: list[Future[None]]) -> None:
        with suppress(RuntimeError):  # an error has ended the search, and its threads with it
            for descent in descents:
                self.begin(executor, descent)
        self.tasks += anneals  # which raise what has gone wrong on the device
        self._have_begun.set()

    def _descend(self, plan: Plan, words: Array, word: int, edges: Edges, run: Run, stop: Array) -> None:
        """Each score is filled in after its solution, since the round loop may look at them."""
        assert plan.recursion is not None
        if self.lane_scores[word, 0] == UNFINISHED:
            return
        row = word
        recursion = plan.recursion.numbered(row)
        score, side = descend(edges, words[word], self.lane_scores[word], recursion, run, stop)
        self.sides[row] = side
        self.scores[row] = score

        row = len(words) + word
        if len(plan.memory.elites) and not stop[0]:
            recursion = plan.recursion.numbered(row)
            score, side = merge(edges, [side, *plan.memory.elites], recursion, run, stop)
        self.sides[row] = side
        self.scores[row] = score

    def wait(self, timeout: float) -> bool:
        return self._have_begun.wait(timeout) and super().wait(timeout)


def _after_all(tasks: list[Future[None]], action: Callable[[], None]) -> None:
    """Have the thread that ends the last of these tasks take the action."""
    lock = threading.Lock()
    running = set(tasks)

    def count_off(task: Future[None]) -> None:
        with lock:
            running.remove(task)
            if running:
                return
        action()

    for task in tasks:
        task.add_done_callback(count_off)
