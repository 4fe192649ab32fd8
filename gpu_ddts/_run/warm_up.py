"""Compile the kernels, or load them from numba's cache, before any clock starts."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from cpu_reference.rules import PERTURB

from .._log import log
from .._options import Options
from .._problem import Problem
from ..backends.contract import Plan
from ..backends.cpu import run_here
from ..presolve.adjacency import Pinned
from ..presolve.edges import Edges, cut_weight
from ..search.plans import schedules, set_tenure, trajectories
from ..search.pool import Pool
from ..search.recombine import recombine
from ..search.temperatures import landscape
from .prepared import Prepared

_lock = threading.Lock()


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced:
            self.announced = True
            log.info("Compiling the CPU kernels. This takes about a minute, once, and is not timed.")

    def on_end(self, _: Any) -> None:
        """Nothing to do, but numba requires it."""


@contextmanager
def announcing_compilation() -> Iterator[None]:
    with event.install_listener("numba:compile", _Announcer()):
        yield


def _run_on_ring(size: int, weight: int) -> None:
    """The size and weight decide which structure the tabu search uses."""
    random, stop, tails = np.random.default_rng(0), np.zeros(1, np.uint8), np.arange(size, dtype=np.int32)
    ring = Edges(size, tails, np.roll(tails, 1), weight + np.arange(size) % 2)
    pinned, rules = Pinned(ring), trajectories(random, 2, 1, 1)
    set_tenure(rules, size, 1, 1)
    rules["start"][0], elites = PERTURB, Pool(np.zeros(1, np.int64), np.zeros((1, size), np.uint8), True)
    batch = run_here(
        landscape(pinned.graph, True), Plan(rules, schedules(random, 2, 1), elites.memory()), stop
    )
    cut_weight(ring, recombine(pinned, batch.sides, random, stop)[1])


@cache
def _load_kernels() -> None:
    clique = Problem.maxcut([(i, j, 1) for i in range(6) for j in range(i)])
    Prepared(clique, Options()).exact_solution()
    for size, weight in ((4, 1), (4, 1000), (64, 1), (64, 1000)):
        _run_on_ring(size, weight)


def warm_up() -> None:
    with _lock, announcing_compilation():
        _load_kernels()
