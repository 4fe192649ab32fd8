"""What the benchmarks on FOLDER/hard.csv share. It has the columns file, sense, best_known and others."""

import argparse
import csv
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from gpu_ddts import Problem, solve

REAL_TOLERANCE = 1e-6  # of a listed value that is not whole


class Record(NamedTuple):
    path: Path
    name: str
    best_known: float
    others: str


class Outcome(NamedTuple):
    objective: float  # infinitely bad without a feasible solution
    reached: bool
    seconds: float


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--only", default="", help="a regular expression that the file must match")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true")
    return parser


def records(options: argparse.Namespace, pattern: str) -> list[Record]:
    found = []
    for line in csv.DictReader((options.data / "hard.csv").read_text().splitlines()):
        if re.search(pattern, line["file"]) and re.search(options.only, line["file"]):
            path, value = options.data / line["file"], float(line["best_known"])
            name = re.sub(r"(\.[a-z]+)+$", "", path.name)
            found.append(Record(path, name, int(value) if value.is_integer() else value, line["others"]))
    return found


def ours(problem: Problem, target: float, seconds: float, seeds: int) -> Outcome:
    """The median run. Once most seeds have given the same, the rest cannot change it and are left out."""
    sign, outcomes = 1 if problem.sense == "max" else -1, []
    target -= sign * abs(target) * REAL_TOLERANCE if isinstance(target, float) else 0
    for seed in range(1, seeds + 1):
        result = solve(problem, time_limit=seconds, target=target, seed=seed, device="cpu")
        objective = result.objective if result.feasible else -sign * math.inf
        reached = sign * objective >= sign * target
        outcomes.append(Outcome(objective, reached, result.time_to_best if reached else math.inf))
        if not reached and outcomes.count(outcomes[-1]) > seeds / 2:
            return outcomes[-1]
    return sorted(outcomes, key=lambda outcome: (outcome.seconds, -sign * outcome.objective))[seeds // 2]


def shown(outcome: Outcome) -> str:
    if outcome.reached:
        return f"**{outcome.objective:.10g}** ({outcome.seconds:.2f} s)"
    return f"{outcome.objective:.10g}" if math.isfinite(outcome.objective) else "none feasible"


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*names: str) -> None:
    row(*names)
    print("|---|" + "--:|" * (len(names) - 1))
