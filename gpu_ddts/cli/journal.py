"""Runs over instances and seeds, with a journal from which an interrupted benchmark resumes."""

import csv
import io
import json
import math
import os
import statistics
import time
from collections import defaultdict
from typing import Any

from .._errors import InputError
from .._result import Result
from ..core.files import FilePath, atomically, check_writable
from ..core.model import Model
from .display import csv_text

JOURNAL_FORMAT = "gpu-ddts bench journal"
JOURNAL_VERSION = 1
CSV_VERSION = 1
SAVING_SHARE = 20  # of the time, one part in so many at most goes into writing the journal
COLUMNS = {  # as the CSV file names them, and as the terminal does
    "instance": "instance",
    "runs": "runs",
    "best_known": "best known",
    "target": "target",
    "best": "best",
    "median": "median",
    "mean": "mean",
    "gap_percent": "gap %",
    "hit_rate": "hit rate",
    "time_to_target": "to target, s",
    "feasible_runs": "feasible",
    "proven_runs": "proven",
}

Run = dict[str, Any]


class Journal:
    """Finished runs, each filed under its problem, settings and seed. Nothing in it is ever dropped."""

    def __init__(self, path: FilePath | None) -> None:
        self._path = path
        self._runs: list[Run] = []
        self._by_problem: dict[str, list[Run]] = defaultdict(list)
        self._saved, self._due = 0, 0.0  # how many runs the file has, and when it may be written again
        self.failure: str | None = None  # why the last attempt to save did not succeed
        if path is None:
            return
        check_writable(path)
        if os.path.exists(path):
            try:
                with open(path, "rb") as file:
                    stored = json.load(file)
                self._runs = list(stored["runs"])
                usable = (stored["format"], stored["format_version"]) == (JOURNAL_FORMAT, JOURNAL_VERSION)
                usable = usable and all({"key", "objective", "history"} <= run.keys() for run in self._runs)
                for run in self._runs:
                    self._by_problem[run["key"]["problem"]].append(run)
            except (ValueError, KeyError, TypeError, AttributeError):
                usable = False
            if not usable:
                cause = "is damaged, or is not a journal that this version reads"
                raise InputError(f"{path} {cause}; it was left as it is")
        self._saved = len(self._runs)

    def find(self, problem: Model, settings: dict[str, Any]) -> Run | None:
        key = {"problem": problem.digest, **settings}
        return next((run for run in self._by_problem[problem.digest] if run["key"] == key), None)

    def add(self, problem: Model, settings: dict[str, Any], result: Result) -> Run:
        copied = (
            "instance",
            "objective",
            "elapsed",
            "device",
            "history",
            "feasible",
            "optimal",
            "stop_reason",
        )
        run: Run = {"key": {"problem": problem.digest, **settings}}
        run |= {name: getattr(result, name) for name in copied}
        run["solution"] = (problem.bits(result.solution) + ord("0")).tobytes().decode()
        self._runs.append(run)
        self._by_problem[problem.digest].append(run)
        if result.rounds or time.perf_counter() >= self._due:
            self.save()
        return run

    def save(self) -> None:
        """`add` leaves out some runs of milliseconds, so this comes last."""
        if self._path is not None and self._saved < len(self._runs):
            began = time.perf_counter()
            stored = {"format": JOURNAL_FORMAT, "format_version": JOURNAL_VERSION, "runs": self._runs}
            try:
                with atomically(self._path) as file:
                    file.write(json.dumps(stored).encode())
            except OSError as error:  # the runs go on, and the table still shows them
                self.failure = f"cannot write {self._path}: {error.strerror}"
                return
            self.failure = None
            self._saved, self._due = len(self._runs), began + SAVING_SHARE * (time.perf_counter() - began)


def seconds_to(history: list[Any], target: float, sign: int = 1) -> float:
    return next((seconds for seconds, objective in history if sign * objective >= sign * target), math.inf)


def summarise(problem: Model, runs: list[Run], target: float | None) -> dict[str, Any]:
    """A row of COLUMNS, in which only feasible runs have an objective. The gap is the mean's.

    Without a target or a record, the best run sets the target.
    """
    sign, objectives = problem.sign, [run["objective"] for run in runs if run.get("feasible", True)]
    row: dict[str, Any] = dict.fromkeys(COLUMNS)
    row.update(instance=problem.name, runs=len(runs), best_known=problem.best_known, target=target)
    row.update(hit_rate=0.0, feasible_runs=len(objectives))
    if all("optimal" in run for run in runs):  # an older journal does not say
        row["proven_runs"] = sum(run["optimal"] for run in runs)
    if not objectives:
        return row
    best, mean = sign * max(sign * objective for objective in objectives), statistics.fmean(objectives)
    reference = best if problem.best_known is None else problem.best_known
    target = reference if target is None else target
    near_enough = target - sign * problem.target_tolerance(target)
    times = [seconds_to(run["history"], near_enough, sign) for run in runs]
    median_time = statistics.median(times)
    row.update(target=target, best=best, median=statistics.median(objectives), mean=mean)
    if reference:
        row["gap_percent"] = round(100 * sign * (reference - mean) / abs(reference), 5) + 0.0
    row["hit_rate"] = round(sum(map(math.isfinite, times)) / len(runs), 3)
    row["time_to_target"] = round(median_time, 3) if math.isfinite(median_time) else None
    return row


def write_csv(path: FilePath, rows: list[dict[str, Any]]) -> None:
    text, names = io.StringIO(), list(COLUMNS)
    names.insert(names.index("feasible_runs"), "format_version")  # where the first release had it
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({**row, "instance": csv_text(row["instance"]), "format_version": CSV_VERSION})
    with atomically(path) as file:
        file.write(text.getvalue().encode())
