"""`gpu-ddts bench`."""

import os
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from .._errors import DeviceError, InputError
from . import display
from . import options as shared

if TYPE_CHECKING:
    from .._result import Result
    from ..core.model import Model
    from .journal import Journal


def _cell(value: Any) -> str:
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _in_folder(folder: str, own_files: list[str]) -> list[str]:
    """Not those that are hidden, or that this command writes."""
    paths = [os.path.join(folder, name) for name in sorted(os.listdir(folder)) if not name.startswith(".")]
    written = set(map(os.path.realpath, own_files))
    if not (
        files := [path for path in paths if os.path.isfile(path) and os.path.realpath(path) not in written]
    ):
        raise InputError(f"{folder} holds no file")
    return files


class _Runs:
    """Each problem with each seed, from the journal or else solved."""

    def __init__(self, journal: "Journal", common: dict[str, Any], seeds: int, quiet: bool) -> None:
        self._journal, self._common, self._seeds, self._quiet = journal, common, seeds, quiet

    def _settings(self, problem: "Model") -> list[dict[str, Any]]:
        target = problem.best_known if self._common["target"] == "best" else self._common["target"]
        return [{**self._common, "target": target, "seed": seed} for seed in range(1, self._seeds + 1)]

    def _missing(self, problem: "Model") -> list[dict[str, Any]]:
        return [own for own in self._settings(problem) if self._journal.find(problem, own) is None]

    def _keep(self, problem: "Model", settings: dict[str, Any], result: "Result") -> None:
        if result.stop_reason == "device_error":
            raise DeviceError("the benchmark ends here, since its device failed")
        if result.stop_reason != "interrupted":
            self._journal.add(problem, settings, result)

    def solve_in_turn(self, problem: "Model") -> None:
        from .._problem import problem_of
        from .._solve import solve

        for settings in self._missing(problem):
            self._keep(problem, settings, result := solve(problem_of(problem), **settings))
            if result.stop_reason == "interrupted":
                raise KeyboardInterrupt
            if not self._quiet:
                found = f"{result.objective} after {result.time_to_best:.2f} s"
                found = found if result.feasible else "nothing feasible"
                display.tell(f"{problem.name}, seed {settings['seed']}: {found}")

    def solve_together(self, problems: list["Model"]) -> None:
        from ..core.options import Options
        from ..run.batch import solve_batch

        wanted = [(problem, settings) for problem in problems for settings in self._missing(problem)]
        runs = [(problem, Options(**settings)) for problem, settings in wanted]
        progress = False if self._quiet else None
        if not solve_batch(runs, lambda at, result: self._keep(*wanted[at], result), progress):
            raise KeyboardInterrupt

    def row(self, problem: "Model") -> dict[str, Any] | None:
        """None unless all its runs are done."""
        from .journal import summarise

        settings = self._settings(problem)
        runs = [run for own in settings if (run := self._journal.find(problem, own))]
        return summarise(problem, runs, settings[0]["target"]) if len(runs) == len(settings) else None


def bench(
    instances: Annotated[
        list[str], Argument(help="Names, files, folders, or the suites gset, palubeckis and complete.")
    ],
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
    from ..core.files import check_writable
    from ..core.limits import SHORT_PATH_SIZE
    from ..instances.catalogue import entries, suites
    from .journal import COLUMNS, Journal, write_csv

    display.show_log(quiet)
    own_files = [] if csv is None else [csv, f"{csv}.runs.json"]
    named = {*suites(), *entries()}
    folders = {
        own: _in_folder(own, own_files)
        for own in instances
        if os.path.isdir(own) and own.lower() not in named
    }
    sources = [name for item in instances for name in folders.get(item) or suites().get(item.lower(), [item])]
    common = searching.keywords()
    files = {s: reading.read(s)[1] for s in sources if s.lower() not in entries()}  # fail early
    if csv is not None:
        check_writable(csv)
        if os.path.realpath(csv) in map(os.path.realpath, files):
            raise InputError(f"--csv would overwrite the problem {csv}")
    journal = Journal(own_files[1] if csv else None)
    runs, rows, status = _Runs(journal, common, seeds, quiet), list[dict[str, Any]](), 0
    small = {files[own].digest: files[own] for paths in folders.values() for own in paths}
    try:
        try:
            runs.solve_together([own for own in small.values() if own.size <= SHORT_PATH_SIZE])
        except KeyboardInterrupt:  # the table still gets those that are done
            status, sources = display.INTERRUPTED, [own for own in files if runs.row(files[own])]
        for source in sources:
            problem = files.get(source) or reading.read(source)[1]
            display.show_notes(problem.notes)
            runs.solve_in_turn(problem)
            rows += filter(None, [runs.row(problem)])
    except KeyboardInterrupt:
        status = display.INTERRUPTED
    finally:
        journal.save()
        if journal.failure:
            display.complain(journal.failure)
    display.show_table(list(COLUMNS.values()), [[_cell(value) for value in row.values()] for row in rows])
    is_saved = display.written(csv if rows else None, lambda path: write_csv(path, rows))
    raise typer.Exit(status or int(not is_saved or journal.failure is not None))
