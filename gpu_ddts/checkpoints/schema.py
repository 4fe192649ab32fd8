"""What a checkpoint holds, and its form on disk in the current version."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._result import Number
from .._terms import Array
from ..core.files import FilePath
from ..core.model import Model
from ..core.options import Options
from .archive import read_archive, write_archive

FORMAT = "gpu-ddts checkpoint"
FORMAT_VERSION = 2


class Engine(NamedTuple):
    """The search's own state, which only the same revision can read."""

    description: dict[str, Any]
    arrays: dict[str, Array]


@dataclass(frozen=True)
class Checkpoint:
    """All but `engine` is portable: it is in the user's own variables and units."""

    problem_digest: str
    strategy: str
    seed: int
    starts: int
    elapsed: float
    rounds: int
    moves: int
    sweeps: int
    history: list[tuple[float, Number]]
    best: Array  # uint8 bits
    elites: Array  # uint8 [elite, variable]
    engine: Engine | None
    starts_chosen: bool = True  # or else no device had told its default yet, and a resumed run may take any


def save(path: FilePath, saved: Checkpoint) -> None:
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "problem": {"digest": saved.problem_digest, "variables": len(saved.best)},
        "settings": {name: getattr(saved, name) for name in ("strategy", "seed", "starts", "starts_chosen")},
        "counters": {name: getattr(saved, name) for name in ("elapsed", "rounds", "moves", "sweeps")},
        "history": saved.history,
        "engine": saved.engine and saved.engine.description,
    }
    arrays = {"best": np.packbits(saved.best), "elites": np.packbits(saved.elites, axis=1)}
    for name, array in saved.engine.arrays.items() if saved.engine else ():
        arrays[f"engine/{name}"] = array
    write_archive(path, manifest, arrays)


def _parse(manifest: Any, arrays: dict[str, Array]) -> Checkpoint:
    size, settings, counters = manifest["problem"]["variables"], manifest["settings"], manifest["counters"]
    own = {name.removeprefix("engine/"): array for name, array in arrays.items() if "/" in name}
    return Checkpoint(
        problem_digest=manifest["problem"]["digest"],
        strategy=settings["strategy"],
        seed=int(settings["seed"]),
        starts=int(settings["starts"]),
        elapsed=float(counters["elapsed"]),
        rounds=int(counters["rounds"]),
        moves=int(counters["moves"]),
        sweeps=int(counters["sweeps"]),
        history=[(seconds, objective) for seconds, objective in manifest["history"]],
        best=np.unpackbits(arrays["best"], count=size),
        elites=np.unpackbits(arrays["elites"], axis=1, count=size),
        engine=manifest["engine"] and Engine(dict(manifest["engine"]), own),
        starts_chosen=bool(settings.get("starts_chosen", settings["starts"] > 0)),
    )


def read(path: FilePath, model: Model) -> Checkpoint:
    """A checkpoint of any released version, which must be of this problem."""
    saved = None
    try:
        manifest, arrays = read_archive(path)
        version = manifest["format_version"] if manifest["format"] == FORMAT else None
        if version == 1:
            from .version1 import upgrade

            manifest, arrays = upgrade(manifest, arrays, model)
        if version in range(1, FORMAT_VERSION + 1):
            saved = _parse(manifest, arrays)
    except PermissionError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except MemoryError:
        raise
    except Exception:  # zip, zlib, JSON and numpy each have their own errors for damaged bytes
        version = None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} is a checkpoint of format {version}: upgrade gpu-ddts to resume it")
    if saved is None:
        raise InputError(f"{path} is damaged or is not a checkpoint; it was left as it is")
    if saved.problem_digest != model.digest:
        raise InputError(f"{path} is the checkpoint of another problem; it was left as it is")
    return saved


def resumable(path: FilePath | None, model: Model, options: Options) -> Checkpoint | None:
    """The checkpoint at `path` if there is one. It must agree with these options."""
    if path is None or not os.path.exists(path):
        return None
    saved = read(path, model)
    for name in ("strategy", "seed", *["starts"] * saved.starts_chosen):
        then, now = getattr(saved, name), getattr(options, name)
        if now not in (None, then):
            raise InputError(f"{path} was made with {name} {then}, not {now}")
    return saved
