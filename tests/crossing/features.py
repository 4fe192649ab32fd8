"""The features of a run, which of them can go together, and a few runs in which every such pair meets."""

import itertools
import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

from gpu_ddts import load
from scripts.generators import families
from scripts.generators.lattices import lattice


def z_strings_text(terms, qubits):
    """Write the terms below a comment that may declare an offset, which leaves a doubt."""
    strings = ("".join("IZ"[qubit in term] for qubit in reversed(range(qubits))) for term in terms)
    return "# offset 3\n" + "".join(map("{} {}\n".format, strings, terms.values()))


def doubtful_z_strings(draw, qubits):
    terms = {tuple(draw.choice(qubits, 3, replace=False)): draw.choice([-1, 1]) for _ in range(3 * qubits)}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        (path := Path(folder) / "problem").write_text(z_strings_text(terms, qubits))
        return load(path)


# Each is too large for the short path. The sizes let a round end within milliseconds.
PROBLEMS = {
    "graph": (families.graph, 400),
    "torus": (lambda draw, side: lattice(f"torus-{side}x{side}-pm-1"), 140),  # which cycles soon prove
    "real weights": (families.real_weights, 400),
    "large real weights": (families.gaussian_lattice, 13_824),
    "dense": (families.dense, 300),
    "matrix": (families.real_matrix, 730),
    "penalties": (families.penalties, 289),
    "rows": (families.rows, 300),
    "bisection": (families.bisection, 300),
    "integers": (families.integers, 60),
    "parts": (families.parts, 100),
    "balanced parts": (families.balanced_parts, 100),
    "polynomial": (families.polynomial, 600),
    "polynomial with rows": (families.polynomial_with_rows, 600),
    "doubtful Z strings": (doubtful_z_strings, 200),
}
CERTIFIED_FAMILIES = ("graph", "torus", "real weights", "large real weights", "dense", "matrix", "penalties")
CQM_FAMILIES = ("rows", "integers")
NOT_IN_DIMOD = ("bisection", "parts", "balanced parts", "polynomial with rows", "doubtful Z strings")


class Run(NamedTuple):
    family: str
    threads: int | None
    way: str
    end: str  # as `stop_reason` names it
    top: bool
    bound: bool
    prove: bool
    initial: bool
    checkpoint: bool
    certificate: bool

    def __str__(self):
        chosen = [name for name in OPTIONS if getattr(self, name)]
        return "-".join([self.family, f"{self.threads or 'all'} threads", self.way, self.end, *chosen])


OPTIONS = ("top", "bound", "prove", "initial", "checkpoint", "certificate")
FEATURES = Run(
    tuple(PROBLEMS),
    (1, None),
    ("solve", "solve_many", "dimod", "command"),
    ("time_limit", "rounds", "patience", "target", "callback", "interrupted"),
    *[(False, True)] * len(OPTIONS),
)


def is_offered(run):
    """Say whether the way in has all of the run's features."""
    if run.end == "callback" and run.way != "solve":
        return False
    if run.certificate and (run.family not in CERTIFIED_FAMILIES or run.way not in ("solve", "command")):
        return False
    if run.way == "solve_many":
        return not (run.initial or run.checkpoint)
    if run.way == "dimod":
        lacked = run.initial if run.family in CQM_FAMILIES else run.top
        lacked = lacked or run.bound or run.prove or run.checkpoint or run.end == "patience"
        return not lacked and run.family not in NOT_IN_DIMOD
    return True


def pairs_in(run):
    return set(itertools.combinations(enumerate(run), 2))


def offered_runs():
    return [run for run in map(Run._make, itertools.product(*FEATURES)) if is_offered(run)]


def pairwise_runs():
    """Take the first pair that has not met, and of some runs that have it the one with the most new pairs."""
    runs = offered_runs()
    random.Random(0).shuffle(runs)
    unmet = set().union(*map(pairs_in, runs))
    chosen = []
    while unmet:
        (first, one), (second, other) = min(unmet, key=str)
        candidates = (run for run in runs if run[first] == one and run[second] == other)
        chosen.append(max(itertools.islice(candidates, 100), key=lambda run: len(pairs_in(run) & unmet)))
        unmet -= pairs_in(chosen[-1])
    return chosen
