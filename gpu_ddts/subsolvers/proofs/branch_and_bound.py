"""The best cuts of a small graph of any density. A cut is half of the total weight plus half the energy."""

import itertools
import math
import threading
import time
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from cpu_reference.exact.branching import branch, enter, new_walk
from cpu_reference.exact.forms import Forms, proven_forms
from cpu_reference.exact.shifts import proposed_shifts
from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.control import Background
from ...presolve.scaling.scaler import common_divisor
from .task import OutOfReach, Ranked, Task

MAX_SIZE = 256
FIT_SECONDS = 5e-10  # times the size to the fourth power
NODE_SECONDS = 2.5e-8
SLICE_NODES = 1 << 19  # in one call of the kernel
TURN_SECONDS = 0.5  # for which a thread keeps its core, before the search gets its share
MAX_SPLIT_DEPTH = 12  # at which the threads share out subtrees
SAMPLED_NODES = 1000  # of each depth, for the estimate
FIRST_GAP = 0.1  # below the best cut, of a typical vertex's sqrt(sum w^2), for each doubling of the count


def set_up_seconds(size: int) -> float:
    return FIT_SECONDS * size**4 if size <= MAX_SIZE else math.inf


class _Found:
    """The best solutions so far, which all threads add to. Vertex 0 is on side 0."""

    def __init__(self, weights: Array, start: Array, task: Task) -> None:
        self._weights = weights
        self._degrees = weights.sum(axis=1)
        self._task = task
        self._step = 1 if (self._degrees & 1).any() else 2  # the least by which two cuts can differ
        self.cuts = np.zeros(0, np.int64)
        self.sides = np.zeros((0, len(weights)), np.uint8)
        self._lock = threading.Lock()
        self.add(start[None])

    def add(self, sides: Array) -> None:
        sides = sides ^ sides[:, :1]
        cuts = ((self._degrees - sides @ self._weights) * sides).sum(axis=1)
        with self._lock:
            cuts = np.append(self.cuts, cuts)
            sides = np.vstack([self.sides, sides])
            if len(cuts) > 1:
                firsts = np.sort(np.unique(sides.view(f"V{sides.shape[1]}"), return_index=True)[1])
                rows = firsts[np.argsort(-cuts[firsts], kind="stable")]
                rows = rows[: self._task.wanted(-cuts[rows])]
                cuts = cuts[rows]
                sides = sides[rows]
            self.cuts = cuts
            self.sides = sides
        self._task.check_ties(len(cuts))

    def floor(self) -> float:
        """Return the lowest cut that is still wanted."""
        cuts = self.cuts
        task = self._task
        if len(cuts) < task.count:
            return -math.inf
        return int(cuts[task.count - 1]) + (-task.slack or self._step)


class _Tree:
    """The tree of all solutions whose cut is at least `least`, with the forms that bound each depth."""

    def __init__(self, weights: Array, least: int, found: _Found, task: Task, seconds: float) -> None:
        self._least = least
        self._found = found
        self._task = task
        self._total = int(weights.sum()) // 2
        self._unit = 1 << int(abs(weights).max()).bit_length()
        couplings = -weights / self._unit
        least_energy = (2 * least - self._total) / self._unit
        proposed = proposed_shifts(couplings, least_energy, max(seconds, 0) / NODE_SECONDS + 1, task.stop)
        if not proposed:
            raise OutOfReach
        order, shifts = proposed
        forms = proven_forms(couplings.take(order, 0).take(order, 1), shifts.take(order, 1))
        if not forms:
            raise OutOfReach
        self._forms: Forms = forms
        self._places = np.argsort(order)

    def _floors(self) -> Array:
        energy = Fraction(2 * int(max(self._least, self._found.floor())) - self._total, self._unit)
        return np.floor(self._forms.scales * math.nextafter(energy, -math.inf)).astype(np.int64)

    def estimate(self) -> float:
        """Estimate the seconds on one core, from a random sample of each depth's nodes."""
        forms = self._forms
        floors = self._floors()
        random = np.random.default_rng(0)
        spins = np.ones((1, 1))  # the sample
        width = 1.0  # the nodes that it stands for
        nodes = 0.0
        for depth in range(1, len(floors)):
            weights = forms.weights[depth, : depth + 1, :depth].astype(np.float64)
            values = forms.constants[depth] + ((spins @ weights[:depth]) * spins).sum(axis=1) / 2
            fields = spins @ weights[depth]
            sides, parents = np.nonzero(np.array([values + fields, values - fields]) >= floors[depth])
            nodes += width
            width = width * len(parents) / max(len(spins), 1)
            kept = random.permutation(len(parents))[:SAMPLED_NODES]
            spins = np.column_stack([spins[parents[kept]], 1 - 2 * sides[kept]])
        return nodes * NODE_SECONDS

    def _slices(self, prefixes: Iterator[int], depth: int, nodes: int) -> Iterator[int]:
        """Search below the prefixes, and yield the number of nodes now and then."""
        walk = new_walk(self._forms)
        task = self._task
        leaves = np.empty((max(task.count // 4, 1), len(self._places)), np.uint8)
        for prefix in prefixes:
            enter(walk, prefix, depth)
            while walk.stack[0]:
                done, count = branch(self._forms, self._floors(), walk, nodes, leaves)
                if count:
                    self._found.add(leaves[:count].take(self._places, 1))
                task.check()
                yield done + 1000 * (count + 1)

    def search_briefly(self, seconds: float) -> bool:
        """Search for one slice at most, and return whether that sufficed."""
        nodes = int(min(seconds / NODE_SECONDS, SLICE_NODES)) + 1
        return all(done <= nodes for done in itertools.accumulate(self._slices(iter([0]), 1, nodes)))

    def search(self, seconds: float) -> None:
        """Search the whole tree on every core. `seconds` is the estimate."""
        cores = self._task.cores
        subtrees = seconds / NODE_SECONDS / SLICE_NODES + 1
        depth = min(int(math.log2(subtrees)) + 2, MAX_SPLIT_DEPTH, len(self._places) - 1)
        prefixes = iter(range(0, 1 << depth, 2))  # all threads draw from it
        has_failed = threading.Event()

        def is_called_off() -> bool:
            return has_failed.is_set() or self._task.seconds_left() <= 0

        def work(slices: Iterator[int]) -> None:
            try:
                while True:
                    with cores.turn(is_called_off):
                        self._task.check()
                        end = time.perf_counter() + TURN_SECONDS
                        while time.perf_counter() < end:
                            if has_failed.is_set() or next(slices, None) is None:
                                return
            except BaseException:
                has_failed.set()
                raise

        shares = [self._slices(prefixes, depth, SLICE_NODES) for _ in range(cores.count)]
        threads = [Background(partial(work, share), "gpu-ddts-branch") for share in shares]
        try:
            for thread in threads:
                thread.result()
        finally:
            has_failed.set()
            for thread in threads:
                thread.join()


def best_cuts(edges: Edges, start: Array, task: Task, seconds: float) -> Ranked:
    """List the best cuts, given the best known as `start`. Give up if that may take more than `seconds`."""
    weights = np.zeros((edges.size, edges.size), np.int64)
    divisor = 1 if task.slack else common_divisor(edges.weights)
    weights[edges.tails, edges.heads] = weights[edges.heads, edges.tails] = edges.weights // divisor
    found = _Found(weights, start, task)
    lowest = int(np.minimum(weights, 0).sum()) // 2  # no cut is lower
    gap = FIRST_GAP * math.log2(task.count) * math.sqrt((weights**2.0).sum() / edges.size) + task.slack
    while True:  # how far down the last of the wanted cuts lies is not known beforehand
        least = int(max(int(found.cuts[0]) - math.ceil(gap), found.floor()))
        tree = _Tree(weights, least, found, task, seconds * task.cores.count)
        if not tree.search_briefly(seconds):
            needed = tree.estimate()
            task.forecast(needed / task.cores.count)
            if needed / task.cores.count > min(seconds, task.seconds_left()):
                raise OutOfReach
            tree.search(needed)
        if found.floor() >= least or least <= lowest:
            return Ranked((found.cuts[0] - found.cuts) * divisor, found.sides)
        gap *= 1.5
        task.check(set_up_seconds(edges.size))
