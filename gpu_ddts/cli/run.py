"""`gpu-ddts run`."""

import json
import os
from typing import Annotated

import typer
from typer import Option

from . import display
from . import options as shared


def run(
    instance: shared.Instance,
    searching: shared.Searching,
    seed: Annotated[
        int | None, Option(metavar="N", help="A random one by default, which is reported.")
    ] = None,
    initial: Annotated[
        str | None, Option(metavar="SOLUTION", help="Start from a solution, as evaluate takes it.")
    ] = None,
    top: Annotated[int, Option(metavar="K", help="Report the K best distinct solutions.")] = 1,
    bound: Annotated[bool, Option("--bound", help="Prove a bound too, and stop if the gap closes.")] = False,
    certificate: Annotated[
        str | None, Option(metavar="FILE", help="Write a proof of the optimum or of a bound, for verify.")
    ] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the search here, and resume it.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Search on a Dask cluster.")] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Write the result as JSON.")
    ] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Plot the objective against time.")] = None,
    statistics: Annotated[
        bool, Option("--statistics", help="Also print the time and the gains of each method that ran.")
    ] = False,
    as_json: shared.Json = False,
    quiet: shared.Quiet = False,
    *,
    reading: shared.Reading,
) -> None:
    """Search for the best solution of a named instance or a file."""
    from .._problem import problem_of
    from .._solve import solve
    from ..core.files import check_distinct, check_writable
    from ..formats.solutions.reading import read_solution
    from ..run.certifying import UNWRITTEN
    from . import plot as plotting

    display.show_log(quiet)
    source = instance if os.path.isfile(instance) else None
    outputs = {"--checkpoint": checkpoint, "--output": output, "--plot": plot, "--certificate": certificate}
    check_distinct({"the problem": source, **outputs})
    if output is not None:
        check_writable(output)
    if plot is not None:
        plotting.check_plottable(plot)
    _, problem = reading.read(instance)
    notes: list[str] = []
    start = None if initial is None else read_solution(initial, problem, notes)
    problem = problem.with_notes(notes)
    display.show_notes(problem.notes)
    with display.progress_line(problem, not quiet) as callback:
        result = solve(
            problem_of(problem),
            seed=seed,
            initial=start,
            top=top,
            callback=callback,
            bound=bound,
            checkpoint=checkpoint,
            scheduler=scheduler,
            certificate=certificate,
            **searching.keywords(),
        )

    result.warnings.extend(display.lost_messages)
    saved = display.written(output, result.save)
    if as_json or not saved:  # a solution that could not be saved is printed rather than lost
        print(json.dumps(result.to_dict()))
    elif quiet:
        print(result.objective)
    else:
        display.show_summary(problem, result)
    if statistics and saved and not as_json:  # the JSON has them anyway
        display.show_statistics(result)
    plotted = display.written(plot, lambda path: plotting.plot(result, path))
    if result.stop_reason == "interrupted":
        raise typer.Exit(display.INTERRUPTED)
    certified = not any(warning.startswith(UNWRITTEN) for warning in result.warnings)
    if not (saved and plotted and certified) or result.stop_reason in ("device_error", "scheduler_lost"):
        raise typer.Exit(1)
    if not result.feasible:
        display.tell(f"no feasible solution was found; constraints: {display.broken(result.violations)}")
        raise typer.Exit(display.INFEASIBLE)
