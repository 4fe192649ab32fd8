"""Kernel rates, scaling, overrun, memory and start-up.

For AVX2 alone on a CPU that has AVX-512, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx2.
"""

import json
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from cpu_reference.plain import tabu as plain_tabu
from cpu_reference.sliced.population import anneal, first_choices
from cpu_reference.support.rules import REPLICAS
from cpu_reference.tabu import search
from gpu_ddts import load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.backends.contract import HostBatch
from gpu_ddts.backends.inputs import KernelInput
from gpu_ddts.backends.tabu.cpu import Runner
from gpu_ddts.presolve.graphs.adjacency import Pinned
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.search.plans.rules import populations, published_tenure, set_tenure, trajectories
from gpu_ddts.search.plans.temperatures import COLD, kernel_input, place
from scripts.harness.commands import command
from scripts.harness.options import parser_for
from scripts.peers import dwave

REPEATS = 7
GO = np.zeros(1, np.uint8)
Work = Callable[[], float]


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def compare(what: str, first: Work, second: Work, unit: str) -> None:
    """Each returns how much it did. They take turns, so that a busy machine slows both alike."""
    rates = []
    for work in (first, second) * (REPEATS + 1):
        began = time.perf_counter()
        rates.append(work() / (time.perf_counter() - began))
    ours, theirs = np.reshape(rates, (-1, 2))[1:].T
    figures = f"{np.median(ours) / 1e6:,.2f} against {np.median(theirs) / 1e6:,.2f} million {unit}/s"
    report(what, f"{np.median(ours / theirs):.2f} times: {figures}")


def unreduced(name: str) -> KernelInput:
    edges = encode(model_of(load(name))).edges
    return kernel_input(Pinned(edges, edges.size).graph, ["sliced", "tabu"])


def tabu_moves(name: str, moves: int, plain: bool = False) -> Work:
    inputs, random = unreduced(name), np.random.default_rng(0)
    graph, rules = inputs.graph, trajectories(random, 1, moves, moves)
    set_tenure(rules, graph.size, *published_tenure(graph.size))
    batch, gains = HostBatch(1, graph.size), Runner(inputs, GO, 1).structure()
    work = search.workspace(graph.size)
    results = search.Results(batch.sides, batch.frequency, batch.scores, batch.moves)

    def run() -> float:
        batch.sides[:] = random.integers(2, size=graph.size)
        if plain:
            plain_tabu.tabu_search(graph, rules[0], batch.sides[0], batch.frequency[0])
        else:
            search.search_each(graph, gains, work, rules, results, GO)
        return moves

    return run


def bench_tabu() -> None:
    tuned, plain = tabu_moves("G70", 4_000_000), tabu_moves("G70", 20_000, plain=True)
    compare("Tuned tabu kernel against the plain one, unreduced G70", tuned, plain, "moves")
    large, small = tabu_moves("G81", 3_000_000), tabu_moves("G11", 3_000_000)
    compare("Tuned tabu kernel, G81 against G11", large, small, "moves")


def bench_anneal() -> None:
    problem = load("G55")
    bqm = dwave.as_bqm(problem)
    inputs = unreduced("G55")
    random = np.random.default_rng(0)
    sweeps = 4000
    layout, size, (rules, schedule) = (
        inputs.layout("sliced"),
        inputs.graph.size,
        populations(random, 1, sweeps, 1),
    )
    schedule["first"], schedule["last"] = place(0.42), place(COLD)

    def ours() -> float:
        choices = first_choices(rules[0], np.zeros((0, size), np.uint8), size)
        anneal(layout, schedule[0], choices, np.empty((1, size), np.uint8), GO)
        return REPLICAS * size * int(schedule["sweeps"][0])

    def theirs() -> float:
        dwave.anneal(problem, bqm, sweeps, None)
        return size * sweeps

    compare("Annealing against dwave-samplers, one core, unreduced G55", ours, theirs, "updates")


def bench_threads() -> None:
    problem = load("G70")

    def work(threads: int, unit: str, **options: Any) -> Work:
        return lambda: getattr(solve(problem, threads=threads, device="cpu", seed=1, **options), unit)

    for label, unit, options in (
        ("the main job", "sweeps", {"starts": 1024, "rounds": 6}),
        ("`--strategy paper` on G70", "moves", {"strategy": "paper", "starts": 64, "rounds": 1}),
    ):
        two, one = work(2, unit, **options), work(1, unit, **options)
        compare(f"Two threads against one, {label}", two, one, unit)


def bench_limits() -> None:
    overruns, memory = [], []
    for name, strategy in (("G81", "auto"), ("G81", "paper"), ("G63", "auto"), ("p3000.1", "auto")):
        for limit in (0.5, 2, 8):
            options = ("--starts", "1024", "--strategy", strategy, "--time-limit", str(limit), "--json")
            _, megabytes, output = command("run", name, *options)
            overruns.append(json.loads(output)["elapsed"] - limit)
            memory += [megabytes] * (name == "G81")
    worst = f"{max(overruns):.2f} s"
    report("Worst overrun of a time limit, 1024 starts, G63, G81, p3000.1", worst)
    report("Peak memory, G81 with 1024 starts", f"{max(memory):.0f} MB")
    delays = [command("run", "G81", "--starts", "1024", interrupt_after=after)[0] for after in (2, 3, 4)]
    report("From Ctrl-C to exit, G81 with 1024 starts", f"{max(delays):.2f} s")


def bench_startup() -> None:
    for arguments in (("run", "G1", "--time-limit", "0.1"), ("--help",)):
        seconds = statistics.median(command(*arguments)[0] for _ in range(REPEATS))
        report(f"`{' '.join(arguments)}`, warm cache", f"{seconds:.2f} s")


BENCHMARKS = {
    "limits": bench_limits,  # first: a child's peak memory counts its parent's at the time of the fork
    "startup": bench_startup,
    "tabu": bench_tabu,
    "anneal": bench_anneal,
    "threads": bench_threads,
}


def main() -> None:
    parts = parser_for(__doc__, BENCHMARKS).parse_args().parts
    print("| What | Measured |\n|---|---|")
    for chosen in parts:
        BENCHMARKS[chosen]()
