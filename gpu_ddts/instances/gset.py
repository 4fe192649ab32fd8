"""The graphs of Gset and K2000, as Rinaldi's rudy makes them from Knuth's GraphBase random numbers."""

from collections.abc import Iterator

import numpy as np

from .._terms import Array

_SKIPPED_RUNS = 5
_MODULUS = 1 << 31


def _numbers(seed: int, count: int) -> Array:
    """At least `count` terms of x(i) = x(i - 55) - x(i - 24), read backwards in runs of 55."""
    terms = np.zeros(55 * (_SKIPPED_RUNS + count // 55 + 2), np.uint32)
    terms[54], before, value, rotated = seed, seed, 1, seed
    for k in range(1, 55):
        terms[21 * k % 55 - 1] = value
        rotated = rotated >> 1 | (rotated & 1) << 30
        before, value = value, (before - value - rotated) % _MODULUS
    for at in range(55, len(terms), 24):
        end = min(at + 24, len(terms))
        terms[at:end] = terms[at - 55 : end - 55] - terms[at - 24 : end - 24]
    return (terms % _MODULUS).reshape(-1, 55)[_SKIPPED_RUNS:, ::-1].ravel()[1:].astype(np.int64)


def _stream(seed: int) -> Iterator[int]:
    done = 0
    while True:
        numbers = _numbers(seed, 2 * done + 4096)
        yield from numbers[done:].tolist()
        done = len(numbers)


def _draw(stream: Iterator[int], bound: int) -> int:
    limit = bound * (_MODULUS // bound)
    while (value := next(stream)) >= limit:
        pass
    return value % bound


def _listed(born: Array) -> Array:
    """Each edge once, by low end, and the youngest first among equals."""
    youngest_first = _distinct(born)[::-1]
    return youngest_first[np.argsort(youngest_first[:, 0], kind="stable")]


def _distinct(edges: Array) -> Array:
    """The first of each, with the low end first."""
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    firsts = np.sort(np.unique(low << 32 | high, return_index=True)[1])
    return np.column_stack([low, high])[firsts]


def random(size: int, edges: int, seed: int) -> Array:
    born, draws = np.empty((0, 2), np.int64), 2 * edges
    while len(born) < edges:
        draws += draws // 8 + 2
        numbers = _numbers(seed, draws)
        ends = numbers[numbers < size * (_MODULUS // size)] % size
        pairs = ends[: len(ends) // 2 * 2].reshape(-1, 2)
        born = _distinct(pairs[pairs[:, 0] != pairs[:, 1]])
    return _listed(born[:edges])


def clique(size: int) -> Array:
    """Every pair, by its low end, and the youngest first among equals."""
    low, high = np.triu_indices(size, 1)
    return np.column_stack([low, size + low - high])


def torus(rows: int, columns: int) -> Array:
    cells = np.arange(rows * columns)
    across, down = cells - cells % columns + (cells + 1) % columns, (cells + columns) % len(cells)
    return _listed(np.column_stack([np.tile(cells, 2), np.append(across, down)]))


def _planar(size: int, edges: int, seed: int) -> Array:
    stream = _stream(seed)
    faces, born = [(0, 1, 2)], [(0, 1), (0, 2), (1, 2)]
    for vertex in range(3, size):
        face = _draw(stream, len(faces))
        a, b, c = faces[face]
        born += [(a, vertex), (b, vertex), (c, vertex)]
        faces[face] = (a, b, vertex)
        faces += [(a, c, vertex), (b, c, vertex)]
    while len(born) > edges:
        born[_draw(stream, len(born))] = born[-1]
        born.pop()
    return _listed(np.array(born))


def two_planar(size: int, edges: int, first_seed: int, second_seed: int) -> Array:
    return _listed(np.vstack([_planar(size, edges, first_seed), _planar(size, edges, second_seed)]))


def signs(count: int, seed: int | None) -> Array:
    return np.ones(count, np.int64) if seed is None else 2 * (_numbers(seed, count)[:count] & 1) - 1
