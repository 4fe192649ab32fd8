"""Solve every problem that FOLDER/records.csv lists, and load every other file under FOLDER/formats.

python scripts/known_optima.py --data FOLDER

records.csv has the columns file, problem, sense, best_known and proven_optimal.
"""

import argparse
import csv
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from gpu_ddts import InputError, Problem, load, solve
from gpu_ddts._problem import model_of


def listed(folder: Path, record: dict[str, Any]) -> tuple[Problem, float, float]:
    """The problem, its best known value, and by how much that may be off."""
    number = int(record["problem"] or 0) or None
    problem = load(folder / record["file"], problem=number, sense=record["sense"])
    known = float(record["best_known"])
    # Real-valued optima were computed on weights rounded to 1e-6.
    slack = 0 if known.is_integer() else 0.5e-6 * len(model_of(problem).terms.weights)
    return problem, known, slack


def _solve(folder: Path, record: dict[str, Any]) -> tuple[bool, float]:
    """Whether the record was met and no proven optimum exceeded, and when."""
    (problem, known, slack), proven = listed(folder, record), record["proven_optimal"] == "yes"
    limit = 10 if not proven else 5 if record["file"].startswith("realworld") else 2
    result = solve(problem, time_limit=limit, target=known - model_of(problem).sign * slack, seed=1)
    excess = model_of(problem).sign * (result.objective - known)
    if abs(excess) > slack:
        print(
            f"{record['file']} {record['problem']}: found {result.objective}, listed {record['best_known']}"
        )
    is_right = excess >= -slack and not (proven and excess > slack)
    return is_right and result.time_to_best <= limit, result.time_to_best


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    folder = parser.parse_args().data
    records = list(csv.DictReader((folder / "records.csv").read_text().splitlines()))
    groups = defaultdict(list)
    for record in records:
        group = "formats" if record["file"].startswith("formats") else Path(record["file"]).parent.as_posix()
        groups[group].append(_solve(folder, record))
    print("| Set | Reached | Slowest, s |\n|---|--:|--:|")
    for group, outcomes in groups.items():
        reached, seconds = zip(*outcomes)
        print(f"| {group} | {sum(reached)} of {len(reached)} | {max(seconds):.2f} |")

    failures = sum(not reached for outcomes in groups.values() for reached, _ in outcomes)
    for path in sorted(set(folder.glob("formats/*/*")) - {folder / record["file"] for record in records}):
        try:
            problem = load(path)
            print(f"{path.name}: {problem.kind}, {problem.variables} variables", *problem.notes, sep="; ")
        except InputError as error:
            print(f"refused: {error}")
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
