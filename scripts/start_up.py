"""Start-up beside that of another checkout, with an empty and a warm cache of kernels, and two time limits.

python scripts/start_up.py --against FOLDER
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import command

EXAMPLE = 'from gpu_ddts import *; solve(Problem.qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 3}))'
RUN = ("-m", "gpu_ddts", "run")
REPEATS = 9


def seconds(checkout: Path, cache: str, arguments: tuple[str, ...]) -> float:
    began, environment = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": cache}
    subprocess.run(
        [sys.executable, *arguments], cwd=checkout, env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - began


def row(what: str, ours: float, theirs: float) -> None:
    print(f"| {what} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", type=Path, required=True)
    checkouts = Path(__file__).parents[1], parser.parse_args().against
    print("| What | This checkout | The other | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for cache, what, arguments in (
            ("example", "Empty cache: the README's Python example", ("-c", EXAMPLE)),
            (
                "main",
                "Empty cache: the main job's first round",
                (*RUN, "G70", "--starts", "1024", "--rounds", "1"),
            ),
        ):
            row(what, *(seconds(checkout, f"{folder}/{cache}", arguments) for checkout in checkouts))
        short = (*RUN, "G1", "--time-limit", "0.1")
        turns = [
            [seconds(checkout, f"{folder}/main", short) for checkout in checkouts] for _ in range(REPEATS)
        ]
        row("Warm cache: `run G1 --time-limit 0.1`", *map(statistics.median, zip(*turns)))
    for name, limit, *more in (
        ("G35", "3", "--bound"),
        *(("p7000.1", s) for s in ("0.1", "0.5", "1", "1.8")),
    ):
        result = json.loads(command("run", name, "--time-limit", limit, "--json", *more)[2])
        overrun = result["elapsed"] - float(limit)
        print(
            f"{name} --time-limit {limit}", *more, f"overruns by {overrun:.2f} s, with {result['objective']}"
        )


if __name__ == "__main__":
    main()
