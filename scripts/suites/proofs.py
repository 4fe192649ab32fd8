"""Proofs of optimality. Each time is that of a whole call to `solve`, in a process that has made one before.

own:     the median and the slowest of five graphs of each family, with no options. g05_60 gets `prove`.
peers:   the same beside three exact solvers. Each gets its best setting on the family's first graph, for
         10 s. If none proves that one, the other four get 1 s.
reach:   larger graphs and real weights, likewise.
records: every problem of the suite known-optima for 2 s, with no target. A proof must agree with the table.
"""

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

import networkx as nx
import numpy as np

from gpu_ddts import Problem, Result, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.edges import cut_weight
from gpu_ddts.presolve.graphs.encoding import encode
from scripts.generators.small_graphs import Family, complete, cubic, half_dense, heavy_hex, spin_glass
from scripts.harness.options import parser_for
from scripts.harness.public_sets import data_folder, known_values, listed
from scripts.harness.tables import heading, row
from scripts.peers import provers

SEEDS = range(5)
PEER_SECONDS, RECORD_SECONDS = 10, 2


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
        if calls[0][0] < provers.REPEATED_SECONDS:
            calls = [_proof(problem, options) for problem in [family(seed) for _ in range(provers.REPEATS)]]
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
    heading("Graphs", "gpu-ddts", *provers.SETTINGS, "First on")
    for name, family in chosen.items():
        timed = _proofs(name, family)
        graphs = [encode(model_of(problem)).edges for _, problem, _ in timed]
        columns = []
        for settings in provers.SETTINGS.values():
            firsts = [provers.outcome(setting, graphs[0], PEER_SECONDS) for setting in settings]
            best = min(range(len(settings)), key=lambda at: firsts[at][0])
            seconds = PEER_SECONDS if firsts[best][1] is not None else 1
            outcomes = [
                firsts[best],
                *(provers.outcome(settings[best], g, seconds) for g in graphs[1:]),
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
    table: list[dict[str, Any]] = known_values("known")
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
    parser = parser_for(__doc__, ["own", "peers", "reach", "records"])
    parser.add_argument("--data", type=data_folder, required=True)
    parser.add_argument("--only", default="", help="a regular expression that a family's name must match")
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
