"""How long the main job takes to its first search launch: on the CPU, and on the mock of CUDA, in turns.

CuPy and NVRTC are real. The emulator runs the check's launches, and that time counts.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from scripts.harness.checkout import ROOT
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row

REPEATS = 7
PROGRAM = """
import os
from gpu_ddts.cli import main
from gpu_ddts.search.engine.loop import Search

def watch(search, *arguments, run=Search.run):
    {watching}
    run(search, *arguments)

Search.run = watch
{set_up}
main()
"""
PATHS = {
    "gpu": {
        "set_up": "from scripts.gpu import emulator; emulator.take_over(); gpu = emulator.plug_in()",
        "watching": "gpu.launch = lambda *_: os._exit(0)",
    },
    "cpu": {"set_up": "", "watching": "search.backend.submit = lambda *_: os._exit(0)"},
}


def seconds(device: str, cache: str) -> float:
    words = [
        sys.executable,
        "-c",
        PROGRAM.format(**PATHS[device]),
        "run",
        "G70",
        "--starts",
        "1024",
        "--quiet",
    ]
    environment, began = (
        {**os.environ, "NUMBA_CACHE_DIR": cache, "CUPY_CACHE_DIR": cache},
        time.perf_counter(),
    )
    printed = subprocess.check_output(words, env=environment, cwd=ROOT)
    assert not printed, "the run ended with no launch on that device"
    return time.perf_counter() - began


def main() -> None:
    parser_for(__doc__).parse_args()
    times: dict[tuple[str, str], list[float]] = {}
    for turn in range(REPEATS):
        for device in list(PATHS)[:: 1 if turn % 2 else -1]:
            with tempfile.TemporaryDirectory() as cache:
                for state in ("Empty", "Full"):
                    times.setdefault((state, device), []).append(seconds(device, cache))
    heading("Caches", "On the mock", "On the CPU", "Ratio")
    for state in ("Empty", "Full"):
        there, here = (statistics.median(times[state, device]) for device in PATHS)
        row(state, f"{there:.1f} s", f"{here:.1f} s", f"{there / here:.2f}")
