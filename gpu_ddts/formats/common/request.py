"""What a reader has beside the file: the user's request, and any library that it needs."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ..._errors import InputError
from ...core.model import Kind, Sense
from .square_tables import Shape


@dataclass
class Request:
    """What the user said about a file, and the notes that its reader leaves for them."""

    suffix: str = ""
    format: str | None = None
    sense: Sense | None = None
    kind: Kind | None = None
    problem: int | None = None
    header: bool | None = None
    shape: Shape | None = None  # what an array holds
    notes: list[str] = field(default_factory=list)


def library(name: str, extra: str, format: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"reading {format} needs {name}: install gpu-ddts with its {extra} extra") from None
