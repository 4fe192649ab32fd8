"""Dense problems on two cores, beside another checkout, such as a release, and beside peers.

Every time is on the run's own clock, which counts the set-up, and is the median of five seeds.

families:   the other checkout runs for 5 s, and its median value is the target. A miss counts as 5 s.
untuned:    the same, for families that were drawn up after the search was tuned.
low-rank:   the same, for a support vector machine.
k2000:      the time to K2000's record for ten seeds, and then that race on its three siblings.
palubeckis: the time to each record. A miss counts as 60 s, or for the other checkout as --their-seconds.
peers:      each peer gets 10 s on both cores, with the best of several settings in a trial. The best of their
            values is our target. simulated-bifurcation needs PyTorch, so it has a Python of its own.
large:      from an array of 10,000 by 10,000 doubles, the first solution and the memory beyond the array.
read:       one read of a real dimod model of 1,400 variables, beside TabuSampler.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import dimod
import numpy as np

from gpu_ddts import solve
from gpu_ddts.dimod import DDTSSampler
from gpu_ddts.instances.catalogue import entries, suites
from scripts.generators import dense
from scripts.harness.checkout import ROOT, Checkout
from scripts.harness.options import parser_for
from scripts.harness.processes import on_each_core
from scripts.harness.races import SEEDS, Race, print_races, race, relaxed, seconds_to
from scripts.harness.tables import heading, row
from scripts.harness.turns import in_turns
from scripts.peers import bifurcation, dwave

SECONDS = 5
LONG_SECONDS = 10
RECORD_SECONDS = 60
TARGET = f"The other's value after {SECONDS} s"

PEER_PROBLEMS = ("wk_2000_1", "sk_2000_1", "gnp_3000_0.1_1", "student_2000_7", "hubs_3000_7", "rbm_3000_9")
PEER_HOT = (0.5, 0.9)  # temperatures, in units of the median norm of a spin's couplings
PEER_COLD = (0.1, 0.2)
TRIAL_SECONDS = 0.5
LARGE_SIZE = 10_000
READ_SIZE = 1400


def _sides(options: Any) -> list[Any]:
    return [cache(partial(Checkout, folder)) for folder in (ROOT, options.against)]


def _races(names: Iterable[str], options: Any) -> Iterator[Race]:
    sides = _sides(options)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            source = name
            if name not in entries():
                source = str(Path(folder, f"{name}.npz"))
                np.savez(source, **dense.named(name)._asdict())
            yield race(name, sides, SECONDS, sign=1, to_the_end=False, source=source)


def families(options: Any) -> None:
    print_races(_races(dense.TUNED, options), TARGET)


def untuned(options: Any) -> None:
    print_races(_races(dense.UNTUNED, options), TARGET)


def low_rank(options: Any) -> None:
    print_races(_races([dense.LOW_RANK], options), TARGET)


def k2000(options: Any) -> None:
    results = [solve("K2000", target="best", time_limit=LONG_SECONDS, seed=seed) for seed in range(1, 11)]
    times = sorted(round(result.time_to_best, 2) for result in results if result.stop_reason == "target")
    print(f"K2000's record within {LONG_SECONDS} s: {len(times)} of 10 seeds, after {times} s\n")
    print_races(_races([f"wk_2000_{seed}" for seed in (2, 3, 4)], options), TARGET)


def _median_seconds(side: Checkout, name: str, record: int, most: float) -> float:
    """A run ends as soon as it can no longer change the median, and none begins once most have missed."""
    middle = len(SEEDS) // 2
    side.ask("run", source=name, time_limit=0.3)
    times: list[float] = []
    for seed in SEEDS:
        if times.count(most) <= middle:
            limit = sorted(times)[middle] if len(times) > middle else most
            history = side.ask("run", source=name, time_limit=limit, target=record, seed=seed)["history"]
            times.append(seconds_to(history, record, 1, most) if history[-1][1] >= record else limit)
    return most if len(times) < len(SEEDS) else sorted(times)[middle]


def palubeckis(options: Any) -> None:
    ours, theirs = (side() for side in _sides(options))
    records = {name: entries()[name].best_known for name in suites()["palubeckis"]}
    races = (
        Race(
            name,
            record,
            _median_seconds(theirs, name, record, options.their_seconds),
            _median_seconds(ours, name, record, RECORD_SECONDS),
        )
        for name, record in records.items()
    )
    print_races(races, "Record")


def _as_spins(stated: dense.Dense) -> tuple[Any, Any]:
    """Return the symmetric J and the h of an energy s'Js/2 + h's that is least at the problem's maximum."""
    couplings = (stated.matrix + stated.matrix.T) * (1.0 if stated.kind == "maxcut" else -1.0)
    fields = couplings.sum(axis=1) * (stated.kind == "qubo")
    np.fill_diagonal(couplings, 0)
    return couplings, fields


def _dwave_values(name: str, seed: int) -> tuple[float, float]:
    """Return the objectives of an anneal that fills the time, on the best schedule, and of tabu search."""
    stated = dense.named(name)
    couplings, fields = _as_spins(stated)
    bqm = dimod.BQM(fields, np.triu(couplings), 0, "SPIN")
    problem = stated.problem()
    norm = np.median(np.linalg.norm(couplings, axis=1))
    read = partial(dwave.anneal, problem, bqm, seed=seed)
    schedules = [(1 / (hot * norm), 1 / (cold * norm)) for hot in PEER_HOT for cold in PEER_COLD]
    sweeps = int(100 * TRIAL_SECONDS / read(100, schedules[-1]).sampling_seconds)
    trials = {betas: read(sweeps, betas) for betas in schedules}
    betas = max(trials, key=lambda tried: trials[tried].objective)
    annealed = read(int(sweeps * LONG_SECONDS / trials[betas].sampling_seconds), betas)
    return annealed.objective, dwave.tabu(problem, bqm, LONG_SECONDS, seed).objective


def _bifurcation_value(stated: dense.Dense, python: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        couplings, fields = _as_spins(stated)
        np.savez(path := Path(folder, "problem.npz"), couplings=couplings, fields=fields)
        command = [python, "-P", bifurcation.__file__, str(path), str(LONG_SECONDS)]
        answer = json.loads(subprocess.check_output(command))
    print(f"simulated-bifurcation: {answer['settings']} for {answer['seconds']:.1f} s", file=sys.stderr)
    spins = np.array(answer["spins"])
    return stated.problem().evaluate(spins if stated.kind == "ising" else spins > 0)


def peers(options: Any) -> None:
    heading(
        "Problem", "dwave annealing", "dwave tabu", "simulated-bifurcation", "The best after", "Sooner by"
    )
    ratios = []
    for name in PEER_PROBLEMS:
        stated = dense.named(name)
        values = [*np.max(on_each_core(partial(_dwave_values, name)), axis=0).tolist()]
        values.append(_bifurcation_value(stated, options.torch_python))
        run = partial(solve, stated.problem(), time_limit=LONG_SECONDS, target=relaxed(max(values), 1))
        times = [seconds_to(run(seed=seed).history, max(values), 1, LONG_SECONDS) for seed in SEEDS]
        ratios.append(LONG_SECONDS / statistics.median(times))
        row(
            name,
            *(f"{value:.2f}" for value in values),
            f"{statistics.median(times):.3f} s",
            f"{ratios[-1]:.0f}",
        )
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.0f}\n")


def large(options: Any) -> None:
    heading("Array", "First solution, from the array", "Memory beyond the array")
    Checkout(ROOT).ask("from_array", size=1000, is_symmetric=False)  # which compiles what it needs
    for name, is_symmetric in (("Symmetric", True), ("Two triangles that differ", False)):
        runs = [Checkout(ROOT).ask("from_array", size=LARGE_SIZE, is_symmetric=is_symmetric) for _ in SEEDS]
        seconds, megabytes = map(statistics.median, zip(*runs))
        row(name, f"{seconds:.2f} s", f"{megabytes * 2**20 / 1e9:.2f} GB")
    print()


def _read_seconds(bqm: Any, sampler: Any, seed: int) -> float:
    began = time.perf_counter()
    sampler.sample(bqm, seed=seed)
    return time.perf_counter() - began


def read(options: Any) -> None:
    heading("Variables", "DDTSSampler", "TabuSampler")
    weights = np.random.default_rng(0).standard_normal((READ_SIZE, READ_SIZE))
    for vartype in ("BINARY", "SPIN"):
        bqm = dimod.BQM(weights.diagonal().copy(), np.triu(weights, 1), 0, vartype)
        samplers = DDTSSampler(), dwave.tabu_sampler()
        times = in_turns(samplers, partial(_read_seconds, bqm), [0, *SEEDS])
        row(vartype, *(f"{1000 * statistics.median(side[1:]):.0f} ms" for side in times))
    print()


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (families, untuned, low_rank, k2000, palubeckis, peers, large, read)
}


def main() -> None:
    parser = parser_for(__doc__, PARTS)
    parser.add_argument("--against", type=Path, default=ROOT, help="the folder of the other checkout")
    parser.add_argument("--torch-python", default=sys.executable, help="a Python with simulated-bifurcation")
    parser.add_argument(
        "--their-seconds", type=float, default=RECORD_SECONDS, help="fewer understate our lead"
    )
    options = parser.parse_args()
    for part in options.parts:
        PARTS[part](options)
