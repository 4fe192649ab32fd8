"""Solve Biq Mac, OR-Library and other problems with known optima, and load every other file of `formats`."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from gpu_ddts import InputError, load, solve
from gpu_ddts._problem import model_of
from scripts.harness.options import parser_for
from scripts.harness.public_sets import data_folder, known_values, listed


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
    parser = parser_for(__doc__)
    parser.add_argument("--data", type=data_folder, required=True)
    folder = parser.parse_args().data
    records = known_values("known")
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
