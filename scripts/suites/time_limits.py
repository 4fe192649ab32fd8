"""Whether a run keeps its time limit and obeys Ctrl-C, for each family at a usual size and at ten times that.

Each row has the worst of one thread and two. A run misses if it ends over 20% plus 0.3 s after its limit with
no warning, if `elapsed` is over 0.1 s off the wall time, if Ctrl-C takes over 1 s, if a second gives only the
trivial solution, or if a thread outlives the call. The exit status is 1 after any miss.
"""

import os
import pickle
import re
import signal
import sys
import threading
import time
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts import Problem, Result, solve
from gpu_ddts._problem import model_of
from scripts.generators.families import FAMILIES
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row

LIMITS = (0.1, 1.0)
THREADS = (1, 2)
INTERRUPTS = (0.05, 0.3, 1.0)  # seconds into a run of a minute


class Timed(NamedTuple):
    """A run as its caller saw it."""

    result: Result
    seconds: float
    left_threads: int


def _timed(problem: Problem, interrupt_after: float | None = None, **options: Any) -> Timed:
    """Solve a fresh copy, so that no run finds anything prepared by an earlier one."""
    fresh = pickle.loads(pickle.dumps(problem))
    model_of(fresh)  # which is part of reading
    threads = threading.active_count()
    timer = threading.Timer(interrupt_after or 0, os.kill, [os.getpid(), signal.SIGINT])
    began = time.perf_counter()
    if interrupt_after:
        timer.start()
    result = solve(fresh, seed=1, device="cpu", **options)
    seconds = time.perf_counter() - began
    if interrupt_after:
        timer.cancel()
        timer.join()
    return Timed(result, seconds, threading.active_count() - threads)


def _is_warned(run: Timed) -> bool:
    return any("over its time limit" in warning for warning in run.result.warnings)


def _misses(run: Timed, limit: float) -> list[str]:
    is_trivial = run.result.found_by == "trivial" or np.ptp(run.result.solution) == 0
    checks = {
        "late": run.seconds > 1.2 * limit + 0.3 and not _is_warned(run),
        "elapsed": abs(run.seconds - run.result.elapsed) > 0.1,
        "trivial": limit >= 1 and is_trivial,
        "threads": run.left_threads > 0,
    }
    return [name for name, is_missed in checks.items() if is_missed]


def _check(name: str, problem: Problem, options: dict[str, Any]) -> bool:
    """Print a row, and return whether it has no miss."""
    for limit in (*LIMITS, 3):  # which loads the kernels
        solve(problem, time_limit=limit, device="cpu", **options)
    cells: list[str] = []
    misses: list[str] = []
    errors: list[float] = []
    for limit in LIMITS:
        runs = [_timed(problem, time_limit=limit, threads=threads, **options) for threads in THREADS]
        slowest = max(runs, key=lambda run: run.seconds)
        cells.append(f"{slowest.seconds:.2f}{' (warned)' * _is_warned(slowest)}")
        misses += [miss for run in runs for miss in _misses(run, limit)]
        errors += [abs(run.seconds - run.result.elapsed) for run in runs]
    finders = ", ".join(
        sorted({f"{run.result.found_by}{' (infeasible)' * (not run.result.feasible)}" for run in runs})
    )
    delays = []
    for after in INTERRUPTS:
        for threads in THREADS:
            run = _timed(problem, after, time_limit=60, threads=threads, **options)
            delays.append(run.seconds - after)
            misses += ["Ctrl-C"] * (delays[-1] > 1) + ["threads"] * (run.left_threads > 0)
    missed = ", ".join(sorted(set(misses))) or "none"
    row(name, f"{problem.variables:,}", *cells, f"{max(errors):.3f}", f"{max(delays):.2f}", finders, missed)
    return not misses


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", default="", help="a regular expression that the family must match")
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--bound", action="store_true")
    parser.add_argument("--top", type=int, default=1)
    arguments = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in the background
    options = {"bound": arguments.bound, "top": arguments.top}
    heading(
        "Family",
        "Variables",
        "0.1 s took",
        "1 s took",
        "`elapsed` off by",
        "Ctrl-C took",
        "1 s found by",
        "Misses",
    )
    passed = [
        _check(name, generate(np.random.default_rng(1), scale * size), options)
        for name, (generate, size) in FAMILIES.items()
        if re.search(arguments.only, name)
        for scale in arguments.scales
    ]
    sys.exit(not all(passed))
