"""This checkout beside another, such as a release, on Max-Cut. They take turns, run by run.

rates:   updates per second of the annealing kernel on both cores, and of a whole run of 2 s.
records: the median time of five seeds to each record of Gset. A miss counts as its 10 s, which favours the
         checkout that misses more.
new:     ten graphs from Gset's generators, and likewise the time to the other's median cut after 10 s.
calls:   the median time of a small call to `solve`, and of a new process that imports it or calls it once.
"""

import statistics
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from gpu_ddts import load
from gpu_ddts.cli.journal import seconds_to
from gpu_ddts.instances import gset
from gpu_ddts.instances.catalogue import suites
from scripts.harness.checkout import ROOT, Checkout
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row
from scripts.harness.turns import in_turns

SECONDS, SLOW_SECONDS, RUN_SECONDS = 10, 0.5, 2
SEEDS = range(1, 6)
RATED, REPEATS = ("G1", "G22", "G35", "G55", "G63", "G70"), 3
UNREACHED = ("G58", "G59", "G63", "G64")  # by most seeds in 10 s, so there is no median time to compare
CALLED_SIZES = (10, 20, 30, 40)
CALLS = 500
PROGRAMS = (
    "import gpu_ddts",
    "from gpu_ddts import solve",
    "from gpu_ddts import solve; solve('G14', target=3000)",
)
PROCESSES = 21


def _seconds_to(checkout: Checkout, target: Any, source: str, seed: int) -> float:
    history = checkout.ask("run", source=source, time_limit=SECONDS, target=target, seed=seed)["history"]
    return min(seconds_to(history, target), SECONDS)


def rates(ours: Checkout, other: Checkout) -> None:
    heading("Graph", "Billion updates/s", "The other's", "Ratio", "Kept by a whole run")
    ratios = []
    for name in RATED:
        turns = []
        for seed in range(REPEATS):
            theirs, own = other.ask("kernel", source=name), ours.ask("kernel", source=name)
            whole = ours.ask("run", source=name, time_limit=RUN_SECONDS, seed=seed)["updates_per_second"]
            turns.append((own / 1e9, theirs / 1e9, own / theirs, whole / own))
        own, theirs, ratio, kept = map(statistics.median, zip(*turns))
        ratios.append(ratio)
        row(name, f"{own:.1f}", f"{theirs:.1f}", f"{ratio:.1f}", f"{kept:.0%}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f}\n")


def _median_times(both: list[Checkout], name: str) -> list[float]:
    """After three misses, a checkout's median is known."""
    record = load(name).best_known
    misses = Counter[Checkout]()

    def seconds_to_record(checkout: Checkout, seed: int) -> float:
        seconds = SECONDS if misses[checkout] >= 3 else _seconds_to(checkout, record, name, seed)
        misses[checkout] += seconds == SECONDS
        return seconds

    for checkout in both:  # which loads the graph and the kernels
        checkout.ask("run", source=name, rounds=1)
    return list(map(statistics.median, in_turns(both, seconds_to_record, SEEDS)))


def _shown(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < SECONDS else "missed"


def _print_means(times: list[tuple[float, float]]) -> None:
    """Of each graph, this checkout's time and the other's."""
    slow = [pair for pair in times if pair[1] > SLOW_SECONDS]
    for what, chosen in (("in all", times), (f"that take the other over {SLOW_SECONDS} s", slow)):
        if chosen:
            mean = statistics.geometric_mean(theirs / own for own, theirs in chosen)
            print(f"\nGeometric mean of the {len(chosen)} {what}: {mean:.2f}\n")


def records(ours: Checkout, other: Checkout) -> None:
    heading("Graph", "This checkout", "The other", "Sooner by")
    times = []
    for name in (name for name in suites()["gset"] if name not in UNREACHED):
        own, theirs = _median_times([ours, other], name)
        times.append((own, theirs))
        row(name, _shown(own), _shown(theirs), f"{theirs / own:.1f}")
    _print_means(times)


def _new_graphs(draw: int) -> Iterator[tuple[str, int, Any, Any]]:
    """A name, the size, the edges and their weights."""
    for is_signed in (False, True):
        seed = 100 * draw + 10 * is_signed
        kinds = [
            ("Random", 2000, gset.random(2000, 19990, seed)),
            ("Random", 5000, gset.random(5000, 12498, seed + 1)),
            ("Two planar", 2000, gset.two_planar(2000, 5934, seed + 2, seed + 3)),
            ("Two planar", 5000, gset.two_planar(5000, 14844, seed + 4, seed + 5)),
            ("Torus", 14000, gset.torus(140, 100))
            if is_signed
            else ("Random", 7000, gset.random(7000, 17148, seed + 6)),
        ]
        for kind, size, edges in kinds:
            weights = gset.signs(len(edges), seed + 7 if is_signed else None)
            yield f"{kind}, {size}{', signed' * is_signed}", size, edges, weights


def new(ours: Checkout, other: Checkout, draw: int) -> None:
    """The other's time is when it first had that cut, and not its 10 s."""
    heading("Graph", "The other's cut", "Its time", "This checkout's", "Sooner by")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, size, edges, weights) in enumerate(_new_graphs(draw)):
            lines = [f"{tail + 1} {head + 1} {weight}\n" for (tail, head), weight in zip(edges, weights)]
            (path := Path(folder, f"{number}.mc")).write_text("".join([f"{size} {len(lines)}\n", *lines]))
            runs = [other.ask("run", source=str(path), time_limit=SECONDS, seed=seed) for seed in SEEDS]
            cut = statistics.median(run["history"][-1][1] for run in runs)
            theirs = statistics.median(seconds_to(run["history"], cut) for run in runs)
            own = statistics.median(_seconds_to(ours, cut, str(path), seed) for seed in SEEDS)
            times.append((own, theirs))
            row(name, cut, _shown(theirs), _shown(own), f"{theirs / own:.1f}")
    _print_means(times)


def _print_in_turns(
    what: str, both: tuple[Checkout, Checkout], measure: Callable[..., float], turns: int
) -> None:
    """The first turn, which may compile, does not count."""
    ours, theirs = (statistics.median(seconds[1:]) for seconds in in_turns(both, measure, range(turns + 1)))
    row(what, f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.2f} ms", f"{theirs / ours:.2f}")


def _call_seconds(size: int, checkout: Checkout, turn: int) -> float:
    return float(checkout.ask("call", size=size, seed=turn))


def _program_seconds(code: str, checkout: Checkout, turn: int) -> float:
    return checkout.seconds_of(code)


def calls(ours: Checkout, other: Checkout) -> None:
    heading("What", "This checkout", "The other", "Sooner by")
    for size in CALLED_SIZES:
        _print_in_turns(f"`solve` on {size} variables", (ours, other), partial(_call_seconds, size), CALLS)
    for code in PROGRAMS:
        _print_in_turns(f"`{code}`", (ours, other), partial(_program_seconds, code), PROCESSES)


def main() -> None:
    parser = parser_for(__doc__, ["rates", "records", "new", "calls"])
    parser.add_argument("--against", type=Path, required=True)
    parser.add_argument("--draw", type=int, default=1, help="another number gives other new graphs")
    options = parser.parse_args()
    both = Checkout(ROOT), Checkout(options.against)
    if "rates" in options.parts:
        rates(*both)
    if "records" in options.parts:
        records(*both)
    if "new" in options.parts:
        new(*both, options.draw)
    if "calls" in options.parts:
        calls(*both)
