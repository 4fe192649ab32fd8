"""A linear program that can be stopped. Only a kill ends HiGHS at once, so a long one goes to a worker."""

from functools import partial
from typing import Any, NamedTuple

from .._terms import Array
from .compilation import loading
from .polling import poll, seconds_allowed, warn
from .worker import ONE_THREAD, Worker, WorkerError, can_start_workers

BRIEF_SECONDS = 0.25  # for which the calling thread tries, and is deaf meanwhile
WORKER_SECONDS = 1.0  # about what a worker takes to start
_OUT_OF_TIME = 1  # scipy's status


class LinearProgram(NamedTuple):
    """Minimise costs @ x, with matrix @ x <= limits and each variable within its row of `box`."""

    costs: Array
    matrix: Any
    limits: Array
    box: Array


def _solved(program: LinearProgram, seconds: float) -> tuple[int, Array | None]:
    """Return scipy's status, and the multipliers if it has solved the program."""
    from scipy.optimize import linprog

    costs, matrix, limits, box = program
    solved = linprog(costs, matrix, limits, bounds=box, options={"time_limit": max(seconds, 1e-3)})
    return solved.status, -solved.ineqlin.marginals if solved.status == 0 else None


def _in_a_worker(program: LinearProgram) -> Array | None:
    worker = Worker(**ONE_THREAD)
    try:
        answer = worker.run_watched(partial(_solved, program, seconds_allowed()), poll)
    finally:
        worker.kill()
    return answer and answer[1]


def optimal_multipliers(program: LinearProgram) -> Array | None:
    """Return the rows' multipliers, or None if the program has no optimum. It polls."""
    with loading():
        import scipy.optimize  # noqa: F401
    status, multipliers = _solved(program, min(BRIEF_SECONDS, seconds_allowed()))
    if status != _OUT_OF_TIME:
        return multipliers
    poll(WORKER_SECONDS)
    if not can_start_workers():
        return _solved(program, seconds_allowed())[1]
    try:
        return _in_a_worker(program)
    except (WorkerError, OSError) as error:
        warn(f"a process that was narrowing the bounds of integers {error}, so they stay wide")
        return None
