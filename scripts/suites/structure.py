"""The search for hidden constraints: whether it settles a small knapsack, and what it costs elsewhere.

The knapsack has 18 items and a huge penalty. The cost is the time of the steps that lower conflicts and
look for rows, on problems that have none, as a share of a 10 s run.
"""

import time
from collections.abc import Iterator
from pathlib import Path

from gpu_ddts import Problem, load, solve
from gpu_ddts.instances.catalogue import suites
from gpu_ddts.presolve.formulations.graph import hidden_rows
from scripts.harness.checkout import ROOT
from scripts.harness.internals import presolved
from scripts.harness.options import parser_for
from scripts.harness.public_sets import data_folder
from scripts.harness.tables import heading, row
from scripts.peers.dwave import as_bqm

OPTIMUM, SEEDS, RUN_SECONDS = -774, 20, 10
KNAPSACK = ROOT / "tests" / "data" / "cases" / "knapsack.lp"


def knapsack(path: Path) -> None:
    heading("Knapsack", f"Seeds at {OPTIMUM} within 1 s", "Slowest")
    qubo = load(path)
    for name, problem in (
        ("QUBO", qubo),
        ("Ising", load(as_bqm(qubo).change_vartype("SPIN", inplace=False))),
    ):
        results = [solve(problem, time_limit=1, target=OPTIMUM, seed=seed) for seed in range(SEEDS)]
        reached = sum(result.objective == OPTIMUM for result in results)
        row(name, f"{reached} of {SEEDS}", f"{max(result.time_to_best for result in results):.2f} s")


def _files(folder: Path) -> Iterator[Problem]:
    return (load(path) for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix != ".md")


def seconds(problem: Problem) -> float:
    """Return the time to look for hidden rows in a problem that is already encoded."""
    graph = presolved(problem)
    _ = graph.encoding
    began = time.perf_counter()
    hidden_rows(graph)
    return time.perf_counter() - began


def cost(data: Path) -> None:
    heading("Set", "Problems", "The most that looking for structure takes", f"Of {RUN_SECONDS} s")
    sets = {name: map(load, suites()[name]) for name in ("gset", "palubeckis")}
    for name, problems in {**sets, **{own: _files(data / own) for own in ("biqmac", "spin-glass")}}.items():
        times = [min(seconds(problem), seconds(problem)) for problem in problems]  # the first may compile
        row(name, len(times), f"{max(times):.3f} s", f"{max(times) / RUN_SECONDS:.1%}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--data", type=data_folder, required=True)
    folder = parser.parse_args().data
    knapsack(KNAPSACK)
    print()
    cost(folder)
