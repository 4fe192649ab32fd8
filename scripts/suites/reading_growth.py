"""How the time and memory to read a text grow with its size, and how soon Ctrl-C ends the reading.

Each text is read at two sizes, each time in a new process. In proportion, both ratios are 1 or less.
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from scripts.harness.options import parser_for

TERMS, GROWTH = 400_000, 4
MOST_RATIO, MOST_WAIT_SECONDS = 1.5, 1.0
INTERRUPTS = 4  # at even shares of the time that the reading takes
CHILD = """
import json, sys, time
import gpu_ddts, gpu_ddts._load, gpu_ddts.formats.detect
def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
before, began = peak(), time.perf_counter()
print(flush=True)
try:
    gpu_ddts.load(sys.argv[1], kind=sys.argv[2])
except (gpu_ddts.InputError, KeyboardInterrupt):
    pass
print(json.dumps([time.perf_counter() - began, peak() - before]), flush=True)
"""

Term = tuple[int, int, int, float]


def lines(terms: list[Term], form: str) -> str:
    return "".join(form.format(*term) + "\n" for term in terms)


def z_string(term: Term) -> str:
    letters = f"{term[0] * term[1] * term[2] % 2**40:040b}".replace("0", "I").replace("1", "Z")
    return f"{letters} {term[3]}\n"


TEXTS: dict[str, tuple[str, Callable[[list[Term]], str]]] = {
    "A dict, as Python prints it": ("ising", lambda terms: repr({term[:3]: term[3] for term in terms})),
    "The same as JSON": ("ising", lambda terms: json.dumps({str(term[:3]): term[3] for term in terms})),
    "A dict of names": ("ising", lambda terms: repr({tuple(map("x{}".format, t[:3])): t[3] for t in terms})),
    "A table of three indices": ("ising", lambda terms: "i,j,k,weight\n" + lines(terms, "{},{},{},{}")),
    "Z strings of 40 qubits": ("ising", lambda terms: "".join(map(z_string, terms))),
    "WCNF with decimal weights": ("qubo", lambda terms: "h 1 0\n" + lines(terms, "{3} {0} -{1} {2} 0")),
    "Edges between names": ("maxcut", lambda terms: lines(terms, "v{0} v{1} {3}")),
    "CNF, `%`, blank lines and a word": (
        "qubo",
        lambda terms: "p cnf 1 1\n1 0\n%" + "\n" * 20 * len(terms) + "x",
    ),
    "One line of blanks": ("qubo", lambda terms: "a b" + " " * 20 * len(terms) + "c#"),
}


def random_terms(count: int) -> list[Term]:
    random = np.random.default_rng(0)
    indices = random.integers(1, count // 4, (3, count)).tolist()
    return list(zip(*indices, (random.integers(-99, 99, count) / 4).tolist()))


def read(path: Path, kind: str, interrupt_after: float | None = None) -> tuple[float, float]:
    """Return the seconds and the megabytes of a reading. With Ctrl-C, the seconds count from then."""
    command = [sys.executable, "-W", "ignore", "-c", CHILD, str(path), kind]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        assert child.stdout is not None
        child.stdout.readline()
        if interrupt_after is None:
            seconds, megabytes = json.loads(child.stdout.readline())
            return seconds, megabytes
        time.sleep(interrupt_after)
        child.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        child.stdout.readline()
        return time.perf_counter() - sent, 0


def main() -> int:
    parser_for(__doc__).parse_args()
    print("| Text | Size | Time | Memory | Growth of time a byte | Of memory a byte | Ctrl-C |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    small, large = random_terms(TERMS // GROWTH), random_terms(TERMS)
    is_met = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.txt"
        for name, (kind, write) in TEXTS.items():
            small_size = path.write_text(write(small))
            small_seconds, small_megabytes = read(path, kind)
            size = path.write_text(write(large))
            seconds, megabytes = read(path, kind)
            growth = size / small_size
            ratios = seconds / small_seconds / growth, megabytes / small_megabytes / growth
            moments = (seconds * at / (INTERRUPTS + 1) for at in range(1, INTERRUPTS + 1))
            wait = max(read(path, kind, moment)[0] for moment in moments)
            is_met = is_met and max(ratios) <= MOST_RATIO and wait <= MOST_WAIT_SECONDS
            costs = f"{size / 1e6:.0f} MB | {seconds:.1f} s | {megabytes:.0f} MB"
            print(f"| {name} | {costs} | {ratios[0]:.1f} | {ratios[1]:.1f} | {wait:.2f} s |", flush=True)
    return int(not is_met)
