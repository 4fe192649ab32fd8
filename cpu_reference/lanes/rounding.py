"""The scale of a row, and its weights in each of the roundings."""

from typing import Any

import numpy as np

from ..support.jit import Array, step
from ..support.rules import LANES
from ..support.vector import convert, load, reduce_or, reinterpret, splat
from .records import CHUNK, MAX_BYTE, ROUNDINGS
from .survey import Adjacency

MAX_SUM = MAX_BYTE - 1.1  # of the magnitudes in a short row or a chunk. Rounding may add 1
MAX_LONG_SUM = 32_000  # of those in a long row

_QUARTERS = np.arange(ROUNDINGS, dtype=np.int32)


@step
def short_scale(vertex: Any) -> float:
    """Return the largest scale at which the row's gain fits a byte."""
    return MAX_SUM / max(vertex.strength + abs(vertex.field), 1.0)


@step
def long_scale(graph: Adjacency, vertex: Any) -> float:
    """Return the largest scale at which each chunk fits a byte, and the whole row 16 bits."""
    heaviest = 0.0
    for first in range(vertex.begin, vertex.end, CHUNK):
        chunk = 0.0
        for at in range(first, min(first + CHUNK, vertex.end)):
            chunk += abs(graph.weights[np.uint64(at)])
        heaviest = max(heaviest, chunk)
    return min(MAX_SUM / heaviest, MAX_LONG_SUM / (vertex.strength + abs(vertex.field)))


@step
def _rounded(weight: float, before: Any, total: float) -> tuple[Any, Any]:
    """Return each rounding of a weight, and of the `total` of the row's magnitudes up to and with it."""
    quarters = splat(np.int32(ROUNDINGS * total + 0.5), ROUNDINGS) + load(_QUARTERS, 0, ROUNDINGS)
    after = quarters >> splat(np.int32(2), ROUNDINGS)
    sign = splat(np.int32(-1 if weight < 0 else 0), ROUNDINGS)
    return ((after - before) ^ sign) - sign, after


@step
def as_bytes(roundings: Any) -> Any:
    return reduce_or(reinterpret(convert(roundings, np.int8), np.int32))


@step
def fill_entries(graph: Adjacency, vertex: Any, scale: float, row: Any, entries: Array) -> Any:
    """Round the weights of a row, and pad it. Return the gain of a flip while all sides are 0.

    It is the running total of the magnitudes that is rounded. So each weight hands its error on to the next,
    and no run of them adds up to over 1 more than it should.
    """
    total = abs(vertex.field) * scale
    gain, rounded_total = _rounded(vertex.field, splat(np.int32(0), ROUNDINGS), total)
    place = np.uint64(row.begin)
    for at in range(vertex.begin, vertex.end):
        weight = graph.weights[np.uint64(at)]
        total += abs(weight) * scale
        roundings, rounded_total = _rounded(weight, rounded_total, total)
        gain = gain + roundings
        entries[place].lanes = graph.scratch[graph.neighbours[np.uint64(at)]] * LANES
        entries[place].weights = as_bytes(roundings)
        place += np.uint64(1)
    for padding in range(place, row.end):
        entries[padding].lanes = 0
        entries[padding].weights = 0
    return gain


@step
def set_long_bias(gain: Any, shift: int, row: Any) -> None:
    """Store a long row's bias, plus half of the shift's unit, so that the shift rounds to the nearest."""
    centred = gain + splat(np.int32(1 << shift >> 1), ROUNDINGS)
    halves = reduce_or(reinterpret(convert(centred, np.int16), np.int64))
    row.bias = halves & 0xFFFF | halves >> 16 & 0xFFFF0000
    row.odd_bias = halves >> 16 & 0xFFFF | halves >> 32 & 0xFFFF0000
    row.shift = shift
