"""Recombination under constraints. Where two feasible solutions differ, the variables fall into parts that
share no row. Each part can be taken from either solution, and the result stays feasible."""

from typing import Any

import numpy as np

from ..support.graph import find
from ..support.jit import Array, compiled, step
from .model import RowModel


@step
def _flip_part(model: RowModel, side: Array, following: Array, first: Any) -> int:
    """Return the change of energy."""
    change, variable = 0, first
    while variable >= 0:
        field = model.linear[variable]
        for edge in range(model.offsets[variable], model.offsets[variable + 1]):
            field += model.couplings[np.uint64(edge)] * side[model.neighbours[np.uint64(edge)]]
        change += -field if side[variable] else field
        side[variable] ^= 1
        variable = following[variable]
    return change


@compiled
def merge(model: RowModel, side: Array, other: Array) -> int:
    """Give `side` each part of `other` that lowers its energy. Return by how much that has fallen."""
    size, groups, rows = len(side), len(model.tangled), len(model.limits)
    parent = np.empty(size + rows + 2 * groups, np.int64)  # variables, rows, groups, and places
    for node in range(len(parent)):
        parent[node] = node
    for variable in range(size):
        if side[variable] != other[variable]:
            for entry in range(model.column_offsets[variable], model.column_offsets[variable + 1]):
                parent[find(parent, size + model.rows[entry])] = find(parent, variable)
            if model.group[variable] >= 0:
                parent[find(parent, size + rows + model.group[variable])] = find(parent, variable)
                if model.is_permutation:
                    place = size + rows + groups + model.place[variable]
                    parent[find(parent, place)] = find(parent, variable)
    first, following = np.full(size, -1, np.int64), np.empty(size, np.int64)
    for variable in range(size):
        if side[variable] != other[variable]:
            root = find(parent, variable)
            first[root], following[variable] = variable, first[root]
    fallen = 0
    for head in first:
        change = _flip_part(model, side, following, head)
        if change >= 0:
            _flip_part(model, side, following, head)
        fallen -= min(change, 0)
    return fallen
