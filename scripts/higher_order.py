"""Terms above degree 2, beside OpenJij and CP-SAT on the same cores. Times are medians over the seeds.

    python -m scripts.higher_order --data FOLDER

FOLDER has hard.csv and higher-order/. The first table has the time to the value that OpenJij has after 2 s, for
both. The second has the time to each listed value and to its proof, and the third CP-SAT's on the clauses.
"""

import json
import math
import re
import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.core.options import Options, usable_cores
from gpu_ddts.core.polynomial import PolynomialModel
from gpu_ddts.presolve.formulations.presolved import Presolved
from gpu_ddts.search.plans.polynomial_schedules import Landscape
from scripts import polynomial_models as models
from scripts import polynomial_peers as peers
from scripts.hard_sets import heading, parser_for, records, row

LABS = {30: 59, 40: 108}  # the optima, by Mertens (1996)
SIZES = (100, 1000, 10_000, 100_000)
CP_SAT_SECONDS = 10


class Case(NamedTuple):
    name: str
    problem: Problem
    listed: float | None = None


def _of_clauses(clauses: models.Clauses) -> Problem:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "generated.wcnf")).write_text(models.wcnf(clauses))
        return load(path)


def _generators(untuned: bool) -> dict[str, Callable[[np.random.Generator, int], Problem]]:
    def spins(generate: Callable[..., models.Table]) -> Any:
        return lambda random, size: Problem.from_polynomial(generate(random, size), "spin")

    if untuned:
        return {
            "4-spin glass": spins(partial(models.spin_glass, degree=4, density=3)),
            "cubic in bits": lambda random, size: Problem.from_polynomial(
                models.spin_glass(random, size, 3, 8), "binary"
            ),
            "wide weights": spins(models.with_wide_weights),
            "Max-5-SAT": lambda random, size: _of_clauses(models.max_sat(random, size, 5, 30)),
        }
    return {
        "3-spin glass": spins(models.spin_glass),
        "XORSAT": spins(models.xorsat),
        "Max-3-SAT": lambda random, size: _of_clauses(models.max_sat(random, size)),
    }


def cases(options: Any) -> Iterator[Case]:
    for record in () if options.untuned else records(options, "^higher-order/"):
        kind: Any = None if record.path.suffix == ".cnf" else "ising"
        yield Case(record.name, load(record.path, kind=kind), record.best_known)
    for length, optimum in () if options.untuned else LABS.items():
        if re.search(options.only, name := f"LABS {length}"):
            yield Case(name, Problem.from_polynomial(models.labs(length), "spin"), optimum)
    for family, generate in _generators(options.untuned).items():
        for size in (200, 5000) if options.untuned else SIZES:
            if re.search(options.only, name := f"{family} {size:,}"):
                yield Case(name, generate(np.random.default_rng(size), size))


def _terms(problem: Problem) -> Iterator[tuple[Any, list[int]]]:
    """Each one's weight and literals."""
    assert isinstance(model := model_of(problem), PolynomialModel)
    offsets, literals, weights = (own.tolist() for own in model.products[:3])
    return ((weight, literals[begin:end]) for weight, begin, end in zip(weights, offsets, offsets[1:]))


def _clauses(problem: Problem) -> models.Clauses:
    """Of a problem in bits. A clause is broken where its term holds."""
    return [
        (weight, tuple((at // 2 + 1) * (2 * (at & 1) - 1) for at in own)) for weight, own in _terms(problem)
    ]


def _peers(case: Case, seeds: int) -> dict[str, Any]:
    """OpenJij gets a problem in bits in both its forms."""
    encoded = Presolved(model_of(case.problem), Options()).polynomial
    landscape, found = Landscape(encoded, 0), {}
    if case.problem.kind == "ising":
        tables = {"SPIN": {tuple(at // 2 for at in own): weight for weight, own in _terms(case.problem)}}
    else:
        tables = {vartype: models.expanded(_clauses(case.problem), vartype) for vartype in ("SPIN", "BINARY")}
        if "SAT" in case.name.upper() or case.listed is not None:
            found["cp_sat"] = peers.cp_sat(_clauses(case.problem), usable_cores(), CP_SAT_SECONDS)
    loss = landscape.loss / landscape.factor * float(encoded.unit)
    return {**found, "openjij": peers.openjij(tables, loss, usable_cores(), seeds)}


def _seconds_to(problem: Problem, value: float, limit: float, seeds: int) -> float:
    target = value + peers.TOLERANCE * (1 + abs(value))
    runs = [
        solve(problem, target=target, time_limit=limit, seed=seed, device="cpu") for seed in range(seeds + 1)
    ]
    return statistics.median(own.time_to_best if own.objective <= target else math.inf for own in runs[1:])


def _full_runs(problem: Problem, limit: float, seeds: int) -> tuple[float, float]:
    """The value, and the time to a proof."""
    runs = [solve(problem, time_limit=limit, seed=seed, device="cpu") for seed in range(1, seeds + 1)]
    proofs = (own.elapsed if own.optimal else math.inf for own in runs)
    return statistics.median_high(own.objective for own in runs), statistics.median(proofs)


def _shown(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):g} ms" if seconds < math.inf else "no"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--peers-file", type=Path, help="keeps the peers' figures from one run to the next")
    parser.add_argument("--untuned", action="store_true", help="other families, which set no constant")
    parser.add_argument("--quick", action="store_true", help="leave out our own 2 s value")
    parser.set_defaults(seeds=5)
    options, ratios, listed, exact = parser.parse_args(), [], [], []
    known = (
        json.loads(options.peers_file.read_text())
        if options.peers_file and options.peers_file.exists()
        else {}
    )
    heading("Problem", "OpenJij, 2 s", "Its time to that", "Ours", "Sooner", "Ours, 2 s")
    for case in cases(options):
        name, problem = case[:2]
        value, proof = (
            (math.nan, math.inf) if options.quick else _full_runs(problem, peers.SECONDS, options.seeds)
        )
        if case.listed is not None:
            listed.append(
                (
                    name,
                    case.listed,
                    _shown(_seconds_to(problem, case.listed, 30, options.seeds)),
                    _shown(proof),
                )
            )
        if options.no_peers:
            continue
        known[name] = known.get(name) or _peers(case, options.seeds)
        if options.peers_file:
            options.peers_file.write_text(json.dumps(known))
        theirs = known[name]["openjij"]
        ours = _seconds_to(problem, theirs["value"], 2 * peers.SECONDS, options.seeds)
        ratios += [theirs["seconds"] / ours] * (not name.startswith("LABS"))
        times = _shown(theirs["seconds"]), _shown(ours), f"{theirs['seconds'] / ours:.1f}"
        row(name, f"{theirs['value']:.7g}", *times, f"{value:.7g}")
        if own := known[name].get("cp_sat"):
            found = "none" if own["value"] is None else f"{own['value']} after {own['seconds']:.1f} s"
            exact.append((name, found + ", proven" * own.get("proven", False), f"{value:.7g}"))
    if ratios:
        mean = statistics.geometric_mean(ratios) if min(ratios) else 0
        print(f"\nWithout LABS: {mean:.1f} times sooner in geometric mean, and {min(ratios):.1f} at least\n")
    for names, rows in (
        (("Value", "Reached", "Proven"), listed),
        ((f"CP-SAT, {CP_SAT_SECONDS} s", "Ours, 2 s"), exact),
    ):
        heading("Problem", *names)
        for own in rows:
            row(*own)
        print()


if __name__ == "__main__":
    main()
