"""A race between two checkouts to the value that one of them has in the end."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from .checkout import Checkout
from .tables import heading, row

SEEDS = range(1, 6)
TOLERANCE = 1e-10  # of a value, for the order in which its terms are added


class Race(NamedTuple):
    """The outcome on one problem."""

    name: str
    value: float
    their_seconds: float
    our_seconds: float
    their_megabytes: float = 0.0
    our_megabytes: float = 0.0

    @property
    def sooner_by(self) -> float:
        return self.their_seconds / self.our_seconds


def relaxed(value: float, sign: int) -> float:
    """Return the target that stands for a value. The `sign` is 1 for a maximum, and -1 for a minimum."""
    return value - sign * TOLERANCE * abs(value)


def seconds_to(history: Iterable[Sequence[float]], value: float, sign: int, most: float) -> float:
    goal = sign * relaxed(value, sign)
    return next((min(at, most) for at, objective in history if sign * objective >= goal), most)


def race(
    name: str,
    sides: Sequence[Callable[[], Checkout]],
    seconds: int,
    sign: int,
    to_the_end: bool,
    **options: Any,
) -> Race:
    """Each side gives the process for a run. Ours goes on `to_the_end` where its memory counts."""
    ours, theirs = sides

    def runs(side: Callable[[], Checkout], **more: Any) -> list[dict[str, Any]]:
        side().ask("run", **options, time_limit=seconds / 10)  # which compiles what it needs
        return [side().ask("run", **options, time_limit=seconds, seed=seed, **more) for seed in SEEDS]

    their_runs = runs(theirs)
    value = statistics.median(run["history"][-1][1] for run in their_runs)
    our_runs = runs(ours) if to_the_end else runs(ours, target=relaxed(value, sign))
    both = their_runs, our_runs
    times = [
        statistics.median(seconds_to(run["history"], value, sign, seconds) for run in side) for side in both
    ]
    memories = [statistics.median(run["megabytes"] for run in side) for side in both]
    return Race(name, value, times[0], times[1], memories[0], memories[1])


def print_races(races: Iterable[Race], target: str) -> None:
    heading("Problem", target, "The other's time", "This checkout's", "Sooner by")
    ratios = []
    for done in races:
        ratios.append(done.sooner_by)
        times = f"{done.their_seconds:.2f} s", f"{done.our_seconds:.3f} s"
        row(done.name, f"{done.value:.2f}", *times, f"{done.sooner_by:.1f}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f}. The least: {min(ratios):.1f}\n")
