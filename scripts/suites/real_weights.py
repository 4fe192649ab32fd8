"""Sparse problems with real weights, beside another checkout, such as a release, and beside peers.

two-cores: the other checkout runs for 5 s with each of five seeds, and its median value is the target. Each
           side's time is the median of its five to that value, and a miss counts as 5 s.
one-core:  the same, with each process pinned to one core. Each of two cores takes half of the problems.
untuned:   the same on two cores, for families that were drawn up after the search was tuned.
peers:     dwave-samplers and OpenJij get 10 s on each core, in one read on the best of nine schedules in a
           trial. The better one's value is our target.
million:   Gaussian weights on a million vertices, with 10 s. Each run has a process of its own.
"""

import itertools
import os
import statistics
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from scripts.generators import real_weights
from scripts.generators.large_graphs import graph
from scripts.harness.checkout import ROOT, Checkout
from scripts.harness.options import parser_for
from scripts.harness.processes import on_each_core
from scripts.harness.public_sets import data_folder
from scripts.harness.races import SEEDS, Race, print_races, race, relaxed, seconds_to
from scripts.harness.tables import heading, row
from scripts.peers import dwave, openjij

SECONDS = 5
LONG_SECONDS = 10

PEER_PROBLEMS = ("torusg3-15", "ea2-100-1", "ea3-16-1", "pegasus-16-1", "gsetg-G55-1", "knn2-5000-1")
PEER_HOT = (0.8, 1.1, 1.5)  # temperatures, in units of the median norm of a spin's couplings
PEER_COLD = (0.04, 0.09, 0.18)
TRIAL_SECONDS = 0.3


def _saved(problem: Problem, path: Path) -> str:
    """Write an Ising problem in the form that a checkout's worker reads."""
    tails, heads, weights = model_of(problem).terms
    np.savez(path, size=problem.variables, tails=tails, heads=heads, weights=weights)
    return str(path)


def _race(
    name: str, problem: Problem, sides: Sequence[Callable[[], Checkout]], seconds: int, threads: int
) -> Race:
    with tempfile.TemporaryDirectory() as folder:
        source = _saved(problem, Path(folder, f"{name}.npz"))
        return race(name, sides, seconds, -1, seconds == LONG_SECONDS, source=source, threads=threads)


def _print_races(races: Iterable[Race]) -> None:
    print_races(races, f"The other's value after {SECONDS} s")


def _races(names: Iterable[str], options: Any, core: int | None = None) -> Iterable[Race]:
    """On both cores, or pinned to one."""
    sides = [cache(partial(Checkout, folder, core)) for folder in (ROOT, options.against)]
    for name in names:
        yield _race(name, real_weights.named(name, options.data), sides, SECONDS, 2 if core is None else 1)


def one_core(options: Any) -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    shares = [real_weights.TUNED[first :: len(cores)] for first in range(len(cores))]
    with ThreadPoolExecutor(len(cores)) as executor:
        done = executor.map(lambda names, core: list(_races(names, options, core)), shares, cores)
        races = {outcome.name: outcome for outcome in itertools.chain(*done)}
    _print_races(races[name] for name in real_weights.TUNED)


def two_cores(options: Any) -> None:
    _print_races(_races(real_weights.TUNED, options))


def untuned(options: Any) -> None:
    _print_races(_races(real_weights.UNTUNED, options))


def _as_ising(cut_problem: Problem) -> Problem:
    tails, heads, weights = model_of(cut_problem).terms
    return Problem.ising(None, sparse.coo_array((weights, (tails, heads)), (cut_problem.variables,) * 2))


def million(options: Any) -> None:
    heading(
        "Problem", "The other's time", "This checkout's", "Sooner by", "Its peak memory", "This checkout's"
    )
    sides = [partial(Checkout, folder) for folder in (ROOT, options.against)]
    problems = {
        "Random, degree 6": lambda: _as_ising(graph("real", 1_000_000, 6)),
        "Cube": lambda: real_weights.named("ea3-100-1"),
    }
    for name, make in problems.items():
        outcome = _race(name, make(), sides, LONG_SECONDS, 2)
        times = f"{outcome.their_seconds:.1f} s", f"{outcome.our_seconds:.1f} s", f"{outcome.sooner_by:.1f}"
        row(name, *times, f"{outcome.their_megabytes:.0f} MB", f"{outcome.our_megabytes:.0f} MB")


def _peer_read(anneal: Callable[..., dwave.Read], name: str, data: Path, seed: int) -> tuple[float, float]:
    """Return the energy and the seconds of a read that fills the time, on the best schedule of a trial."""
    problem = real_weights.named(name, data)
    tails, heads, weights = model_of(problem).terms
    squares = np.bincount(np.append(tails, heads), np.tile(weights**2 * (tails != heads), 2))
    norm = np.sqrt(np.median(squares))
    read = partial(anneal, problem, dwave.as_bqm(problem), seed=seed)
    schedules = [(1 / (hot * norm), 1 / (cold * norm)) for hot in PEER_HOT for cold in PEER_COLD]
    overhead = read(1, schedules[0]).seconds
    sweeps = int(1000 * TRIAL_SECONDS / (read(1000, schedules[4]).seconds - overhead))
    trials = {betas: read(sweeps, betas) for betas in schedules}
    betas = min(trials, key=lambda tried: trials[tried].objective)
    last = read(int(sweeps * LONG_SECONDS / (trials[betas].seconds - overhead)), betas)
    return last.objective, last.seconds


def peers(options: Any) -> None:
    heading("Problem", "dwave annealing", "OpenJij", "The better value after", "Sooner by")
    ratios = []
    for name in PEER_PROBLEMS:
        annealers = dwave.anneal, openjij.anneal
        reads = [min(on_each_core(partial(_peer_read, anneal, name, options.data))) for anneal in annealers]
        value, their_seconds = min(reads)
        problem = real_weights.named(name, options.data)
        limits = {"time_limit": LONG_SECONDS, "target": relaxed(value, -1), "device": "cpu"}
        histories = [solve(problem, seed=seed, **limits).history for seed in SEEDS]  # type: ignore[arg-type]
        seconds = statistics.median(seconds_to(history, value, -1, LONG_SECONDS) for history in histories)
        ratios.append(min(their_seconds, LONG_SECONDS) / seconds)
        cells = (f"{energy:.2f} ({took:.0f} s)" for energy, took in reads)
        row(name, *cells, f"{seconds:.3f} s", f"{ratios[-1]:.0f}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.0f}\n")


PARTS = {"one-core": one_core, "two-cores": two_cores, "untuned": untuned, "peers": peers, "million": million}


def main() -> None:
    parser = parser_for(__doc__, PARTS)
    parser.add_argument("--against", type=Path, default=ROOT, help="the folder of the other checkout")
    parser.add_argument(
        "--data", type=data_folder, required=True, help="the folder that `bench.py data` describes"
    )
    options = parser.parse_args()
    for part in options.parts:
        PARTS[part](options)
