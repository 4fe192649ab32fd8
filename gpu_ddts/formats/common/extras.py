"""Libraries that only some readers need."""

from importlib import import_module
from typing import Any

from ..._errors import InputError


def library(name: str, extra: str, format: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"reading {format} needs {name}: install gpu-ddts with its {extra} extra") from None
