"""Options that several commands share."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .._errors import InputError

if TYPE_CHECKING:
    from .._problem import Problem

Instance = Annotated[str, Argument(help="A name such as G70, a file, or - for standard input.")]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="NAME",
        help="gset, edgelist, mtx, dimacs, metis, qbsolv, orlib, biqmac, qplib, coo, lp, matrix, npy or npz.",
    ),
]
Kind = Annotated[
    str | None,
    Option("--kind", metavar="maxcut|qubo|ising", help="What the entries are, if the file does not say."),
]
Minimize = Annotated[bool, Option("--minimize", help="Minimise, whatever the format's own sense.")]
Maximize = Annotated[bool, Option("--maximize", help="Maximise, whatever the format's own sense.")]
Number = Annotated[int | None, Option("--problem", metavar="K", help="Which problem of an OR-Library file.")]
Header = Annotated[
    bool | None, Option("--header/--no-header", help="Whether the first line is a header, if unclear.")
]

Starts = Annotated[
    int | None, Option(metavar="N", help="Trajectories in each round. The default suits the device.")
]
Device = Annotated[str, Option(metavar="auto|cpu|gpu", help="gpu:0,1 uses several GPUs.")]
Strategy = Annotated[str, Option(metavar="auto|paper", help="paper is DDTS as published, with no additions.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="10 by default, or none with --rounds.")]
Rounds = Annotated[
    int | None, Option(metavar="N", help="Stop after N rounds. With --seed, this is repeatable.")
]
Target = Annotated[
    str | None, Option(metavar="VALUE|best", help="Stop at this objective, or at the best known.")
]
Threads = Annotated[int | None, Option(metavar="N", help="CPU threads. One for each core by default.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print the result and any warnings only.")]


def read_problem(
    instance: str,
    format: str | None,
    kind: Any,
    minimize: bool,
    maximize: bool,
    number: int | None,
    header: bool | None,
) -> tuple[str, "Problem"]:
    from .._load import load_with_format
    from ..formats.table import Request

    if minimize and maximize:
        raise InputError("--minimize and --maximize exclude each other")
    sense: Any = "min" if minimize else "max" if maximize else None
    return load_with_format(instance, format, sense, Request(kind=kind, problem=number, header=header))


def parse_target(text: str | None) -> Any:
    if text is None or text == "best":
        return text
    for parse in (int, float):
        try:
            return parse(text)
        except ValueError:
            continue
    raise InputError(f"the target must be a number or 'best', not {text!r}")
