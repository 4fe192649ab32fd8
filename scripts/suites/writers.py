"""Random small models, written by modelling tools and solved from their files, against brute force.

The first five tools come with the test extra. The others need gurobipy, docplex and pyscipopt.
"""

import logging
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from scripts.generators.small_models import small_model
from scripts.harness.checkout import ROOT
from scripts.harness.options import parser_for
from scripts.peers.modelling_tools import WRITERS


def write(tool: str, count: int, folder: Path) -> None:
    logging.disable()
    for format, features in WRITERS[tool].formats.items():
        for seed in range(count):
            WRITERS[tool].write(small_model(seed, features.split()), folder / f"{tool}-{seed}.{format}")


def verdict(path: Path, seed: int, features: str) -> str:
    """The word `right`, or what happened instead."""
    from gpu_ddts import InputError, solve

    optimum = small_model(seed, features.split()).optimum()
    try:
        result = solve(path)
    except InputError as error:
        return f"refused: {error}"
    if result.stop_reason != ("infeasible" if optimum is None else "optimal"):
        return f"{path}: {result.stop_reason}, but the optimum is {optimum}"
    is_right = optimum is None or abs(result.objective - float(optimum)) < 1e-9
    return "right" if is_right else f"{path}: {result.objective}, but the optimum is {optimum}"


def verdicts(tool: str, count: int, folder: Path) -> dict[str, Counter[str]]:
    """By format. The tool has a process of its own, since OR-Tools and highspy cannot share one."""
    command = [sys.executable, str(ROOT / "scripts" / "bench.py"), "writers", tool, "--write-only"]
    command += ["--models", str(count), "--keep", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return {
        format: Counter(verdict(folder / f"{tool}-{seed}.{format}", seed, features) for seed in range(count))
        for format, features in WRITERS[tool].formats.items()
    }


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("tools", nargs="*", default=list(WRITERS)[:5], help=", ".join(WRITERS))
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--keep", type=Path, help="a folder for the files")
    parser.add_argument("--write-only", action="store_true")
    arguments, failures = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for tool in arguments.tools:
            if arguments.write_only:
                write(tool, arguments.models, folder)
                continue
            for format, counts in verdicts(tool, arguments.models, folder).items():
                print(
                    f"{tool:9} {format:4} {counts.pop('right', 0)} of {arguments.models} right",
                    *counts,
                    sep="\n  ",
                )
                failures += counts.total()
    return int(failures > 0)
