"""Kill a run with SIGKILL at 20 random moments. Its checkpoint must open each time, and resume unchanged.

The run saves after every round here, so that most kills land in or near a write.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from gpu_ddts import solve
from gpu_ddts._load import as_model
from gpu_ddts.checkpoints import schema
from scripts.harness.options import parser_for

KILLS = 20
CHILD = """
import sys, gpu_ddts, gpu_ddts.run.checkpointer as saving
saving.CHECKPOINT_SECONDS = saving.CHECKPOINT_SHARE = 0
gpu_ddts.solve("G14", seed=1, starts=64, time_limit=60, checkpoint=sys.argv[1])
"""


def main() -> int:
    parser_for(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "state")
        solve("G14", seed=1, starts=64, rounds=1, checkpoint=path)
        for _ in range(KILLS):
            with subprocess.Popen([sys.executable, "-c", CHILD, path]) as child:
                before = path.stat().st_mtime_ns
                while path.stat().st_mtime_ns == before and child.poll() is None:
                    time.sleep(0.005)
                time.sleep(random.uniform(0, 0.3))
                child.kill()
            rounds = schema.read(path, as_model("G14")).rounds
        interrupted = len(list(Path(folder).glob(".*.tmp")))
        resumed = solve("G14", rounds=rounds + 5, checkpoint=path)
    unbroken = solve("G14", seed=1, starts=64, rounds=rounds + 5)
    same = np.array_equal(resumed.solution, unbroken.solution) and resumed.moves == unbroken.moves
    print(f"opened after all {KILLS} kills, {interrupted} of them during a write")
    print(f"after {resumed.rounds} rounds: {'identical to' if same else 'DIFFERENT from'} an unbroken run")
    return 0 if same else 1
