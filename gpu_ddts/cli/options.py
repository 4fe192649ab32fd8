"""Options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .._errors import DDTSError, InputError

if TYPE_CHECKING:
    from ..core.model import Model

Instance = Annotated[str, Argument(help="A name such as G70, a file, or - for standard input.")]
_FORMAT_HELP = "Overrides detection: gset, edgelist, matrix, mqlib, and the others in docs/formats.md."
_KIND_HELP = "What the entries are, if the file does not say. Terms are in bits (qubo) or spins (ising)."
Format = Annotated[str | None, Option("--format", metavar="NAME", help=_FORMAT_HELP)]
Kind = Annotated[str | None, Option("--kind", metavar="maxcut|qubo|ising", help=_KIND_HELP)]
Minimize = Annotated[bool, Option("--minimize", help="Minimise, whatever the format's own sense.")]
Maximize = Annotated[bool, Option("--maximize", help="Maximise, whatever the format's own sense.")]
Number = Annotated[int | None, Option("--problem", metavar="K", help="Which problem of an OR-Library file.")]
_HEADER_HELP = "Whether the first line is a header, if unclear."
Header = Annotated[bool | None, Option("--header/--no-header", help=_HEADER_HELP)]
_BALANCED_HELP = "Cut a graph into parts of equal size: Max-Bisection."
Balanced = Annotated[bool, Option("--balanced", help=_BALANCED_HELP)]
Parts = Annotated[int, Option(metavar="K", help="Cut a graph into K parts: Max-k-Cut.")]

_STARTS_HELP = "Trajectories in each round. The default suits the device."
Starts = Annotated[int | None, Option(metavar="N", help=_STARTS_HELP)]
Device = Annotated[str, Option(metavar="auto|cpu|gpu", help="gpu:0,1 uses several GPUs.")]
Strategy = Annotated[str, Option(metavar="auto|paper", help="paper is DDTS as published, with no additions.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="10 by default, or none with --rounds or --patience.")
]
_ROUNDS_HELP = "Stop after N rounds. With --seed, this is repeatable."
Rounds = Annotated[int | None, Option(metavar="N", help=_ROUNDS_HELP)]
_TARGET_HELP = "Stop at this objective, or at the best known."
Target = Annotated[str | None, Option(metavar="VALUE|best", help=_TARGET_HELP)]
Threads = Annotated[int | None, Option(metavar="N", help="CPU threads. One for each core by default.")]
NoHighs = Annotated[
    bool, Option("--no-highs", help="Under constraints, search without the MIP solver HiGHS.")
]
_PROVE_HELP = "Give the exact solvers all the time there is. Without a proof, report a bound."
Prove = Annotated[bool, Option("--prove", help=_PROVE_HELP)]
Patience = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop after so long without a better solution.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print the result and any warnings only.")]


@dataclass(frozen=True)
class Reading:
    """How to read a problem."""

    format: Format = None
    kind: Kind = None
    minimize: Minimize = False
    maximize: Maximize = False
    number: Number = None
    header: Header = None
    balanced: Balanced = False
    parts: Parts = 2

    def read(self, instance: str) -> tuple[str, "Model"]:
        """The format, and the problem."""
        from .._load import load_with_format
        from ..core.partitions import partitioned
        from ..formats.common.request import Request

        if self.minimize and self.maximize:
            raise InputError("--minimize and --maximize exclude each other")
        sense: Any = "min" if self.minimize else "max" if self.maximize else None
        kind: Any = self.kind
        request = Request(kind=kind, problem=self.number, header=self.header)
        try:
            format, problem = load_with_format(instance, self.format, sense, request)
        except MemoryError:
            raise DDTSError(f"{instance}: out of memory while reading it: use a machine with more") from None
        return format, partitioned(problem, self.parts, self.balanced)


@dataclass(frozen=True)
class Searching:
    """The keywords of `solve` that `run` and `bench` share."""

    time_limit: TimeLimit = None
    rounds: Rounds = None
    target: Target = None
    starts: Starts = None
    device: Device = "auto"
    strategy: Strategy = "auto"
    threads: Threads = None
    no_highs: NoHighs = False
    prove: Prove = False
    patience: Patience = None

    def keywords(self) -> dict[str, Any]:
        """A journal knows its runs by these, so those that its first version lacked are there only if set."""
        keywords = {**asdict(self), "target": _parse_target(self.target), "highs": not self.no_highs}
        unset = {"no_highs": self.no_highs, "highs": True, "prove": False, "patience": None}
        return {name: value for name, value in keywords.items() if (name, value) not in unset.items()}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """For typer, which knows no groups: a parameter that is a `Reading` or `Searching` becomes its fields."""
    own = inspect.signature(command).parameters
    groups = {name: p.annotation for name, p in own.items() if p.annotation in (Reading, Searching)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [p for name in own for p in (members[name].values() if name in groups else [own[name]])]

    def grouped(**values: Any) -> None:
        made = {name: groups[name](**{key: values.pop(key) for key in members[name]}) for name in groups}
        command(**values, **made)

    grouped.__doc__, grouped.__annotations__ = command.__doc__, {p.name: p.annotation for p in flat}
    grouped.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    return grouped


def _parse_target(text: str | None) -> Any:
    if text is None or text == "best":
        return text
    for parse in (int, float):
        try:
            return parse(text)
        except ValueError:
            continue
    raise InputError(f"the target must be a number or 'best', not {text!r}")
