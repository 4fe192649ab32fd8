"""Another checkout of gpu-ddts, such as a release, in a process of its own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]  # of this checkout


class Checkout:
    """A process that has imported the gpu_ddts of this folder."""

    def __init__(self, folder: Path, core: int | None = None) -> None:
        """It is pinned to the `core`, if one is given."""
        self._environment = {**os.environ, "PYTHONPATH": str(folder.resolve())}
        worker = [sys.executable, str(Path(__file__).with_name("checkout_worker.py"))]
        worker += [] if core is None else [str(core)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(worker, stdin=pipe, stdout=pipe, env=self._environment, text=True)

    def seconds_of(self, code: str) -> float:
        """Return the time that a new process takes to run this code on the checkout."""
        began = time.perf_counter()
        subprocess.run([sys.executable, "-P", "-c", code], env=self._environment, check=True)
        return time.perf_counter() - began

    def ask(self, job: str, **arguments: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([job, arguments]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())
