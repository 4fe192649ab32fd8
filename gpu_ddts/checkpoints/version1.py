"""Version 1 stored the search's classes by name, and its elites on the graph that its presolve left."""

from typing import Any

import numpy as np

from cpu_reference.support.graph import Edges
from .._terms import Array
from ..core.model import Model
from ..presolve.graphs.edges import vertex_totals
from .archive import rebuilt
from .presolve1.encoding import encode
from .presolve1.pipeline import presolve

PIN_RATIO = 3


def _pinned_vertex(remainder: Edges) -> int:
    for measure in vertex_totals(remainder)[:2]:
        if len(measure) > 2 and measure.max() > PIN_RATIO * np.partition(measure, -2)[-2]:
            return int(measure.argmax())
    return remainder.size


def _lifted(model: Model, strategy: str, sides: Array) -> Array:
    remainder, steps = (encode(model), []) if strategy == "paper" else presolve(encode(model))
    pinned = model.variables if strategy == "paper" else _pinned_vertex(remainder)
    if pinned < remainder.size:
        sides = np.insert(sides, pinned, 0, axis=1)
    if sides.shape[1] != remainder.size:
        raise ValueError("the elites do not fit the problem")
    for step in reversed(steps):
        sides = np.array([step.lift(side) for side in sides])
    has_reference = sides.shape[1] > model.variables
    return sides[:, :-1] ^ sides[:, -1:] if has_reference else sides


def upgrade(manifest: Any, arrays: dict[str, Array], model: Model) -> tuple[Any, dict[str, Array]]:
    """The manifest and arrays of version 2, with an engine part that no revision takes."""
    old = rebuilt(manifest["content"], arrays, lambda _, fields: fields)
    state, elites = old["state"] or {"moves": 0, "sweeps": 0}, np.zeros((0, len(old["best"])), np.uint8)
    if old["state"] and old["problem_digest"] == model.digest and len(state["strategy"]["elites"]["sides"]):
        elites = _lifted(model, old["strategy"], state["strategy"]["elites"]["sides"])
    upgraded = {
        "problem": {"digest": old["problem_digest"], "variables": len(old["best"])},
        "settings": old,
        "counters": {**old, "moves": state["moves"], "sweeps": state["sweeps"]},
        "history": old["history"],
        "engine": old["state"] and {"revision": "checkpoint 1"},
    }
    return upgraded, {"best": np.packbits(old["best"]), "elites": np.packbits(elites, axis=1)}
