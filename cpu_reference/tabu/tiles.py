"""Move choice for sparse graphs with wide gains: the maxima of each tile of keys, refreshed on demand."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.graph import Graph, fill_gains
from ..support.jit import Array, step
from ..support.vector import bitmask, load, maximum, reduce_max, reinterpret, splat, trailing_zeros
from .keys import BIAS, TABU, winning_keys

TILE = 32


class Tiles(NamedTuple):
    key: Array  # int32, padded to whole tiles
    free: Array  # int32: each tile's signed maximum, padded likewise
    tabu: Array  # uint32: each tile's unsigned maximum
    stale: Array  # uint64: a bit per tile whose maxima are out of date


def padded(count: int) -> int:
    return -(-count // TILE) * TILE


def allocate(size: int) -> Tiles:
    tiles = padded(padded(size) // TILE)
    return Tiles(
        np.zeros(padded(size), np.int32),
        np.zeros(tiles, np.int32),
        np.zeros(tiles, np.uint32),
        np.zeros(tiles // 64 + 1, np.uint64),
    )


@step
def _set(tiles: Tiles, vertex: Any, key: Any) -> None:
    tiles.key[u64(vertex)] = key
    tiles.stale[u64(vertex) >> u64(11)] |= u64(1) << ((u64(vertex) >> u64(5)) & u64(63))


@step
def begin(tiles: Tiles, graph: Graph, side: Array) -> int:
    score = fill_gains(graph, side, tiles.key)
    for vertex in range(len(side)):
        _set(tiles, vertex, tiles.key[vertex] + BIAS)
    return score


@step
def _refresh(tiles: Tiles) -> None:
    for word in range(len(tiles.stale)):
        bits, tiles.stale[word] = tiles.stale[word], 0
        while bits:
            tile = u64(64 * word) + trailing_zeros(bits)
            keys = load(tiles.key, tile * u64(TILE), TILE)
            tiles.free[tile], tiles.tabu[tile] = reduce_max(keys), reduce_max(reinterpret(keys, np.uint32))
            bits &= bits - u64(1)


@step
def _matches(first: Array, second: Array, at: int, key: Any, other_key: Any) -> Any:
    found = bitmask(reinterpret(load(first, at, TILE), np.int32) == splat(key, TILE))
    return found | bitmask(load(second, at, TILE) == splat(other_key, TILE))


@step
def first_match(first: Array, second: Array, offset: int, key: Any, other_key: Any) -> Any:
    """The first index from `offset` on, cyclically, where `first` holds `key` or `second` `other_key`."""
    at = offset & -TILE
    bits = _matches(first, second, at, key, other_key) & (~u64(0) << u64(offset - at))
    while not bits:
        at = at + TILE if at + TILE < len(second) else 0
        bits = _matches(first, second, at, key, other_key)
    return at + np.int64(trailing_zeros(bits))


@step
def choose(tiles: Tiles, offset: int, aspiration: int) -> tuple[int, int]:
    _refresh(tiles)
    free, tabu = load(tiles.free, 0, TILE), load(tiles.tabu, 0, TILE)
    for at in range(TILE, len(tiles.free), TILE):
        free, tabu = maximum(free, load(tiles.free, at, TILE)), maximum(tabu, load(tiles.tabu, at, TILE))
    key, other_key, gain = winning_keys(reduce_max(free), reduce_max(tabu), aspiration)
    at = offset & -TILE
    if not _matches(tiles.key, tiles.key, at, key, other_key) >> u64(offset - at):
        following = (at // TILE + 1) % len(tiles.free)
        offset = TILE * first_match(tiles.tabu, tiles.free, following, key, other_key)
    return first_match(tiles.key, tiles.key, offset, key, other_key), gain


@step
def flip(tiles: Tiles, graph: Graph, side: Array, vertex: int, gain: int) -> None:
    _set(tiles, vertex, BIAS - gain + TABU)
    own = side[u64(vertex)]
    for edge in range(graph.offsets[u64(vertex)], graph.offsets[u64(vertex + 1)]):
        neighbour = graph.neighbours[u64(edge)]
        change = graph.weights[u64(edge)] * (2 - 4 * np.int64(side[neighbour] ^ own))
        _set(tiles, neighbour, tiles.key[neighbour] + change)


@step
def release(tiles: Tiles, vertex: int) -> None:
    _set(tiles, vertex, tiles.key[u64(vertex)] - TABU)
