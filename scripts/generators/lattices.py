"""Max-Cut on lattices and meshes, with whole weights. Each is named shape-size-weights-seed.

The weights are `one`, `pm` for ±1, or `g` for Gaussian in steps of 0.00001. An `h` after that adds fields of
the same law, as edges to one more vertex, and a `w` adds fields that are a tenth as strong.
"""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from cpu_reference.support.graph import Edges
from gpu_ddts import Problem
from gpu_ddts._terms import Array
from .real_weights import Shape

Random = np.random.Generator


def _of_pairs(size: int, pairs: Array | list[tuple[int, int]]) -> Shape:
    tails, heads = np.array(pairs).T
    return Shape(size, tails, heads)


def _box(sides: list[int], is_periodic: bool) -> Shape:
    cells = np.arange(np.prod(sides)).reshape(sides)
    pairs = []
    for axis, side in enumerate(sides):
        places = np.arange(side if is_periodic else side - 1)
        ends = cells.take(places, axis), cells.take((places + 1) % side, axis)
        pairs.append(np.column_stack([end.ravel() for end in ends]))
    return _of_pairs(cells.size, np.concatenate(pairs))


def _chimera(sides: list[int], random: Random) -> Shape:
    side = sides[0]
    qubits = np.arange(8 * side * side).reshape(side, side, 2, 4)
    pairs: list[tuple[int, int]] = []
    for row, column, place in itertools.product(range(side), range(side), range(4)):
        upright, level = qubits[row, column]
        pairs += [(upright[place], other) for other in level]
        if row + 1 < side:
            pairs.append((upright[place], qubits[row + 1, column, 0, place]))
        if column + 1 < side:
            pairs.append((level[place], qubits[row, column + 1, 1, place]))
    return _of_pairs(qubits.size, pairs)


def _mesh(sizes: list[int], random: Random) -> Shape:
    corners = Delaunay(random.random((sizes[0], 2))).simplices
    pairs = np.concatenate([corners[:, pair] for pair in itertools.combinations(range(3), 2)])
    return _of_pairs(sizes[0], np.unique(np.sort(pairs), axis=0))


def _cubic(sizes: list[int], random: Random) -> Shape:
    """Pair three stubs of each vertex at random, until there is no loop and no repeated pair."""
    while True:
        pairs = np.sort(random.permutation(np.repeat(np.arange(sizes[0]), 3)).reshape(-1, 2))
        if np.diff(pairs).all() and len(np.unique(pairs, axis=0)) == len(pairs):
            return _of_pairs(sizes[0], pairs)


def _tiling(sides: list[int], offsets: list[tuple[int, int]], is_brick_wall: bool = False) -> Shape:
    """Join each cell of a torus to those at these offsets. A brick wall lacks every other upright edge."""
    cells = np.arange(sides[0] * sides[1]).reshape(sides)
    is_even = np.indices(sides).sum(axis=0) % 2 == 0
    pairs = []
    for offset in offsets:
        is_kept = is_even | (not is_brick_wall or offset[0] == 0)
        pairs.append(np.column_stack([cells[is_kept], np.roll(cells, offset, (0, 1))[is_kept]]))
    return _of_pairs(cells.size, np.concatenate(pairs))


SHAPES: dict[str, Callable[[list[int], Random], Shape]] = {
    "grid": lambda sides, random: _box(sides, is_periodic=False),
    "torus": lambda sides, random: _box(sides, is_periodic=True),
    "cube": lambda sides, random: _box(3 * sides, is_periodic=True),
    "chimera": _chimera,
    "delaunay": _mesh,
    "reg3": _cubic,
    "triangular": lambda sides, random: _tiling(sides, [(0, 1), (1, 0), (1, 1)]),
    "honeycomb": lambda sides, random: _tiling(sides, [(0, 1), (1, 0)], is_brick_wall=True),
    "kings": lambda sides, random: _tiling(sides, [(0, 1), (1, 0), (1, 1), (1, -1)]),
}
LAWS: dict[str, Callable[[int, Random], Array]] = {
    "one": lambda count, random: np.ones(count),
    "pm": lambda count, random: 2 * random.integers(0, 2, count) - 1,
    "g": lambda count, random: np.rint(1e5 * random.standard_normal(count)),
}


def edges_of(name: str) -> Edges:
    shape, sides, weighting, seed = name.split("-")
    random = np.random.default_rng(int(seed))
    size, tails, heads = SHAPES[shape]([int(side) for side in sides.split("x")], random)
    law = weighting.rstrip("hw")
    weights = LAWS[law](len(tails), random)
    if law != weighting:
        weights = np.append(weights * (10 if weighting.endswith("w") else 1), LAWS[law](size, random))
        tails = np.append(tails, np.arange(size))
        heads = np.append(heads, np.full(size, size))
        size += 1
    lower, higher = np.sort([tails, heads], axis=0).astype(np.int32)
    return Edges(size, lower, higher, weights.astype(np.int64)).select(weights != 0)


def lattice(name: str) -> Problem:
    size, tails, heads, weights = edges_of(name)
    return Problem.maxcut(sparse.coo_array((weights, (tails, heads)), (size, size)))
