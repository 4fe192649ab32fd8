"""Proofs by odd cycles. Each time is the median `elapsed` of three seeds, with the search from its start.

tori:     each named instance that is marked as proven: with no options, with a certificate, and the check of
          that. The last two are whole commands. A proof must agree with the catalogue.
lattices: lattices and meshes with `prove`, for 30 s, or 90 s for the largest.
untuned:  likewise, on shapes and weights that nothing was tuned on.
peers:    ten of them beside SCIP and CP-SAT, which begin from an optimal cut. Each gets each of its settings
          for 10 s. If none has a proof, the one with the best bound gets 60 s, and the table has its gap.
unproven: where no proof comes, the time to a cut beside another checkout (--against), as the geometric mean
          of many seeds in turns.
"""

import json
import math
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from cpu_reference.support.graph import Edges
from gpu_ddts import Problem, Result, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array
from gpu_ddts.cli.journal import seconds_to
from gpu_ddts.instances.catalogue import entries
from gpu_ddts.presolve.graphs.encoding import encode
from scripts.generators.lattices import lattice
from scripts.harness.checkout import ROOT, Checkout
from scripts.harness.commands import command
from scripts.harness.options import parser_for
from scripts.harness.processes import fresh_process
from scripts.harness.tables import heading, row
from scripts.harness.turns import in_turns
from scripts.peers.lattice_provers import SETTINGS, Outcome, Peer

SEEDS = range(1, 4)
TRIAL_SECONDS = 10
PEER_SECONDS = 60
LARGEST = "torus-580x580-gh-1"
# Each with its optimum, as another program has proven it.
LATTICES = {
    "grid-30x30-pm-1": 611,
    "torus-30x30-g-1": 57668197,
    "torus-30x30-pmh-1": 786,
    "torus-30x30-gh-1": 71076405,
    "torus-50x50-g-1": 160250998,
    "torus-50x50-gw-1": 1611338858,
    "torus-100x100-gh-1": 781299487,
    "torus-100x100-pmh-1": 8435,
    "grid-100x200-pm-1": 13866,
    "grid-100x200-g-1": 1276013633,
    "delaunay-5000-one-1": 9985,
    "delaunay-5000-g-1": 397815712,
    "cube-6-pm-1": 194,
    "chimera-8-g-1": 38698082,
    "chimera-16-gh-1": 188126403,
    "reg3-200-one-1": 274,
    LARGEST: 27028246884,
}
UNTUNED = (
    "triangular-60x60-pm-7",
    "triangular-100x100-g-7",
    "honeycomb-100x100-pm-7",
    "honeycomb-150x150-g-7",
    "kings-20x20-g-7",
    "kings-60x60-gh-7",
    "torus-200x200-pm-7",
    "torus-150x150-g-7",
    "delaunay-20000-pm-7",
    "cube-8-g-7",
)
BESIDE_PEERS = (
    "G11",
    "G32",
    "G57",
    "G81",
    "torus-30x30-g-1",
    "torus-100x100-gh-1",
    "delaunay-5000-one-1",
    "cube-6-pm-1",
    "chimera-8-g-1",
    "reg3-200-one-1",
)
# A cut, and the seeds that it gets. G63's record takes minutes, so its cut is one that takes some seconds.
UNPROVEN = {
    "G22": (13359, 101),
    "G35": (7686, 31),
    "G55": (10299, 101),
    "G63": (27030, 41),
    "G70": (9595, 41),
}
UNPROVEN_SECONDS = 10


def _problem(name: str) -> Problem:
    return load(name) if name.lower() in entries() else lattice(name)


def _proof(name: str, optimum: float | None, **options: Any) -> tuple[float, Result]:
    """Return the median time to a proof, which is infinite without one, and that run's result."""
    problem = _problem(name)
    results = [solve(problem, seed=seed, **options) for seed in SEEDS]
    if any(result.optimal and optimum not in (None, result.objective) for result in results):
        sys.exit(f"{name}: a proof contradicts the optimum {optimum}")
    timed = [(result.elapsed if result.optimal else math.inf, result) for result in results]
    return sorted(timed, key=lambda run: run[0])[len(timed) // 2]


def _shown(seconds: float, bound: float | None = None, cut: float = 1) -> str:
    if seconds < math.inf:
        return f"{seconds:.2f} s"
    return "none" if bound is None or abs(bound) > 1e19 else f"{(bound - cut) / cut:.2%} above"


def tori() -> None:
    heading("Graph", "Optimum", "With no options", "With a certificate", "Its size", "Its check")
    command("run", "G12", "--time-limit", "1")  # fills the cache of kernels
    for entry in (entry for entry in entries().values() if entry.is_proven):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "certificate")
            writing, _, _ = command("run", entry.name, "--certificate", str(path))
            checking, _, output = command("verify", entry.name, str(path), "--json")
            verdict = json.loads(output)
            if not verdict["optimal"] or verdict["bound"] != entry.best_known:
                sys.exit(f"{entry.name}: the certificate proves only {verdict['bound']}")
            size = f"{path.stat().st_size / 1e6:.2f} MB"
        unasked, _ = _proof(entry.name, entry.best_known)
        row(entry.name, entry.best_known, _shown(unasked), _shown(writing), size, _shown(checking))


def lattices(optima: dict[str, int] | dict[str, None]) -> None:
    heading("Problem", "Vertices", "Cut", "Proven in")
    for name, optimum in optima.items():
        seconds, result = _proof(name, optimum, prove=True, time_limit=90 if name == LARGEST else 30)
        row(name, result.variables, result.objective, _shown(seconds, result.bound, result.objective))


def _at_its_best(settings: dict[str, Peer], edges: Edges, side: Array) -> tuple[str, Outcome]:
    def outcome(setting: str, seconds: float) -> Outcome:
        with fresh_process() as pool:
            return pool.submit(settings[setting], edges, side, seconds).result()

    trials = {setting: outcome(setting, TRIAL_SECONDS) for setting in settings}
    best = min(trials, key=trials.__getitem__)
    return best, trials[best] if trials[best].seconds < math.inf else outcome(best, PEER_SECONDS)


def peers() -> None:
    heading("Problem", "gpu-ddts", *SETTINGS)
    for name in BESIDE_PEERS:
        seconds, result = _proof(name, LATTICES.get(name), prove=True)
        model = model_of(_problem(name))
        cells = []
        for settings in SETTINGS.values():
            setting, outcome = _at_its_best(settings, encode(model).edges, model.bits(result.solution))
            if outcome.seconds < math.inf and round(outcome.bound) != result.objective:
                sys.exit(f"{name}: a peer has proven another optimum")
            cells.append(f"{_shown(*outcome, result.objective)} ({setting})")
        row(name, _shown(seconds), *cells)


def _seconds_to(name: str, cut: int, checkout: Checkout, seed: int) -> float:
    run = checkout.ask("run", source=name, time_limit=UNPROVEN_SECONDS, target=cut, seed=seed)
    return min(seconds_to(run["history"], cut), UNPROVEN_SECONDS)


def unproven(other: Path) -> None:
    heading("Graph", "Cut", "This checkout", "The other", "Ratio")
    both = Checkout(ROOT), Checkout(other)
    for name, (cut, seeds) in UNPROVEN.items():
        times = in_turns(both, partial(_seconds_to, name, cut), range(seeds + 1))
        ours, theirs = (statistics.geometric_mean(seconds[1:]) for seconds in times)  # the first may compile
        row(name, cut, f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}")


def main() -> None:
    parser = parser_for(__doc__, ["tori", "lattices", "untuned", "peers", "unproven"])
    parser.add_argument("--against", type=Path, help="the other checkout, for the part unproven")
    options = parser.parse_args()
    if "unproven" in options.parts and options.against is None:
        parser.error("the part unproven needs --against")
    parts = {
        "tori": tori,
        "lattices": lambda: lattices(LATTICES),
        "untuned": lambda: lattices(dict.fromkeys(UNTUNED)),
        "peers": peers,
        "unproven": lambda: unproven(options.against),
    }
    for part in options.parts:
        parts[part]()
