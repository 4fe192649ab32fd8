"""This checkout beside another, in turns: first runs, warm start-up, and the time to three records."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from scripts.harness.checkout import ROOT
from scripts.harness.commands import command
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row
from scripts.harness.turns import in_turns

MAIN_JOB = ("G70", "--starts", "1024")
FIRST_REPEATS, WARM_REPEATS, SEEDS, RECORD_SECONDS = 5, 9, range(1, 16), "30"


class Installation:
    """The command of one checkout, with a cache of kernels to itself."""

    def __init__(self, folder: Path, scratch: str) -> None:
        self._folder, self._scratch, self._cache = folder, scratch, tempfile.mkdtemp(dir=scratch)

    def output(self, *arguments: str, cache: str | None = None) -> str:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache or self._cache}
        words = [sys.executable, "-m", "gpu_ddts", "run", *arguments]
        return subprocess.check_output(
            words, cwd=self._folder, env=environment, stderr=subprocess.DEVNULL, text=True
        )

    def seconds(self, *arguments: str, is_first: bool = False) -> float:
        """Of the whole command."""
        began = time.perf_counter()
        self.output(*arguments, cache=tempfile.mkdtemp(dir=self._scratch) if is_first else None)
        return time.perf_counter() - began

    def seconds_to_record(self, seed: int, name: str) -> float:
        options = ("--target", "best", "--time-limit", RECORD_SECONDS, "--seed", str(seed), "--json")
        result = json.loads(self.output(name, *options))
        return result["time_to_best"] if result["stop_reason"] == "target" else math.inf


def compare(
    what: str, both: list[Installation], measure: Callable[[Installation, int], float], turns: Iterable[int]
) -> None:
    ours, theirs = map(statistics.median, in_turns(both, measure, turns))
    row(what, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}")


def main() -> None:
    parser = parser_for(__doc__, ["first", "warm", "records", "overruns"])
    parser.add_argument("--against", type=Path, required=True)
    options = parser.parse_args()
    heading("What", "This checkout", "The other", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        both = [Installation(folder, scratch) for folder in (ROOT, options.against)]
        (triangle := Path(scratch, "triangle.mc")).write_text("3 3\n1 2 1\n2 3 1\n1 3 1\n")

        def time_command(what: str, repeats: int, *arguments: str, is_first: bool = False) -> None:
            compare(what, both, lambda own, _: own.seconds(*arguments, is_first=is_first), range(repeats))

        if "first" in options.parts:
            time_command("Empty cache: the main job", FIRST_REPEATS, *MAIN_JOB, is_first=True)
            time_command(
                "Empty cache: its first round", FIRST_REPEATS, *MAIN_JOB, "--rounds", "1", is_first=True
            )
            time_command("Empty cache: a triangle", WARM_REPEATS, str(triangle), is_first=True)
        if "warm" in options.parts:
            time_command("Full cache: a triangle", WARM_REPEATS, str(triangle))
            time_command("Full cache: `run G1 --time-limit 0.1`", WARM_REPEATS, "G1", "--time-limit", "0.1")
        for name in ("G22", "G55", "G70") if "records" in options.parts else ():
            compare(
                f"To the record of {name}", both, partial(Installation.seconds_to_record, name=name), SEEDS
            )
    limits = [("G35", "3", "--bound"), *(("p7000.1", limit) for limit in ("0.1", "0.5", "1", "1.8"))]
    for name, limit, *more in limits if "overruns" in options.parts else ():
        result = json.loads(command("run", name, "--time-limit", limit, "--json", *more)[2])
        overrun = f"overruns by {result['elapsed'] - float(limit):.2f} s, with {result['objective']}"
        print(f"{name} --time-limit {limit}", *more, overrun)
