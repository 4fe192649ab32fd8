"""`gpu-ddts run`."""

import json
import os
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer import Option

from .._errors import InputError
from . import INTERRUPTED, display
from . import options as shared


def _check_distinct(files: dict[str, str | None]) -> None:
    seen: dict[str, str] = {}
    for role, path in files.items():
        if path is not None and seen.setdefault(os.path.realpath(path), role) != role:
            raise InputError(f"{role} would overwrite {seen[os.path.realpath(path)]}: both are {path}")


def _written(path: str | None, write: Callable[[str], None]) -> bool:
    try:
        if path is not None:
            write(path)
    except OSError as error:
        display.complain(f"cannot write {path}: {error.strerror}")
        return False
    return True


def run(
    instance: shared.Instance,
    starts: shared.Starts = None,
    device: shared.Device = "auto",
    strategy: shared.Strategy = "auto",
    time_limit: shared.TimeLimit = None,
    rounds: shared.Rounds = None,
    target: shared.Target = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="A random one by default, which is reported.")
    ] = None,
    threads: shared.Threads = None,
    initial: Annotated[
        str | None, Option(metavar="SOLUTION", help="Start from a result file, or 0s and 1s.")
    ] = None,
    top: Annotated[int, Option(metavar="K", help="Report the K best distinct solutions found.")] = 1,
    bound: Annotated[bool, Option("--bound", help="Prove a bound too, and stop if the gap closes.")] = False,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the search here, and resume it.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Search on a Dask cluster.")] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Write the result as JSON.")
    ] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Plot the objective against time.")] = None,
    as_json: shared.Json = False,
    quiet: shared.Quiet = False,
    format: shared.Format = None,
    kind: shared.Kind = None,
    minimize: shared.Minimize = False,
    maximize: shared.Maximize = False,
    number: shared.Number = None,
    header: shared.Header = None,
) -> None:
    """Search for the best solution of a named instance or a file."""
    from .. import _plot
    from .._files import check_writable
    from .._solve import solve
    from ..formats.solutions import read_solution

    display.show_log(quiet)
    source = instance if os.path.isfile(instance) else None
    _check_distinct({"the problem": source, "--checkpoint": checkpoint, "--output": output, "--plot": plot})
    if output is not None:
        check_writable(output)
    if plot is not None:
        _plot.check_plottable(plot)
    _, problem = shared.read_problem(instance, format, kind, minimize, maximize, number, header)
    display.show_notes(problem)
    settings: dict[str, Any] = {"strategy": strategy, "target": shared.parse_target(target)}
    with display.progress_line(problem, not quiet) as callback:
        result = solve(
            problem,
            starts=starts,
            device=device,
            time_limit=time_limit,
            rounds=rounds,
            seed=seed,
            threads=threads,
            initial=None if initial is None else read_solution(initial, problem),
            top=top,
            callback=callback,
            bound=bound,
            checkpoint=checkpoint,
            scheduler=scheduler,
            **settings,
        )

    saved = _written(output, result.save)
    if as_json or not saved:  # a solution that could not be saved is printed rather than lost
        print(json.dumps(result.to_dict()))
    elif quiet:
        print(result.objective)
    else:
        display.show_summary(problem, result)
    plotted = _written(plot, lambda path: _plot.plot(result, path))
    if result.stop_reason == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if not (saved and plotted) or result.stop_reason in ("device_error", "scheduler_lost"):
        raise typer.Exit(1)
