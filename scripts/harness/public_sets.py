"""The public sets of problems: their best known values, and runs that aim at those.

known_values.csv has a row for each problem. Its `set` is `known` for those whose optimum any good solver
reaches, and `hard` for the others. The files themselves are other people's: see the suite `data`.
"""

import argparse
import csv
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from .options import parser_for

REAL_TOLERANCE = 1e-6  # of a listed value that is not whole


class Record(NamedTuple):
    """A file of a hard set."""

    path: Path
    name: str
    best_known: float


class Outcome(NamedTuple):
    """How one run has done against a best known value."""

    objective: float  # infinitely bad without a feasible solution
    reached: bool
    seconds: float


def known_values(of_set: str | None = None) -> list[dict[str, str]]:
    table = csv.DictReader(Path(__file__).with_name("known_values.csv").read_text("utf-8").splitlines())
    return [line for line in table if of_set in (None, line["set"])]


def data_folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is no folder: `bench.py data` says what it should hold")
    return Path(text)


def parser_with_data(description: str | None) -> argparse.ArgumentParser:
    parser = parser_for(description)
    parser.add_argument(
        "--data", type=data_folder, required=True, help="the folder that `bench.py data` describes"
    )
    parser.add_argument("--only", default="", help="a regular expression that the file must match")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true")
    return parser


def records(options: argparse.Namespace, pattern: str) -> list[Record]:
    """Return the files of the hard sets that match both this pattern and the option `--only`."""
    found = []
    for line in known_values("hard"):
        if re.search(pattern, line["file"]) and re.search(options.only, line["file"]):
            path = options.data / line["file"]
            value = float(line["best_known"])
            name = re.sub(r"(\.[a-z]+)+$", "", path.name)
            found.append(Record(path, name, int(value) if value.is_integer() else value))
    return found


def listed(folder: Path, record: dict[str, Any]) -> tuple[Problem, float, float]:
    """Return the problem, its best known value, and by how much that may be off."""
    number = int(record["problem"] or 0) or None
    problem = load(folder / record["file"], problem=number, sense=record["sense"])
    known = float(record["best_known"])
    # Real-valued optima were computed on weights rounded to 1e-6.
    slack = 0 if known.is_integer() else 0.5e-6 * len(model_of(problem).terms.weights)
    return problem, known, slack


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
