"""gpu-ddts beside dwave-samplers and OpenJij, each with the same seconds on all cores.

A peer runs one process on each core, and the best process counts. An annealer gets the sweeps that fill
its time, in one read, and the better of two schedules in a trial run: its own default and one fitted to the
graph. Neither the trials nor building its model count. Ours is the median of three seeds.
"""

import math
import statistics
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from gpu_ddts import Problem, Result, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.cli.journal import seconds_to
from scripts.harness.options import parser_for
from scripts.harness.processes import on_each_core
from scripts.peers import dwave, openjij

INSTANCES = ["G22", "G35", "G55", "G63", "G67", "G70", "G81"]
SECONDS = 10.0
TRIAL_SWEEPS = 1000
ATTEMPTS, TOLERANCE = 3, 0.15  # an annealer has no time limit, so it is rerun until its time fits
MAX_TABU_VARIABLES = 10_000  # dwave's tabu keeps several dense matrices of doubles


@cache
def _model(name: str) -> tuple[Problem, Any]:
    problem = load(name)
    return problem, dwave.as_bqm(problem)


def _fitted_betas(problem: Problem) -> tuple[float, float]:
    """The range that suits our own annealer. A spin model's energy steps are twice a cut's."""
    tails, heads, weights = model_of(problem).terms
    squares = np.bincount(np.append(tails, heads), np.tile(weights**2, 2))
    spread = 2 * math.sqrt(np.median(squares[squares > 0]))
    return 1 / (0.42 * spread), 1 / (0.06 * spread)


def _annealed(anneal: Callable[..., dwave.Read], name: str, seed: int) -> tuple[float, float]:
    """Return the cut and the seconds of a read that fills the time, on the better schedule of a trial."""
    problem, bqm = _model(name)
    sweeps = TRIAL_SWEEPS
    trials = {betas: anneal(problem, bqm, sweeps, betas, seed) for betas in (None, _fitted_betas(problem))}
    betas, read = max(trials.items(), key=lambda trial: trial[1].objective)
    for aim in (SECONDS / 5, *[SECONDS] * ATTEMPTS):
        if abs(read.seconds - SECONDS) < TOLERANCE * SECONDS:
            break
        sweeps = int(sweeps * aim / read.seconds)
        read = anneal(problem, bqm, sweeps, betas, seed)
    return read.objective, read.seconds


def _tabu(name: str, seed: int) -> tuple[float, float]:
    problem, bqm = _model(name)
    if problem.variables > MAX_TABU_VARIABLES:
        return -math.inf, 0
    read = dwave.tabu(problem, bqm, SECONDS, seed)
    return read.objective, read.seconds


PEERS: dict[str, Callable[[str, int], tuple[float, float]]] = {
    "dwave annealing": partial(_annealed, dwave.anneal),
    "dwave tabu": _tabu,
    "OpenJij": partial(_annealed, openjij.anneal),
}


def plot(path: str, outcomes: dict[str, tuple[list[Result], list[tuple[float, float]]]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 5.5), layout="constrained")
    panels = figure.subplots(2, len(outcomes) // 2 + 1).ravel()
    for axes, (name, (runs, peers)) in zip(panels, outcomes.items()):
        for run in runs:
            (line,) = axes.step(*zip(*run.history, (SECONDS, run.objective)), "C0", where="post", lw=1)
        line.set_label("gpu-ddts, three seeds")
        for (label, marker), (cut, seconds) in zip(zip(PEERS, ("C1o", "C3s", "C4^")), peers):
            axes.plot(seconds or math.nan, cut, marker, label=label)
        axes.axhline(runs[0].best_known, color="C2", linestyle="--", label="best known", zorder=1)
        axes.set(title=name, xscale="log", xlim=(0.003, 3 * SECONDS), xlabel="seconds")
    for axes in panels[len(outcomes) :]:
        axes.axis("off")
    figure.supylabel("cut")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--plot")
    arguments = parser.parse_args()
    outcomes = {}
    speedups = []
    print(f"| Instance | Best known | {' | '.join(PEERS)} | gpu-ddts | Best peer's cut after | Sooner by |")
    print("|---|" + "--:|" * (4 + len(PEERS)))
    for name in arguments.instances:
        peers = [max(on_each_core(partial(peer, name))) for peer in PEERS.values()]
        runs = [solve(name, time_limit=SECONDS, target="best", seed=seed, device="cpu") for seed in (1, 2, 3)]
        seconds = statistics.median(seconds_to(run.history, max(peers)[0]) for run in runs)
        outcomes[name], ours = (runs, peers), statistics.median(run.objective for run in runs)
        speedups.append(min(SECONDS, max(peers)[1]) / seconds)
        cells = " | ".join(f"{cut} ({took:.0f} s)" if took else "not run" for cut, took in peers)
        print(
            f"| {name} | {runs[0].best_known} | {cells} | {ours} | {seconds:.3f} s | {speedups[-1]:.0f} |",
            flush=True,
        )
    print(f"\nGeometric mean: {math.prod(speedups) ** (1 / len(speedups)):.0f} times sooner")
    if arguments.plot:
        plot(arguments.plot, outcomes)
