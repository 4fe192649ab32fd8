"""Runs jobs for `checkout.py`, a line of JSON each, on whichever gpu_ddts it imports.

It uses only what the releases have too: `solve`, and `CpuBackend.submit`.
"""

import json
import math
import os
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts.backends.cpu import CpuBackend

SWEEPS, CORES = 2500, 2

submitted: list[tuple[Any, Any]] = []  # the back end and the first plan of the latest run


def _recording(backend: Any, plan: Any, earlier: Any, submit: Any = CpuBackend.submit) -> Any:
    if not submitted:
        submitted.append((backend, plan))
    return submit(backend, plan, earlier)


@lru_cache(1)
def _loaded(source: str) -> Problem:
    """A .npz file has the terms of an Ising problem, in which a loop is a field, or a matrix to maximise."""
    if not source.endswith(".npz"):
        return load(source)
    from scipy import sparse

    with np.load(source) as stored:
        if "matrix" in stored:
            arguments = [None] * (str(stored["kind"]) == "ising") + [stored["matrix"]]
            problem: Problem = getattr(Problem, str(stored["kind"]))(*arguments, sense="max")
            return problem
        size, tails, heads, weights = (stored[name] for name in ("size", "tails", "heads", "weights"))
    is_pair = tails != heads
    fields = None if is_pair.all() else np.bincount(tails[~is_pair], weights[~is_pair], size)
    pairs = slice(None) if fields is None else is_pair
    return Problem.ising(
        fields, sparse.coo_array((weights[pairs], (tails[pairs], heads[pairs])), (size, size))
    )


def _peak_megabytes() -> float:
    """That of this program alone. `getrusage` would count the process that it was forked from."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else math.nan


def run(source: str, **options: Any) -> dict[str, Any]:
    """Rounds that the time limit cuts short count for no updates."""
    submitted.clear()
    result = solve(_loaded(source), **{"device": "cpu", "threads": CORES, **options})
    size = submitted[0][0]._inputs.graph.size if submitted else 0
    rate = result.sweeps * size / result.elapsed
    return {"history": result.history, "updates_per_second": rate, "megabytes": _peak_megabytes()}


def kernel(source: str) -> float:
    """Updates per second, on what presolve leaves. A run's own plan of annealing is made long, and rid of
    selection and tabu search."""
    run(source, rounds=1, starts=64 * CORES, seed=1)
    backend, plan = submitted[0]
    rules, schedules = plan.rules.copy(), plan.schedules.copy()
    rules["patience"] = rules["move_limit"] = 0
    for name in {"sweeps", "interval"} & set(schedules.dtype.names):
        schedules[name] = SWEEPS
    plan = replace(plan, rules=rules, schedules=schedules)
    with ThreadPoolExecutor(CORES) as executor:
        fresh, began = CpuBackend(backend._inputs, executor, np.zeros(1, np.uint8)), time.perf_counter()
        fresh.submit(plan, None).wait(600)
        return float(plan.sweeps * backend._inputs.graph.size / (time.perf_counter() - began))


def call(size: int, seed: int) -> float:
    """Return the seconds of a whole call to `solve` on a small dense QUBO, which it proves."""
    problem = Problem.qubo(np.random.default_rng(seed).integers(-9, 10, (size, size)))
    began = time.perf_counter()
    solve(problem, seed=seed)
    return time.perf_counter() - began


def from_array(size: int, is_symmetric: bool) -> tuple[float, float]:
    """Return the seconds from a real array to its first solution, and the memory of a run beyond the array.

    The seconds count the loading of kernels too.
    """
    matrix = np.random.default_rng(0).standard_normal((size, size))
    if is_symmetric:
        for row in range(size):
            matrix[row, :row] = matrix[:row, row]
    before = _peak_megabytes()
    reported: list[float] = []
    began = time.perf_counter()
    solve(Problem.qubo(matrix), time_limit=2, callback=lambda _: reported.append(time.perf_counter()))
    return reported[0] - began, _peak_megabytes() - before


JOBS: dict[str, Callable[..., Any]] = {job.__name__: job for job in (run, kernel, call, from_array)}

if __name__ == "__main__":
    if sys.argv[1:]:
        os.sched_setaffinity(0, {int(sys.argv[1])})
    CpuBackend.submit = _recording  # type: ignore[method-assign, assignment]
    for line in sys.stdin:
        job, arguments = json.loads(line)
        print(json.dumps(JOBS[job](**arguments)), flush=True)
