"""The search for hidden constraints: whether it settles a small knapsack, and what it costs elsewhere.

python scripts/structure.py --data FOLDER --knapsack FILE

FILE is a penalised knapsack whose optimum is -774. The cost is the time of the steps that lower conflicts and
look for rows, on problems that have none, as a share of a 10 s run.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from hard_sets import heading, row
from penalty_models import as_bqm

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.core.options import Options
from gpu_ddts.instances.catalogue import suites
from gpu_ddts.presolve.formulations import choice, with_rows
from gpu_ddts.presolve.formulations.presolved import Presolved

OPTIMUM, SEEDS, RUN_SECONDS = -774, 20, 10
STEPS = ((Presolved, "_lower_conflicts"), (choice, "hides_rows"), (with_rows, "hidden"))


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


def cost(data: Path) -> None:
    spent: list[float] = []

    def timed(step: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any) -> Any:
            began, result = time.perf_counter(), step(*arguments)
            spent.append(time.perf_counter() - began)
            return result

        return run

    def seconds(problem: Problem) -> float:
        spent.clear()
        choice.hidden_rows(Presolved(model_of(problem), Options()))
        return sum(spent)

    for owner, name in STEPS:
        setattr(owner, name, timed(getattr(owner, name)))
    heading("Set", "Problems", "The most that looking for structure takes", f"Of {RUN_SECONDS} s")
    sets = {name: map(load, suites()[name]) for name in ("gset", "palubeckis")}
    for name, problems in {**sets, **{own: _files(data / own) for own in ("biqmac", "spin-glass")}}.items():
        times = [min(seconds(problem), seconds(problem)) for problem in problems]  # the first may compile
        row(name, len(times), f"{max(times):.3f} s", f"{max(times) / RUN_SECONDS:.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--knapsack", type=Path, required=True)
    options = parser.parse_args()
    knapsack(options.knapsack)
    print()
    cost(options.data)
