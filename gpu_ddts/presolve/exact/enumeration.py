"""Constrained problems that are small enough to enumerate."""

import numpy as np

from ..._terms import Array
from ...core.model import Model
from ...core.rows import excesses
from ..graphs.edges import Edges

MAX_BITS, MAX_WORK = 16, 1 << 24


def is_tiny(model: Model) -> bool:
    entries = 0 if model.rows is None else len(model.rows.entries.tails) + len(model.rows.names)
    cost = 1 if model.rows is None or model.rows.lower.dtype != object else 16
    return model.size == 0 or (
        model.size <= MAX_BITS and cost * (entries + model.variables) << model.size <= MAX_WORK
    )


def ranked(model: Model, edges: Edges, key: int) -> Array:
    """Every solution: the least violating first, then the best, then at random."""
    assert model.rows is not None
    sides = (np.arange(1 << model.size)[:, None] >> np.arange(model.size + 1) & 1).astype(np.uint8)
    sides, cuts = np.random.default_rng(key).permutation(sides), np.zeros(len(sides), np.int64)
    for tail, head, weight in zip(*edges[1:]):
        cuts += weight * (sides[:, tail] ^ sides[:, head])
    bits = sides[:, :-1]
    violation = excesses(model.rows, model.tolerances, model.values(bits)).sum(axis=-1).astype(np.float64)
    return bits[np.lexsort((-cuts, violation))]
