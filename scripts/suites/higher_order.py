"""Terms above degree 2, beside OpenJij and CP-SAT on the same cores. Times are medians over the seeds.

The first table has the time to the value that OpenJij has after 2 s of
sampling. "In all" counts from the input for both: a table of terms, or for us a file of clauses. "Sampling"
leaves out the building of both models, but not our presolve and layouts. The second table has the time to
each listed value and to its proof, and the third has CP-SAT's results on the clauses.
"""

import json
import math
import re
import statistics
import tempfile
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.core.options import usable_cores
from scripts.generators import polynomial_models as models
from scripts.harness.internals import presolved
from scripts.harness.public_sets import parser_with_data, records
from scripts.harness.tables import heading, row
from scripts.peers import cp_sat, openjij

LABS = {30: 59, 40: 108}  # the known optima
SIZES, UNTUNED_SIZES = (100, 1000, 10_000, 100_000), (200, 5000)
CP_SAT_SECONDS = 10

# Each generates clauses, or a table in this vartype.
FAMILIES: dict[str, tuple[Callable[..., Any], str | None]] = {
    "3-spin glass": (models.spin_glass, "spin"),
    "XORSAT": (models.xorsat, "spin"),
    "Max-3-SAT": (models.max_sat, None),
}
UNTUNED_FAMILIES: dict[str, tuple[Callable[..., Any], str | None]] = {
    "4-spin glass": (partial(models.spin_glass, degree=4, density=3), "spin"),
    "Cubic in bits": (partial(models.spin_glass, density=8), "binary"),
    "Wide weights": (models.with_wide_weights, "spin"),
    "Max-5-SAT": (partial(models.max_sat, degree=5, density=30), None),
}


class Case(NamedTuple):
    name: str
    build: Callable[[], Problem]
    listed: float | None = None
    has_clauses: bool = False


def _terms(problem: Problem) -> Iterator[tuple[Any, list[int]]]:
    """Each one's weight and literals."""
    model: Any = model_of(problem)
    offsets, literals, weights = (own.tolist() for own in model.products[:3])
    return ((weight, literals[begin:end]) for weight, begin, end in zip(weights, offsets, offsets[1:]))


def _table(problem: Problem) -> models.Table:
    return {tuple(at // 2 for at in own): weight for weight, own in _terms(problem)}


def _clauses(problem: Problem) -> models.Clauses:
    """Of a problem in bits. A clause is broken where its term holds."""
    return [
        (weight, tuple((at // 2 + 1) * (at % 2 * 2 - 1) for at in own)) for weight, own in _terms(problem)
    ]


def cases(options: Any, folder: Path) -> Iterator[Case]:
    for path, name, value in () if options.untuned else records(options, "^higher-order/"):
        if path.suffix == ".cnf":
            yield Case(name, partial(load, path), value, has_clauses=True)
        else:
            yield Case(
                name, partial(Problem.from_polynomial, _table(load(path, kind="ising")), "spin"), value
            )
    for length, optimum in () if options.untuned else LABS.items():
        if re.search(options.only, name := f"LABS {length}"):
            yield Case(name, partial(Problem.from_polynomial, models.labs(length), "spin"), optimum)
    for family, (generate, vartype) in (UNTUNED_FAMILIES if options.untuned else FAMILIES).items():
        for size in UNTUNED_SIZES if options.untuned else SIZES:
            if not re.search(options.only, name := f"{family} {size:,}"):
                continue
            generated = generate(np.random.default_rng(size), size)
            if vartype:
                yield Case(name, partial(Problem.from_polynomial, generated, vartype))
            else:
                (path := folder / "generated.wcnf").write_text(models.wcnf(generated))
                yield Case(name, partial(load, path), has_clauses=True)


def _peers(problem: Problem, has_clauses: bool, seeds: int) -> dict[str, Any]:
    """OpenJij gets a problem in bits in both its forms."""
    encoded, tables, found = presolved(problem).polynomial, {"SPIN": _table(problem)}, {}
    if problem.kind == "qubo":
        tables = {vartype: models.expanded(_clauses(problem), vartype) for vartype in ("SPIN", "BINARY")}
    if has_clauses:
        found["cp_sat"] = cp_sat.on_clauses(_clauses(problem), CP_SAT_SECONDS)
    landscape = encoded.at_level(0)
    loss = landscape.loss / landscape.factor * float(encoded.unit)
    return {**found, "openjij": openjij.on_polynomial(tables, loss, usable_cores(), seeds)}


def _seconds_to(problem: Problem, value: float, limit: float, seeds: int) -> float:
    """The run with seed 0 loads the kernels."""
    target = value + openjij.TOLERANCE * (1 + abs(value))
    runs = [solve(problem, target=target, time_limit=limit, seed=at, device="cpu") for at in range(seeds + 1)]
    return statistics.median(own.time_to_best if own.objective <= target else math.inf for own in runs[1:])


def _full_runs(problem: Problem, seeds: int) -> tuple[float, float]:
    """The value, and the time to a proof."""
    runs = [solve(problem, time_limit=openjij.SECONDS, seed=at, device="cpu") for at in range(1, seeds + 1)]
    proofs = (own.elapsed if own.optimal else math.inf for own in runs)
    return statistics.median_high(own.objective for own in runs), statistics.median(proofs)


def _shown(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):,g} ms" if seconds < math.inf else "no"


def _compare(options: Any, folder: Path) -> None:
    kept, ratios, listed, exact = options.peers_file, [], [], []
    known = json.loads(kept.read_text()) if kept and kept.exists() else {}
    heading("Problem", "OpenJij, 2 s", "Ours, 2 s", "OpenJij in all", "Ours in all", "Sooner", "Sampling")
    for name, build, value, has_clauses in cases(options, folder):
        problem = build()
        best, proof = (math.nan, math.inf) if options.quick else _full_runs(problem, options.seeds)
        if value is not None:
            listed.append(
                (name, value, _shown(_seconds_to(problem, value, 30, options.seeds)), _shown(proof))
            )
        if options.no_peers:
            continue
        known[name] = known.get(name) or _peers(problem, has_clauses, options.seeds)
        if kept:
            kept.write_text(json.dumps(known))
        theirs = known[name]["openjij"]
        ours = _seconds_to(problem, theirs["value"], 2 * openjij.SECONDS, options.seeds)
        totals = theirs["seconds"] + theirs["building"], ours + min(timeit.repeat(build, number=1, repeat=3))
        sooner = totals[0] / totals[1], theirs["seconds"] / ours
        ratios += [] if name.startswith("LABS") else [sooner]
        row(
            name,
            f"{theirs['value']:.7g}",
            f"{best:.7g}",
            *map(_shown, totals),
            *(f"{own:.1f}" for own in sooner),
        )
        if own := known[name].get("cp_sat"):
            found = "none" if own["value"] is None else f"{own['value']} after {own['seconds']:.1f} s"
            exact.append((name, found + ", proven" * own.get("proven", False), f"{best:.7g}"))
    means = [statistics.geometric_mean(own) if min(own) else 0 for own in zip(*ratios)]
    row("Geometric mean, without LABS", "", "", "", "", *(f"{own:.1f}" for own in means))
    for names, rows in (("Value", "Reached", "Proven"), listed), (("CP-SAT, 10 s", "Ours, 2 s"), exact):
        print()
        heading("Problem", *names)
        for own in rows:
            row(*own)


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--peers-file", type=Path, help="keeps the peers' figures from one run to the next")
    parser.add_argument("--untuned", action="store_true", help="other families")
    parser.add_argument("--quick", action="store_true", help="leave out our own 2 s value, and the proofs")
    parser.set_defaults(seeds=5)
    with tempfile.TemporaryDirectory() as folder:
        _compare(parser.parse_args(), Path(folder))
