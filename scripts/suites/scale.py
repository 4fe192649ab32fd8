"""Large graphs: beside dwave-samplers' annealer on one core each, and whole commands on text files.

The peer gets a schedule that is fitted to the graph, and the sweeps that fill about 10 s, not counting the
time in which it takes in the model. We get its time as our limit, and our time includes presolve.
"""

import json
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from scripts.generators.large_graphs import graph
from scripts.harness.commands import command
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row
from scripts.peers import dwave

EDGES_PER_VERTEX, PEER_SECONDS = 3, 10
GRAPHS = (
    ("random", 20_000, 10),
    ("random", 200_000, 10),
    ("random", 1_000_000, 6),
    ("regular", 100_000, 3),
    ("regular", 300_000, 5),
    ("hub", 200_000, 8),
    ("lattice", 250_000, 4),
    ("lattice", 125_000, 6),
    ("real", 100_000, 8),
)


def _peer(problem: Problem) -> tuple[float, float]:
    """Return its cut and its seconds."""
    size = problem.variables
    spread = np.sqrt(2 * (model_of(problem).terms.weights ** 2).sum() / size)
    betas = 1 / (0.85 * spread), 1 / (0.12 * spread)
    anneal = partial(dwave.anneal, problem, dwave.as_bqm(problem), betas=betas, seed=1)
    overhead = anneal(1).seconds
    trial = 40_000_000 // size
    read = anneal(int(trial * PEER_SECONDS / (anneal(trial).seconds - overhead)))
    return read.objective, read.seconds - overhead


def beside_the_peer() -> None:
    heading("Graph", "Vertices", "Mean degree", "dwave annealing", "That cut after", "Sooner by")
    ratios = []
    for family, size, degree in GRAPHS:
        problem = graph(family, size, degree)
        cut, seconds = _peer(problem)
        runs = [
            solve(problem, time_limit=seconds, target=cut, threads=1, starts=64, seed=s, device="cpu")
            for s in (1, 2, 3)
        ]
        ours = statistics.median(run.time_to_best if run.objective >= cut else np.inf for run in runs)
        ratios.append(seconds / ours)
        row(
            family, f"{size:,}", degree, f"{cut:.0f} in {seconds:.1f} s", f"{ours:.2f} s", f"{ratios[-1]:.1f}"
        )
    print(f"\nGeometric mean: {np.prod(ratios) ** (1 / len(ratios)):.1f} times sooner\n")


def _write(path: Path, size: int) -> None:
    ends = np.sort(np.random.default_rng(size).integers(1, size + 1, (4 * size, 2)))
    keys = np.sort((ends[:, 0] << 32 | ends[:, 1])[ends[:, 0] < ends[:, 1]])
    distinct = keys[np.diff(keys, prepend=0) != 0]
    keys = np.random.default_rng(0).permutation(distinct)[: EDGES_PER_VERTEX * size]
    with path.open("w") as file:
        file.write(f"{size} {len(keys)}\n")
        for part in np.array_split(keys, 100):
            ends = np.column_stack([part >> 32, part & 0xFFFFFFFF])
            file.write("%d %d 1\n" * len(part) % tuple(ends.ravel().tolist()))


def whole_command(size: int, seconds: int) -> None:
    heading("Vertices", "Edges", "Time limit", "First cut after", "Whole command", "Peak memory", "Edges cut")
    # Another process makes the graph, since a child's peak memory counts its parent's.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as pool:
        path, edges = Path(folder, "graph.txt"), EDGES_PER_VERTEX * size
        pool.submit(_write, path, size).result()
        pool.shutdown()
        took, megabytes, output = command(
            "run", str(path), "--time-limit", str(seconds), "--seed", "1", "--json"
        )
    result = json.loads(output)
    first, share = f"{result['history'][0][0]:.2f} s", f"{result['objective'] / edges:.2%}"
    row(f"{size:,}", f"{edges:,}", f"{seconds} s", first, f"{took:.0f} s", f"{megabytes:.0f} MB", share)


BENCHMARKS = {  # the peer is last, for the sake of the peak memory
    "million": lambda: whole_command(1_000_000, 10),
    "ten-million": lambda: whole_command(10_000_000, 30),
    "peer": beside_the_peer,
}


def main() -> None:
    for chosen in parser_for(__doc__, BENCHMARKS).parse_args().parts:
        BENCHMARKS[chosen]()
