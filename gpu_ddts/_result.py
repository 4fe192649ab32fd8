"""What a run returns, and what it shows while it runs."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._terms import Array
from .core.files import FilePath, atomically

FORMAT_VERSION = 1
Number = int | float


@dataclass(frozen=True, eq=False)
class Progress:
    """The best solution so far, as a callback sees it.

    Attributes:
        objective, solution, feasible, bound: These are as in `Result`.
        elapsed, rounds, moves, sweeps: These count the time and the work so far, as in `Result`.
    """

    objective: Number
    solution: Array = field(repr=False)
    elapsed: float
    rounds: int
    moves: int
    bound: Number | None
    feasible: bool = True
    sweeps: int = 0


@dataclass(frozen=True, eq=False)
class Result:
    """What a run has found. Every objective in it was computed from its solution, on the user's own problem.

    Attributes:
        instance, sense, labels, best_known: These are the problem's. `instance` is its name.
        objective: The value of `solution`. It is exact for whole coefficients, or else correctly rounded.
        solution: The best values found, as a numpy array in the order of `labels`.
        feasible, violations: Whether all constraints hold, and the amount of each broken one by its name.
        optimal: Whether the solution is proven to be the best.
        bound: A value that no solution can beat, or None if the run has proven none.
        found_by: What first reached the objective, such as "search", "greedy", "highs" or "exact".
        top: The best distinct solutions as (objective, solution), best first.
        top_proven: Whether `top` is proven to hold the best solutions that there are.
        all_optima: Whether `top` is proven to hold every optimal solution. That takes a `top` of 2 or more.
        device, strategy, seed, starts: The settings that the run had.
        rounds, moves, sweeps: The finished rounds, tabu moves, and annealing sweeps of all trajectories.
        elapsed, time_to_best: The seconds until the end, and until `objective` was first reached.
        stop_reason: Why the run ended, such as "time_limit", "target", "optimal" or "interrupted".
        history: Each feasible improvement, as (seconds, objective).
        statistics: A dict for each method that ran, with its name, kind, seconds, calls and improvements.
        warnings: Messages about the input or the run that you should read.
    """

    instance: str | None
    sense: str
    labels: Sequence[Hashable] = field(repr=False)
    objective: Number
    solution: Array = field(repr=False)  # int8, or int64 with integers or parts
    best_known: Number | None
    optimal: bool
    bound: Number | None
    device: str
    strategy: str
    seed: int
    starts: int
    rounds: int
    moves: int
    sweeps: int
    elapsed: float
    time_to_best: float
    stop_reason: str
    history: list[tuple[float, Number]] = field(repr=False)
    top: list[tuple[Number, Array]] = field(repr=False)
    warnings: list[str] = field(repr=False)
    feasible: bool = True
    violations: dict[str, Number] = field(default_factory=dict, repr=False)
    found_by: str | None = None
    top_proven: bool = False
    all_optima: bool = False
    statistics: list[dict[str, Any]] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles lack the last six."""
        added = {
            "feasible": True,
            "violations": {},
            "found_by": None,
            "top_proven": False,
            "all_optima": False,
            "statistics": [],
        }
        vars(self).update({**added, **state})

    @property
    def variables(self) -> int:
        """The number of variables."""
        return len(self.labels)

    @property
    def assignment(self) -> dict[Hashable, int]:
        """The solution as a dict by label."""
        return dict(zip(self.labels, self.solution.tolist()))

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `--json` prints. A label that JSON has no type for becomes its `str`."""
        listed = {
            "solution": self.solution.tolist(),
            "labels": [label if isinstance(label, int | str) else str(label) for label in self.labels],
            "history": [list(point) for point in self.history],
            "top": [{"objective": objective, "solution": x.tolist()} for objective, x in self.top],
        }
        plain = {name: value for name, value in vars(self).items() if name not in listed}
        return {"format_version": FORMAT_VERSION, "variables": self.variables, **plain, **listed}

    def save(self, path: FilePath) -> None:
        """Write `to_dict()` as JSON, atomically."""
        with atomically(path) as file:
            file.write(json.dumps(self.to_dict()).encode() + b"\n")
