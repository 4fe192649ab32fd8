"""Which arms pay: each is switched off in turn, on every problem on which it runs.

Both sides get the same seeds and seconds. The target is the worse of their two median values, so both reach
it. "Later by" is the median time to that target without the arm, divided by the time with it. The row
"nothing" has the default on both sides but other seeds on one, and so shows what chance alone does. Problems
with rows are solved without HiGHS, and no problem gets a proof, since those would hide the search.
"""

import argparse
import math
import re
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts import Problem, Result, load
from gpu_ddts._problem import model_of
from gpu_ddts.backends.devices import CPU
from scripts.generators import families, integer_models, polynomial_models
from scripts.generators.large_graphs import graph
from scripts.generators.public_models import constrained
from scripts.harness.internals import solve_on
from scripts.harness.public_sets import parser_with_data, records
from scripts.harness.tables import heading, row

CONTROL = "nothing"
LEAST_SECONDS = 0.02  # shorter times count as this, since they are mostly set-up
PAYING_RATIO = 2

NAMED = ("G1", "G35", "G55", "G63", "G67", "G81", "p3000.1")
PUBLIC = (
    r"torusg3-15|cbfmp_P16_01|sg3dl143000|brock400-1\.qs|C500-9\.qs|tai35b|QPLIB_3347|3elt|miplib/(air03|p2756|seymour)"
    r"|HG-3SAT-V300"
)
LARGE_GRAPHS = (("random", 200_000, 10), ("hub", 50_000, 8), ("real", 2000, 8), ("real", 8000, 6))
GENERATED: dict[str, tuple[Callable[[np.random.Generator, int], Problem], int]] = {
    "real weights": (families.real_weights, 5000),
    "bisection": (families.bisection, 10_000),
    "knapsack rows": (families.rows, 4000),
    "set partitioning": (integer_models.set_partitioning, 100),
    "parts": (families.parts, 1000),
    "polynomial with rows": (families.polynomial_with_rows, 2000),
}
POLYNOMIALS: dict[str, tuple[Callable[[np.random.Generator, int], Any], tuple[int, ...]]] = {
    "3-spin glass": (polynomial_models.spin_glass, (200, 1000, 10_000)),
    "XORSAT": (polynomial_models.xorsat, (100,)),
    "wide weights": (polynomial_models.with_wide_weights, (200,)),
    "LABS": (lambda random, length: polynomial_models.labs(length), (40,)),
}


class Comparison(NamedTuple):
    """What switching one arm off does on one problem."""

    problem: str
    later_by: float


def _public(path: Path, best_known: float) -> Problem:
    return constrained(path, best_known)[0] if "constrained" in path.parts else load(path)


def _polynomial(generate: Callable[[np.random.Generator, int], Any], size: int) -> Problem:
    return Problem.from_polynomial(generate(np.random.default_rng(size), size), "spin")


def _problems(options: argparse.Namespace) -> Iterator[tuple[str, Callable[[], Problem]]]:
    for name in NAMED:
        yield name, partial(load, name)
    for record in records(argparse.Namespace(data=options.data, only=""), PUBLIC):
        yield record.name, partial(_public, record.path, record.best_known)
    for family, size, degree in LARGE_GRAPHS:
        yield f"{family} graph {size:,}", partial(graph, family, size, degree)
    for family, (generate, size) in GENERATED.items():
        yield f"{family} {size:,}", partial(generate, np.random.default_rng(size), size)
    for family, (generate_table, sizes) in POLYNOMIALS.items():
        for size in sizes:
            yield f"{family} {size:,}", partial(_polynomial, generate_table, size)


def _runs(problem: Problem, seconds: float, seeds: range, off: str) -> list[Result]:
    without = frozenset({"proofs", off})
    return [
        solve_on(CPU, problem, time_limit=seconds, seed=seed, highs=False, without=without) for seed in seeds
    ]


def _arms_in(runs: list[Result]) -> list[str]:
    return list({line["name"]: None for run in runs for line in run.statistics if line["kind"] == "arm"})


def _later_by(sign: int, usual: list[Result], changed: list[Result]) -> float:
    """If only one side is feasible in its median run, the ratio is 0 or infinite."""

    def median_score(runs: list[Result]) -> float:
        return statistics.median_low(sign * run.objective if run.feasible else -math.inf for run in runs)

    scores = median_score(usual), median_score(changed)
    if -math.inf in scores:
        return 1 if scores[0] == scores[1] else math.inf if scores[1] == -math.inf else 0

    def median_seconds(runs: list[Result]) -> float:
        reaching = ([at for at, value in run.history if sign * value >= min(scores)] for run in runs)
        return max(statistics.median_low(min(times, default=math.inf) for times in reaching), LEAST_SECONDS)

    return median_seconds(changed) / median_seconds(usual)


def _print_summary(comparisons: dict[str, list[Comparison]]) -> None:
    heading(
        "Switched off",
        "Problems",
        "Later by, median",
        "Twice as late on",
        "Twice as soon on",
        "Latest",
        "Soonest",
    )
    for arm, cases in comparisons.items():
        cases = sorted(cases, key=lambda case: case.later_by)
        ratios = [case.later_by for case in cases]
        later = sum(ratio >= PAYING_RATIO for ratio in ratios)
        sooner = sum(ratio <= 1 / PAYING_RATIO for ratio in ratios)
        extremes = (f"{case.later_by:.2g}, {case.problem}" for case in (cases[-1], cases[0]))
        row(arm, len(cases), f"{statistics.median(ratios):.2f}", later, sooner, *extremes)


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--arms", default="", help="a regular expression that the arm's name must match")
    parser.add_argument("--seconds", type=float, default=1.5)
    parser.set_defaults(seeds=5)
    options = parser.parse_args()
    seeds = range(1, options.seeds + 1)
    comparisons = defaultdict[str, list[Comparison]](list)
    for name, build in _problems(options):
        if not re.search(options.only, name):
            continue
        problem = build()
        usual = _runs(problem, options.seconds, seeds, CONTROL)
        for arm in (CONTROL, *_arms_in(usual)):
            if not re.search(options.arms, arm):
                continue
            other_seeds = range(seeds.stop, seeds.stop + len(seeds)) if arm == CONTROL else seeds
            changed = _runs(problem, options.seconds, other_seeds, arm)
            if arm not in _arms_in(changed):  # a problem's only arm cannot be switched off
                ratio = _later_by(model_of(problem).sign, usual, changed)
                comparisons[arm].append(Comparison(name, ratio))
                print(f"{name}, without {arm}: later by {ratio:.2f}", file=sys.stderr, flush=True)
    _print_summary(comparisons)
