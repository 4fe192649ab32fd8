"""What the benchmarks of whole commands share."""

import os
import signal
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "gpu_ddts"]


def command(*arguments: str, interrupt_after: float | None = None) -> tuple[float, float, str]:
    """Seconds from the start or from Ctrl-C, peak megabytes, and the output."""
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        if interrupt_after is not None:
            time.sleep(interrupt_after)
            process.send_signal(signal.SIGINT)
        began, output = time.perf_counter(), process.stdout.read() if process.stdout else b""
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - began, usage.ru_maxrss / 1000, output.decode()
