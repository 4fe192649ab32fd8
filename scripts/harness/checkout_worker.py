"""Runs jobs for `checkout.py`, a line of JSON each, on whichever gpu_ddts it imports.

It uses only what the releases have too: `solve`, and `CpuBackend.submit`.
"""

import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts.backends.cpu import CpuBackend

SWEEPS, CORES = 2500, 2

submitted: list[tuple[Any, Any]] = []  # the back end and the plan of each round of the latest run


def _recording(backend: Any, plan: Any, earlier: Any, submit: Any = CpuBackend.submit) -> Any:
    submitted.append((backend, plan))
    return submit(backend, plan, earlier)


@cache
def _loaded(source: str) -> Problem:
    return load(source)


def run(source: str, **options: Any) -> dict[str, Any]:
    """Rounds that the time limit cuts short count for no updates."""
    submitted.clear()
    result = solve(_loaded(source), **{"device": "cpu", "threads": CORES, **options})
    size = submitted[0][0]._inputs.graph.size if submitted else 0
    return {"history": result.history, "updates_per_second": result.sweeps * size / result.elapsed}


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


JOBS: dict[str, Callable[..., Any]] = {"run": run, "kernel": kernel, "call": call}

if __name__ == "__main__":
    CpuBackend.submit = _recording  # type: ignore[method-assign, assignment]
    for line in sys.stdin:
        job, arguments = json.loads(line)
        print(json.dumps(JOBS[job](**arguments)), flush=True)
