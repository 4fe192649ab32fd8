"""The public ways in."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

import numpy as np

from ._arrays import as_numpy, as_scalar
from ._errors import InputError
from ._load import as_model
from ._problem import Problem
from ._result import Result
from ._terms import Array
from .core.files import FilePath, check_distinct, check_writable
from .core.model import Model, is_frame
from .core.options import Options
from .run.batch import never_begun, solve_batch
from .run.job import Job, check_suited
from .run.supervise import Callback, supervise


def _warm_starts(problem: Model, initial: Any) -> Array:
    initial = as_numpy(initial)
    if hasattr(initial, "samples"):  # a dimod sample set
        initial = list(initial.samples())
    elif is_frame(initial) and initial.shape != (problem.variables, 1):
        initial = [initial.iloc[[row]] for row in range(len(initial))]
    is_sequence = hasattr(initial, "__len__") and hasattr(initial, "__getitem__")
    several = is_sequence and not isinstance(initial, Mapping | str) and not is_frame(initial)
    several = several and getattr(initial, "ndim", 1) > 0
    several = several and hasattr(as_scalar(next(iter(initial), 0)), "__len__")
    try:
        return np.array([problem.bits(solution) for solution in (initial if several else [initial])])
    except InputError as error:
        raise InputError(f"invalid warm start: {error}") from None


def _target(problem: Model, target: Any) -> Any:
    if not (isinstance(target, str) and target == "best"):
        return target
    if problem.best_known is None:
        raise InputError("the target 'best' needs a best known value, and this problem has none")
    return problem.best_known


def solve(
    problem: Problem | FilePath | Any,
    *,
    starts: int | None = None,
    device: str = "auto",
    strategy: Literal["auto", "paper"] = "auto",
    time_limit: float | None = None,
    rounds: int | None = None,
    target: float | Literal["best"] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    initial: Any = None,
    top: int = 1,
    callback: Callback | None = None,
    bound: bool = False,
    checkpoint: FilePath | None = None,
    scheduler: Any = None,
    highs: bool = True,
    prove: bool = False,
    patience: float | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """Search for the best solution of a `Problem`, a named instance, a file or a dimod model.

    Args:
        starts: Trajectories in each round. The default suits the device.
        device: "auto", "cpu", "gpu", or GPU numbers as in "gpu:0,1".
        strategy: "paper" is DDTS as published, with no additions.
        time_limit: Seconds for presolve and search: 10, unless `rounds` or `patience` is given.
        rounds: Stop after this many. With `seed` and `starts`, it fixes the solution on every device.
        target: Stop at an objective at least this good. "best" is the problem's best known value.
        seed: From 0 to 2**64 - 1. By default a random one, which the result reports.
        threads: CPU threads. By default one for each core.
        initial: A solution to start from, as `Problem.evaluate` takes it, or a list of them.
        top: How many distinct solutions to return.
        callback: Called with a `Progress` on improvements and ten times a second. True stops the run.
        bound: Prove a bound beside the search, and stop if the gap closes.
        checkpoint: A file to resume from, if it exists, and to save the search to.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to search on its workers.
        highs: Whether HiGHS works beside the search on a problem with constraints.
        prove: Give the exact solvers all the time there is. Without a proof, the result has a bound.
        patience: Stop after so many seconds without a better solution.
        certificate: A file for the proof of the optimum, or else of a bound, which `verify` checks.

    Ctrl-C ends the run, and the result's `stop_reason` is then "interrupted".
    """
    model = as_model(problem)
    limits = (time_limit, rounds, _target(model, target))
    flags = (bool(bound), bool(highs), bool(prove))
    options = Options(starts, device, strategy, *limits, seed, threads, top, *flags, patience)
    if callback is not None and not callable(callback):
        raise InputError(f"the callback must be callable, not {callback!r}")
    if certificate is not None:
        if not isinstance(certificate, str | PathLike):
            raise InputError(f"the certificate must be the path of a file, not {certificate!r}")
        source = problem if isinstance(problem, str | PathLike) and os.path.isfile(problem) else None
        check_distinct({"the problem": source, "the checkpoint": checkpoint, "the certificate": certificate})
        check_writable(certificate)
    if checkpoint is not None:
        check_writable(checkpoint)
    warm = None if initial is None else _warm_starts(model, initial)
    return supervise(Job(model, options, warm, checkpoint, scheduler, certificate_path=certificate), callback)


def solve_many(
    problems: Iterable[Problem | FilePath | Any],
    *,
    starts: int | None = None,
    device: str = "auto",
    strategy: Literal["auto", "paper"] = "auto",
    time_limit: float | None = None,
    rounds: int | None = None,
    target: float | Literal["best"] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    top: int = 1,
    bound: bool = False,
    highs: bool = True,
    prove: bool = False,
    patience: float | None = None,
    progress: bool | None = None,
) -> list[Result]:
    """Solve several problems at a time, and return their results in the same order.

    The keywords are those of `solve`, and hold for each problem, except:

    Args:
        threads: For all the problems together.
        progress: Whether to show a progress bar. By default it shows in a terminal or a notebook.

    After Ctrl-C, every result that is not finished has the `stop_reason` "interrupted".
    """
    is_one = isinstance(problems, str | bytes | PathLike | Mapping) or hasattr(problems, "variables")
    is_one = is_one or hasattr(problems, "num_qubits")  # a sum of Z strings would be taken term by term
    if is_one or not isinstance(problems, Iterable):
        raise InputError(f"expected a list of problems, not {type(problems).__name__}")
    flags = (bool(bound), bool(highs), bool(prove))
    runs = []
    options = Options(
        starts, device, strategy, time_limit, rounds, None, seed, threads, top, *flags, patience
    )
    for number, problem in enumerate(problems):
        try:
            model = as_model(problem)
            runs.append((model, replace(options, target=_target(model, target))))
            check_suited(*runs[-1])
        except InputError as error:
            raise InputError(f"problems[{number}]: {error}") from None
    results: dict[int, Result] = {}
    solve_batch(runs, results.__setitem__, progress)
    return [results.get(number) or never_begun(*run) for number, run in enumerate(runs)]
