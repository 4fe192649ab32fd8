"""From a name or a file to a problem."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ._errors import InputError
from ._problem import Problem, model_of, newly_read
from .core.dense import densely
from .core.files import FilePath
from .core.model import Kind, Model, Sense
from .core.options import check_whole
from .core.partitions import partitioned
from .formats.common.request import Request
from .instances import named
from .instances.catalogue import entries


def _read_file(source: FilePath, request: Request) -> tuple[str, Model]:
    from .formats import detect
    from .formats.text.source import read_bytes, unpacked

    path = Path(source)
    if os.fspath(source) != "-" and not os.path.lexists(source):
        import difflib

        close = difflib.get_close_matches(str(source).lower(), entries(), 1)
        hint = f"; did you mean {entries()[close[0]].name}?" if close else ""
        raise InputError(f"{source}: no such file or named instance (see 'gpu-ddts list'){hint}")
    try:
        data, inner_name = unpacked(read_bytes(source), path.name.lower())
        request.suffix = Path(inner_name.lower()).suffix
        format, problem = detect.read(data, request)
    except InputError as error:
        raise InputError(f"{'standard input' if os.fspath(source) == '-' else source}: {error}") from None
    name = "stdin" if os.fspath(source) == "-" else path.name
    return format, replace(problem, name=name, notes=(*request.notes, *problem.notes))


def load_with_format(
    source: FilePath, format: str | None, sense: Sense | None, request: Request
) -> tuple[str, Model]:
    is_object = not isinstance(source, str | os.PathLike)
    if sense not in (None, "max", "min") or request.kind not in (None, "maxcut", "qubo", "ising"):
        raise InputError("the sense must be 'max' or 'min', and the kind 'maxcut', 'qubo' or 'ising'")
    if request.problem is not None:
        check_whole("the problem number", request.problem, 1, 10**9)
    if format:
        from .formats.detect import known_format

        format = known_format(format)
    kind = request.kind
    request.format = format
    request.sense = sense
    entry = entries().get(source.lower()) if isinstance(source, str) and not os.path.isfile(source) else None
    if is_object:
        from .formats.sources import read_object

        format, problem = read_object(source, kind)
        source = "the model"
    else:
        format, problem = ("named", named.problem(entry)) if entry else _read_file(source, request)
    if kind not in (None, problem.kind):
        raise InputError(f"{source} is of the kind {problem.kind}, and cannot be read as {kind}")
    if format != "orlib" and request.problem not in (None, 1):
        raise InputError(f"{source} holds one problem, so there is no problem {request.problem}")
    if sense not in (None, problem.sense):
        problem = replace(problem, sense=sense, best_known=None)  # type: ignore[arg-type]
    return format, densely(problem if entry else named.recognised(problem))


def load(
    source: FilePath | Any,
    *,
    format: str | None = None,
    sense: Sense | None = None,
    kind: Kind | None = None,
    problem: int | None = None,
    header: bool | None = None,
    balanced: bool = False,
    parts: int = 2,
) -> Problem:
    """Read a problem. A reading that may not be what was meant gives an `InputWarning`.

    Args:
        source: A named instance such as "G70", a file, "-" for standard input, a graph, or a model of dimod
            or Qiskit.
        format: Overrides detection. docs/formats.md lists the names.
        sense: Overrides the format's own.
        kind: What a matrix or a list of entries stands for, where the format leaves that open.
        problem: Which problem of an OR-Library file, from 1.
        header: Whether the first line of an edge list is a header, where that is unclear.
        balanced, parts: For a graph, as in `Problem.maxcut`.
    """
    request = Request(kind=kind, problem=problem, header=header)
    return newly_read(partitioned(load_with_format(source, format, sense, request)[1], parts, bool(balanced)))


def as_model(source: Any) -> Model:
    return model_of(source if isinstance(source, Problem) else load(source))
