"""Another checkout of gpu-ddts, such as a release, in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]  # of this checkout


class Checkout:
    """A process that has imported the gpu_ddts of this folder."""

    def __init__(self, folder: Path) -> None:
        worker = [sys.executable, str(Path(__file__).with_name("checkout_worker.py"))]
        environment, pipe = {**os.environ, "PYTHONPATH": str(folder.resolve())}, subprocess.PIPE
        self._process = subprocess.Popen(worker, stdin=pipe, stdout=pipe, env=environment, text=True)

    def ask(self, job: str, **arguments: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([job, arguments]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())
