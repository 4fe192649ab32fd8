"""`gpu-ddts bench`."""

import os
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .._errors import DeviceError, InputError
from . import display
from . import options as shared


def _cell(value: Any) -> str:
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def bench(
    instances: Annotated[list[str], Argument(help="Names, files, or the suites gset and palubeckis.")],
    searching: shared.Searching,
    seeds: Annotated[int, Option(metavar="N", min=1, help="Run each instance with the seeds 1 to N.")] = 3,
    csv: Annotated[
        str | None,
        Option(metavar="FILE", help="Write the table here, and each run to FILE.runs.json to resume from."),
    ] = None,
    quiet: shared.Quiet = False,
    *,
    reading: shared.Reading,
) -> None:
    """Run several instances with several seeds, and tabulate the results."""
    from .._problem import problem_of
    from .._solve import solve
    from ..core.files import check_writable
    from ..instances.catalogue import entries, suites
    from .journal import COLUMNS, Journal, summarise, write_csv

    display.show_log(quiet)
    sources = [name for item in instances for name in suites().get(item.lower(), [item])]
    common = searching.keywords()
    goal = common["target"]
    files = {s: reading.read(s)[1] for s in sources if s.lower() not in entries()}  # fail early
    if csv is not None:
        check_writable(csv)
        if os.path.realpath(csv) in map(os.path.realpath, files):
            raise InputError(f"--csv would overwrite the problem {csv}")
    journal = Journal(csv and f"{csv}.runs.json")
    rows, status = [], 0
    try:
        for source in sources:
            problem = files.get(source) or reading.read(source)[1]
            display.show_notes(problem)
            own_goal, runs = problem.best_known if goal == "best" else goal, []
            for seed in range(1, seeds + 1):
                settings: dict[str, Any] = {**common, "target": own_goal, "seed": seed}
                run = journal.find(problem, settings)
                if run is None:
                    result = solve(problem_of(problem), **settings)
                    if result.stop_reason == "interrupted":
                        raise KeyboardInterrupt
                    if result.stop_reason == "device_error":
                        raise DeviceError("the benchmark ends here, since its device failed")
                    run = journal.add(problem, settings, result)
                    if not quiet:
                        found = f"{result.objective} after {result.time_to_best:.2f} s"
                        found = found if result.feasible else "nothing feasible"
                        display.tell(f"{problem.name}, seed {seed}: {found}")
                runs.append(run)
            rows.append(summarise(problem, runs, own_goal))
    except KeyboardInterrupt:
        status = display.INTERRUPTED
    display.show_table(list(COLUMNS.values()), [[_cell(value) for value in row.values()] for row in rows])
    if csv is not None and rows:
        write_csv(csv, rows)
    raise typer.Exit(status)
