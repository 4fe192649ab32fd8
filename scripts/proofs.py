"""Proofs of optimality. Each time is that of a whole call to `solve`, in a process that has made one before.

python scripts/proofs.py --data FOLDER [own] [peers] [reach] [records]

own:     the median and the slowest of five graphs of each family, with no options. g05_60 gets `prove`.
peers:   the same beside three exact solvers. Each gets its best setting on the family's first graph, for
         10 s. If none proves that one, the other four get 1 s.
reach:   larger graphs and real weights, likewise.
records: every problem of FOLDER/records.csv for 2 s, with no target. A proof must agree with the table.
"""

import argparse
import csv
import math
import re
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import exact_peers
import networkx as nx
import numpy as np
from hard_sets import heading, row
from known_optima import listed

from gpu_ddts import Problem, Result, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.edges import cut_weight
from gpu_ddts.presolve.graphs.encoding import encode

SEEDS = range(5)
PEER_SECONDS, RECORD_SECONDS = 10, 2
Family = Callable[[int], Problem]


def half_dense(size: int, seed: int) -> Problem:
    return Problem.maxcut(nx.gnp_random_graph(size, 0.5, seed))


def cubic(size: int, seed: int) -> Problem:
    return Problem.maxcut(nx.random_regular_graph(3, size, seed))


def spin_glass(graph: nx.Graph, seed: int, has_fields: bool = True, is_real: bool = False) -> Problem:
    graph, random = nx.convert_node_labels_to_integers(graph, ordering="sorted"), np.random.default_rng(seed)
    draw: Callable[[int], Any] = random.standard_normal if is_real else partial(random.choice, [-1, 1])
    return Problem.ising(draw(len(graph)) * has_fields, dict(zip(graph.edges, draw(len(graph.edges)))))


def complete(size: int, seed: int, is_real: bool = False) -> Problem:
    return spin_glass(nx.complete_graph(size), seed, False, is_real)


def heavy_hex(size: int, width: int) -> nx.Graph:
    """As IBM lays it out: lines of qubits, joined through one more at every fourth. The first `size`."""
    graph = nx.Graph()
    for line in range(0, 2 * size // width, 2):
        nx.add_path(graph, [(line, column) for column in range(width)])
        for column in range(line % 4, width, 4):
            nx.add_path(graph, [(line + step, column) for step in range(3)])
    return graph.subgraph(sorted(graph)[:size])


def families(folder: Path) -> dict[str, Family]:
    return {
        "G(n, 1/2), 50": partial(half_dense, 50),
        "Complete ±1, 50": partial(complete, 50),
        "3-regular, 120": partial(cubic, 120),
        "Grid with fields, 15 by 15": partial(spin_glass, nx.grid_2d_graph(15, 15)),
        "Heavy-hex with fields, 1,000": partial(spin_glass, heavy_hex(1000, 43)),
        "G(n, 1/2), 30": partial(half_dense, 30),
        "Complete ±1, 30": partial(complete, 30),
        "3-regular, 30": partial(cubic, 30),
        "Grid with fields, 5 by 6": partial(spin_glass, nx.grid_2d_graph(5, 6)),
        "Heavy-hex with fields, 30": partial(spin_glass, heavy_hex(30, 9)),
        "g05_60": lambda seed: load(folder / "biqmac" / "rudy" / f"g05_60.{seed}"),
    }


def larger_families(folder: Path) -> dict[str, Family]:
    rudy = folder / "biqmac" / "rudy"
    return {
        "g05_80": lambda seed: load(rudy / f"g05_80.{seed}"),
        "g05_100": lambda seed: load(rudy / f"g05_100.{seed}"),
        "Complete Gaussian, 50": partial(complete, 50, is_real=True),
        "Complete Gaussian, 80": partial(complete, 80, is_real=True),
        "3-regular, 180": partial(cubic, 180),
        "Grid with fields, 20 by 20": partial(spin_glass, nx.grid_2d_graph(20, 20)),
        "Gaussian grid with fields, 15 by 15": partial(spin_glass, nx.grid_2d_graph(15, 15), is_real=True),
        "Gaussian heavy-hex with fields, 1,000": partial(spin_glass, heavy_hex(1000, 43), is_real=True),
    }


def _proof(problem: Problem, options: dict[str, Any]) -> tuple[float, Problem, Result]:
    began, result = time.perf_counter(), solve(problem, **options)
    return time.perf_counter() - began if result.optimal else math.inf, problem, result


def _proofs(name: str, family: Family) -> list[tuple[float, Problem, Result]]:
    options: dict[str, Any] = {"prove": True, "time_limit": 60} if name.startswith("g05") else {}
    solve(family(0), **{**options, "time_limit": 1})
    timed = []
    for seed in SEEDS:
        calls = [_proof(family(seed), options)]
        if calls[0][0] < exact_peers.REPEATED_SECONDS:
            calls = [
                _proof(problem, options) for problem in [family(seed) for _ in range(exact_peers.REPEATS)]
            ]
        timed.append(sorted(calls, key=lambda own: own[0])[len(calls) // 2])
    return timed


def _shown(seconds: float) -> str:
    return (
        "none" if seconds == math.inf else f"{seconds:.1f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"
    )


def own(chosen: dict[str, Family]) -> None:
    heading("Graphs", "Median", "Slowest")
    for name, family in chosen.items():
        times = [seconds for seconds, *_ in _proofs(name, family)]
        row(name, _shown(statistics.median(times)), _shown(max(times)))


def peers(chosen: dict[str, Family]) -> None:
    heading("Graphs", "gpu-ddts", *exact_peers.SETTINGS, "First on")
    for name, family in chosen.items():
        timed = _proofs(name, family)
        graphs = [encode(model_of(problem)).edges for _, problem, _ in timed]
        columns = []
        for settings in exact_peers.SETTINGS.values():
            firsts = [exact_peers.outcome(setting, graphs[0], PEER_SECONDS) for setting in settings]
            best = min(range(len(settings)), key=lambda at: firsts[at][0])
            seconds = PEER_SECONDS if firsts[best][1] is not None else 1
            outcomes = [
                firsts[best],
                *(exact_peers.outcome(settings[best], g, seconds) for g in graphs[1:]),
            ]
            for edges, (_, problem, result), (_, cut) in zip(graphs, timed, outcomes):
                side = np.append(model_of(problem).bits(result.solution), np.uint8(0))
                if cut not in (None, cut_weight(edges, side)):
                    sys.exit(f"{name}: a peer has proven another optimum")
            columns.append([taken for taken, _ in outcomes])
        columns.insert(0, [taken for taken, *_ in _proofs(name, family)])  # just after the closest rival
        wins = sum(ours < min(others) for ours, *others in zip(*columns))
        row(name, *(_shown(statistics.median(times)) for times in columns), f"{wins} of {len(SEEDS)}")


def records(folder: Path) -> None:
    counts, proven = Counter[str](), Counter[str]()
    table: list[dict[str, Any]] = list(csv.DictReader((folder / "records.csv").read_text().splitlines()))
    for record in table:
        problem, known, slack = listed(folder, record)
        result, model = solve(problem, time_limit=RECORD_SECONDS), model_of(problem)
        group = "/".join(Path(record["file"]).parent.parts[:2])
        excess = model.sign * (result.objective - known)
        if (result.optimal and excess < -slack) or (record["proven_optimal"] == "yes" and excess > slack):
            sys.exit(f"{record['file']}: {result.objective}, {result.stop_reason}, but the table has {known}")
        counts[group] += 1
        proven[group] += result.optimal
        print(record["file"], problem.variables, result.stop_reason, f"{result.elapsed:.3f}", file=sys.stderr)
    heading("Set", "Proven")
    for group, count in counts.items():
        row(group, f"{proven[group]} of {count}")
    row("All", f"{proven.total()} of {counts.total()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--only", default="", help="a regular expression that a family's name must match")
    parser.add_argument("parts", nargs="*", default=["own", "peers", "reach", "records"])
    options = parser.parse_args()
    chosen = {name: own for name, own in families(options.data).items() if re.search(options.only, name)}
    parts: dict[str, Callable[[], None]] = {
        "own": lambda: own(chosen),
        "peers": lambda: peers(chosen),
        "reach": lambda: own(larger_families(options.data)),
        "records": lambda: records(options.data),
    }
    for part in options.parts:
        parts[part]()


if __name__ == "__main__":
    main()
