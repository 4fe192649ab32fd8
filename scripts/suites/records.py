"""The records of Gset and of Palubeckis's set. Every run stops at its target.

With a journal, finished runs are kept with their solutions, and are not repeated.
"""

import statistics
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts.cli.journal import Journal, Run, seconds_to
from gpu_ddts.core.options import Options
from gpu_ddts.instances.catalogue import entries, suites
from gpu_ddts.run.job import Job
from gpu_ddts.run.supervise import supervise
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row

SEEDS = (1, 2, 3)
SAMPLE = ("G22", "G35", "G55", "G63", "G67", "G70", "G81")
ADDITIONS: dict[str, dict[str, Any]] = {
    "`paper`": {"strategy": "paper"},
    "Adaptive tabu": {"without": ["annealing", "presolve", "recombination"]},
    "+ presolve": {"without": ["annealing", "recombination"]},
    "+ annealing": {"without": ["recombination"]},
    "+ recombination": {},
}


class Runner:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal

    def run(self, problem: Problem, seconds: float, seed: int, **more: Any) -> Run:
        usual = {"time_limit": seconds, "seed": seed, "target": problem.best_known, "device": "cpu"}
        settings: dict[str, Any] = usual | more
        run = self.journal.find(model_of(problem), settings)
        if run is None:
            options = Options(**{**settings, "without": frozenset(settings.get("without", ()))})
            result = supervise(Job(model_of(problem), options))
            if result.stop_reason == "interrupted":
                raise KeyboardInterrupt
            run = self.journal.add(model_of(problem), settings, result)
        if problem.best_known is not None and run["objective"] > problem.best_known:
            print(f"{problem.name}: {run['objective']} beats the record, with {run['solution']}")
        return run

    def medians(
        self, problem: Problem, seconds: float, seeds: Iterable[int] = SEEDS, **more: Any
    ) -> tuple[Any, float]:
        """Of the objective and of the time to the target."""
        runs = [self.run(problem, seconds, seed, **more) for seed in seeds]
        target = more.get("target", problem.best_known)
        times = [seconds_to(run["history"], target) if target is not None else np.inf for run in runs]
        return statistics.median(run["objective"] for run in runs), statistics.median(times)


def shown(objective: int, seconds: float) -> str:
    return f"**{objective}** ({seconds:.2f} s)" if seconds < np.inf else str(objective)


def _cut_after(run: Run, seconds: float) -> int:
    return int(max(objective for when, objective in run["history"] if when <= seconds))


def table_gset(runner: Runner) -> None:
    """Seed 1 has five minutes and the others one. A run's history gives its cut at earlier times, since a
    time limit does not steer the search on these graphs. Where two seeds miss alike, the median is known."""
    heading(
        "Instance",
        "Vertices",
        "Best known",
        "The paper",
        "10 s, median of 3",
        "60 s, the same",
        "300 s, seed 1",
    )
    gaps = []
    for name in suites()["gset"]:
        problem, entry = load(name), entries()[name.lower()]
        runs = [runner.run(problem, 300, 1), runner.run(problem, 60, 2)]
        cuts = [[_cut_after(run, seconds) for seconds in (10, 60)] for run in runs]
        if cuts[0] != cuts[1] or cuts[0][1] >= entry.best_known:
            runs.append(runner.run(problem, 60, 3))
        time = statistics.median(seconds_to(run["history"], entry.best_known) for run in runs)
        medians = [statistics.median_low(_cut_after(run, seconds) for run in runs) for seconds in (10, 60)]
        gaps.append([100 * (1 - cut / entry.best_known) for cut in medians])
        cells = [shown(cut, time if cut >= entry.best_known else np.inf) for cut in medians]
        row(name, entry.variables, entry.best_known, entry.facts["paper_cut"], *cells, runs[0]["objective"])
    for seconds, column in zip((10, 60), np.transpose(gaps)):
        summary = f"{(column <= 0).sum()} records, mean gap {column.mean():.4f}%, worst {column.max():.3f}%"
        print(f"\n{seconds} s: {summary}")


def table_main(runner: Runner) -> None:
    heading("Instance", "Default starts", "`--starts 1024`")
    for problem in map(load, SAMPLE):
        default, wide = runner.medians(problem, 10), runner.medians(problem, 10, starts=1024)
        row(problem.name, shown(*default), shown(*wide))


def table_paper(runner: Runner) -> None:
    targets = {e.name: int(e.facts["paper_cut"]) for e in entries().values() if e.facts.get("paper_cut")}
    times = {name: runner.medians(load(name), 60, target=target)[1] for name, target in targets.items()}
    slowest = max(times, key=times.__getitem__)
    reached = np.isfinite(list(times.values())).sum()
    print(f"{reached} of {len(times)} reached, in {sum(times.values()):.1f} s in all")
    print(f"slowest: {slowest}, {times[slowest]:.2f} s")


def table_palubeckis(runner: Runner) -> None:
    heading("Instance", "Best known", "60 s, seed 1")
    for problem in map(load, suites()["palubeckis"]):
        row(problem.name, problem.best_known, shown(*runner.medians(problem, 60, [1])))


def table_additions(runner: Runner) -> None:
    heading("Instance", "Best known", *ADDITIONS)
    for problem in map(load, SAMPLE):
        outcomes = (runner.medians(problem, 10, [1], **settings) for settings in ADDITIONS.values())
        row(problem.name, problem.best_known, *(shown(*outcome) for outcome in outcomes))


def _shuffled(size: int, edges: Any, weights: Any) -> Problem:
    number = np.random.default_rng(size).permutation(size)
    return Problem.maxcut([(*number[list(edge)].tolist(), int(w)) for edge, w in zip(edges, weights)])


def table_unseen(runner: Runner) -> None:
    """A shuffled instance keeps its record. New graphs are in the suite beside-release."""
    heading("Graph, vertices shuffled", "Best known", "10 s, median of 3")
    for problem in map(load, SAMPLE):
        tails, heads, weights = model_of(problem).terms
        twin = replace(
            _shuffled(problem.variables, zip(tails, heads), weights), best_known=problem.best_known
        )
        row(problem.name, problem.best_known, shown(*runner.medians(twin, 10)))


def main() -> None:
    tables = {
        name.removeprefix("table_"): table for name, table in globals().items() if name.startswith("table_")
    }
    parser = parser_for(__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--journal")
    arguments = parser.parse_args()
    tables[arguments.table](Runner(Journal(arguments.journal)))
