"""The engine part of a checkpoint: the search's state, class by class, for one revision of the code."""

import dataclasses
import hashlib
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import cpu_reference
from cpu_reference.support.start import Memory

from .._terms import Array
from ..backends.contract import Kept, Plan
from ..presolve.formulations.search_problem import SearchProblem
from ..search.arms.constrained_tabu import ConstrainedTabu
from ..search.arms.deep_annealing import DeepAnnealing
from ..search.arms.host import CrossoverTask
from ..search.arms.memetic_tabu import MemeticTabu
from ..search.arms.paper import Paper
from ..search.arms.wide_annealing import IndependentAnneals, PopulationAnnealing, TemperatureSurvey
from ..search.control.portfolio import Portfolio
from ..search.control.restarts import Restarts
from ..search.engine.loop import Pending, State
from ..search.population.pool import Pool
from ..search.population.selection import OperatorSelection
from .schema import Engine

_CLASSES = (
    State,
    Pending,
    Plan,
    Kept,
    CrossoverTask,
    Memory,
    Pool,
    Paper,
    Restarts,
    TemperatureSurvey,
    IndependentAnneals,
    PopulationAnnealing,
    MemeticTabu,
    OperatorSelection,
    DeepAnnealing,
    Portfolio,
    ConstrainedTabu,
)
_BY_NAME = {cls.__name__: cls for cls in _CLASSES}


@cache
def revision() -> str:
    """A digest of the code that gives the state its meaning, so that nobody has to remember to raise it."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    folders = [package / name for name in ("presolve", "search", "backends")]
    for folder in (*folders, Path(cpu_reference.__file__).parent):
        for path in sorted(folder.glob("*.py")):
            digest.update(path.read_text("utf-8").encode())
    digest.update(Path(__file__).read_text("utf-8").encode())
    return digest.hexdigest()[:16]


def identity(space: SearchProblem) -> dict[str, Any]:
    """What a state must have been stored with to be resumed."""
    digest = 0
    for array in space.arrays():
        digest = zlib.crc32(array.tobytes(), digest)
    return {"revision": revision(), "graph": digest}


def _flatten(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, Kept):
        value = Kept(value.solutions(), np.arange(len(value.rows)))
    if hasattr(value, "flip_frequency"):
        value = value.flip_frequency()
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        is_bits = value.dtype == np.uint8
        arrays[name] = np.packbits(value, axis=-1) if is_bits else value
        return {"array": name, "bits": value.shape[-1] if is_bits else None}
    if type(value) in _CLASSES:
        names = (
            value._fields if isinstance(value, Memory | Kept) else [f.name for f in dataclasses.fields(value)]
        )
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


def store(state: State, own_identity: dict[str, Any]) -> Engine:
    arrays: dict[str, Array] = {}
    return Engine({**own_identity, "state": _flatten(state, arrays)}, arrays)


def restore(engine: Engine, own_identity: dict[str, Any]) -> State | None:
    if any(engine.description.get(name) != value for name, value in own_identity.items()):
        return None
    return _rebuild(engine.description["state"], engine.arrays)
