"""`gpu-ddts bench`."""

import os
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .._errors import DeviceError, InputError
from . import INTERRUPTED, display
from . import options as shared

_HEADINGS = (
    "instance",
    "runs",
    "best known",
    "target",
    "best",
    "median",
    "mean",
    "gap %",
    "hit rate",
    "to target, s",
)


def _cell(value: Any) -> str:
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def bench(
    instances: Annotated[list[str], Argument(help="Names, files, or the suites gset and palubeckis.")],
    seeds: Annotated[int, Option(metavar="N", min=1, help="Run each instance with the seeds 1 to N.")] = 3,
    time_limit: shared.TimeLimit = None,
    rounds: shared.Rounds = None,
    target: shared.Target = None,
    starts: shared.Starts = None,
    device: shared.Device = "auto",
    strategy: shared.Strategy = "auto",
    threads: shared.Threads = None,
    csv: Annotated[
        str | None,
        Option(metavar="FILE", help="Write the table here, and each run to FILE.runs.json to resume from."),
    ] = None,
    quiet: shared.Quiet = False,
    format: shared.Format = None,
    kind: shared.Kind = None,
    minimize: shared.Minimize = False,
    maximize: shared.Maximize = False,
    number: shared.Number = None,
    header: shared.Header = None,
) -> None:
    """Run several instances with several seeds, and tabulate the results."""
    from .. import _bench
    from .._files import check_writable
    from .._solve import solve
    from ..instances.catalogue import entries, suites

    display.show_log(quiet)
    sources = [name for item in instances for name in suites().get(item.lower(), [item])]
    reading, goal = (format, kind, minimize, maximize, number, header), shared.parse_target(target)
    files = {
        s: shared.read_problem(s, *reading)[1] for s in sources if s.lower() not in entries()
    }  # fail early
    if csv is not None:
        check_writable(csv)
        if os.path.realpath(csv) in map(os.path.realpath, files):
            raise InputError(f"--csv would overwrite the problem {csv}")
    journal = _bench.Journal(csv and f"{csv}.runs.json")
    common = {
        "time_limit": time_limit,
        "rounds": rounds,
        "starts": starts,
        "device": device,
        "strategy": strategy,
    }
    rows, status = [], 0
    try:
        for source in sources:
            problem = files.get(source) or shared.read_problem(source, *reading)[1]
            display.show_notes(problem)
            own_goal, runs = problem.best_known if goal == "best" else goal, []
            for seed in range(1, seeds + 1):
                settings: dict[str, Any] = {**common, "threads": threads, "target": own_goal, "seed": seed}
                run = journal.find(problem, settings)
                if run is None:
                    result = solve(problem, **settings)
                    if result.stop_reason == "interrupted":
                        raise KeyboardInterrupt
                    if result.stop_reason == "device_error":
                        raise DeviceError("the benchmark ends here, since its device failed")
                    run = journal.add(problem, settings, result)
                    if not quiet:
                        found = f"{result.objective} after {result.time_to_best:.2f} s"
                        display.tell(f"{problem.name}, seed {seed}: {found}")
                runs.append(run)
            rows.append(_bench.summarise(problem, runs, own_goal))
    except KeyboardInterrupt:
        status = INTERRUPTED
    display.show_table(_HEADINGS, [[_cell(value) for value in row.values()] for row in rows])
    if csv is not None and rows:
        _bench.write_csv(csv, rows)
    raise typer.Exit(status)
