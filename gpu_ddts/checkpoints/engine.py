"""The engine part of a checkpoint: the search's state, class by class, for one revision of the search."""

import dataclasses
import sys
import zlib
from typing import Any

import numpy as np

from .._terms import Array
from ..backends.contract import Plan
from ..presolve.search_problems.base import SearchProblem
from ..search.engine.state import REVISION, State
from .archive import rebuilt
from .schema import Engine


def _field_names(own_class: Any) -> list[str]:
    if dataclasses.is_dataclass(own_class):
        return [field.name for field in dataclasses.fields(own_class)]
    return list(getattr(own_class, "_fields", ()))


def _classes() -> dict[str, type]:
    """Return the dataclasses and named tuples that the search and its contract name.

    A file can make no others. The problem's lineup must have been imported.
    """
    homes = [name for name in list(sys.modules) if name.startswith(("gpu_ddts.search.", Plan.__module__))]
    named = [value for home in homes for value in vars(sys.modules[home]).values()]
    return {value.__name__: value for value in named if isinstance(value, type) and _field_names(value)}


def identity(problem: SearchProblem) -> dict[str, Any]:
    """What a state must have been stored with to be resumed."""
    digest = 0
    for array in problem.arrays():
        digest = zlib.crc32(np.ascontiguousarray(array).view(np.uint8).data, digest)
    return {"revision": REVISION, "graph": digest}


def _flatten(value: Any, arrays: dict[str, Array]) -> Any:
    if hasattr(value, "flip_frequency"):
        value = value.flip_frequency()
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        is_bits = value.dtype == np.uint8
        arrays[name] = np.packbits(value, axis=-1) if is_bits else value
        return {"array": name, "bits": value.shape[-1] if is_bits else None}
    if names := _field_names(type(value)):
        fields = {name: _flatten(getattr(value, name), arrays) for name in names}
        return {"class": type(value).__name__, "fields": fields}
    if isinstance(value, tuple):
        return {"tuple": [_flatten(item, arrays) for item in value]}
    if isinstance(value, list):
        return [_flatten(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def store(state: State, own_identity: dict[str, Any]) -> Engine:
    arrays: dict[str, Array] = {}
    return Engine({**own_identity, "state": _flatten(state, arrays)}, arrays)


def restore(engine: Engine, own_identity: dict[str, Any]) -> State | None:
    if any(engine.description.get(name) != value for name, value in own_identity.items()):
        return None
    classes = _classes()
    return rebuilt(engine.description["state"], engine.arrays, lambda name, own: classes[name](**own))
