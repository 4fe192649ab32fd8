"""Checkpoints: a zip of arrays and one JSON manifest, with no pickle.

The manifest names the search's dataclasses and their fields, so those names are part of the format.
Changing one, or what presolve leaves, needs a new FORMAT_VERSION and a migration here;
tests/data holds a file of each version.
"""

import dataclasses
import json
import os
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpu_reference.graph import Graph
from cpu_reference.start import Memory

from .._errors import InputError
from .._files import FilePath, atomically
from .._options import Options
from .._problem import Problem
from .._result import Number
from .._terms import Array
from ..backends.contract import Plan
from ..search.auto import Auto
from ..search.breeding import Breeding, Tally
from ..search.cooling import Cooling, Scatter, Survey
from ..search.loop import Pending, State
from ..search.paper import Paper
from ..search.pool import Pool

FORMAT = "gpu-ddts checkpoint"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Checkpoint:
    problem_digest: str
    strategy: str
    seed: int
    starts: int
    elapsed: float
    history: list[tuple[float, Number]]
    best: Array  # the user's bits
    rounds: int
    state: State | None  # None if there was no search here: presolve sufficed, or a cluster did the work
    graph_digest: int | None  # of the presolved graph that `state` belongs to


_CLASSES = (
    Checkpoint,
    State,
    Pending,
    Plan,
    Memory,
    Pool,
    Paper,
    Auto,
    Survey,
    Scatter,
    Cooling,
    Breeding,
    Tally,
)
_BY_NAME = {cls.__name__: cls for cls in _CLASSES}


def graph_digest(graph: Graph) -> int:
    digest = 0
    for array in graph:
        digest = zlib.crc32(array.data, digest)
    return digest


def _flatten(value: Any, arrays: dict[str, Array]) -> Any:
    if hasattr(value, "flip_frequency"):
        value = value.flip_frequency()
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        is_bits = value.dtype == np.uint8
        arrays[name] = np.packbits(value, axis=-1) if is_bits else value
        return {"array": name, "bits": value.shape[-1] if is_bits else None}
    if type(value) in _CLASSES:
        names = value._fields if isinstance(value, Memory) else [f.name for f in dataclasses.fields(value)]
        fields = {name: _flatten(getattr(value, name), arrays) for name in names}
        return {"class": type(value).__name__, "fields": fields}
    if isinstance(value, tuple):
        return {"tuple": [_flatten(item, arrays) for item in value]}
    if isinstance(value, list):
        return [_flatten(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _rebuild(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return [_rebuild(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        array = arrays[value["array"]]
        return array if value["bits"] is None else np.unpackbits(array, axis=-1, count=value["bits"])
    if "tuple" in value:
        return tuple(_rebuild(value["tuple"], arrays))
    return _BY_NAME[value["class"]](
        **{name: _rebuild(item, arrays) for name, item in value["fields"].items()}
    )


def save(path: FilePath, checkpoint: Checkpoint) -> None:
    arrays: dict[str, Array] = {}
    manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, "content": _flatten(checkpoint, arrays)}
    with (
        atomically(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("manifest.json", json.dumps(manifest))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read(path: FilePath) -> Checkpoint:
    try:
        with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
            if archive.zip.testzip() is not None:
                raise ValueError("a checksum is wrong")
            manifest = json.loads(archive["manifest.json"])
            version = manifest["format_version"] if manifest["format"] == FORMAT else None
            if version == FORMAT_VERSION:
                return _rebuild(manifest["content"], archive)
    except PermissionError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception:  # zip, zlib, JSON and numpy each have their own errors for damaged bytes
        version = None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} is a checkpoint of format {version}: upgrade gpu-ddts to resume it")
    raise InputError(f"{path} is damaged or is not a checkpoint; it was left as it is")


def resumable(path: FilePath, problem: Problem, options: Options) -> Checkpoint | None:
    """The checkpoint at `path` if there is one. It must belong to this problem and these options."""
    if not os.path.exists(path):
        return None
    saved = read(path)
    if saved.problem_digest != problem._digest:
        raise InputError(f"{path} is the checkpoint of another problem; it was left as it is")
    for name in ("strategy", "seed", "starts"):
        if getattr(options, name) not in (None, getattr(saved, name)):
            raise InputError(
                f"{path} was made with {name} {getattr(saved, name)}, not {getattr(options, name)}"
            )
    return saved
