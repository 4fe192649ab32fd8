"""Families of large graphs, each from a seed."""

from collections.abc import Callable

import numpy as np

from gpu_ddts import Problem
from gpu_ddts._problem import problem_of
from gpu_ddts._terms import Array, Terms
from gpu_ddts.core.model import build

Random = np.random.Generator


def _random(random: Random, size: int, degree: int) -> Array:
    return random.integers(size, size=(2, size * degree // 2))


def _regular(random: Random, size: int, degree: int) -> Array:
    """The configuration model. Its few loops and repeats are dropped."""
    return random.permutation(np.repeat(np.arange(size), degree)).reshape(2, -1)


def _hub(random: Random, size: int, degree: int) -> Array:
    """Chung and Lu's model, with the degrees of preferential attachment."""
    return (size * random.random((2, size * degree // 2)) ** 2).astype(np.int64)


def _lattice(random: Random, size: int, degree: int) -> Array:
    axes = degree // 2
    cells = np.arange(round(size ** (1 / axes)) ** axes).reshape((round(size ** (1 / axes)),) * axes)
    return np.hstack([[cells.ravel(), np.roll(cells, 1, axis).ravel()] for axis in range(axes)])


FAMILIES: dict[str, Callable[[Random, int, int], Array]] = {
    "random": _random,
    "regular": _regular,
    "hub": _hub,
    "lattice": _lattice,
    "real": _random,
}


def graph(family: str, size: int, degree: int, seed: int = 1) -> Problem:
    """A lattice has weights of 1 and -1, a real graph Gaussian ones, and the others 1."""
    random = np.random.default_rng([seed, size, degree])
    ends = FAMILIES[family](random, size, degree)
    keys = np.sort(ends.min(axis=0) << 32 | ends.max(axis=0))
    keys = keys[(np.diff(keys, prepend=-1) != 0) & (keys >> 32 != keys & 0xFFFFFFFF)]
    weights: Array = np.ones(len(keys), np.int64)
    if family in ("lattice", "real"):
        weights = (
            random.choice([-1, 1], len(keys)) if family == "lattice" else random.standard_normal(len(keys))
        )
    terms = Terms(keys >> 32, keys & 0xFFFFFFFF, weights)
    return problem_of(build("maxcut", "max", range(int(ends.max()) + 1), terms))
