"""One generator for each family of problem that a run treats in its own way. Each takes a seeded generator
and about the number of variables."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem
from gpu_ddts._terms import Array
from scripts.generators.integer_models import (
    Random,
    costing,
    distances,
    numbered,
    of_highs,
    set_partitioning,
    sums,
)


def _edges(random: Random, size: int, degree: int) -> sparse.coo_array:
    """Return the upper triangle of a random graph with weights of 1."""
    ends = np.unique(np.sort(random.integers(size, size=(size * degree // 2, 2))), axis=0)
    ends = ends[ends[:, 0] != ends[:, 1]]
    return sparse.coo_array((np.ones(len(ends), np.int64), ends.T), (size, size))


def graph(random: Random, size: int) -> Problem:
    return Problem.maxcut(_edges(random, size, 10))


def real_weights(random: Random, size: int) -> Problem:
    """A small world of spins with fields. Its many triangles look like the squares of penalties."""
    tails = np.repeat(np.arange(size), 4)
    heads = (tails + np.tile([1, 2, 3, 4], size)) % size
    is_rewired = random.random(len(tails)) < 0.1
    heads[is_rewired] = (tails + random.integers(5, size, len(tails)))[is_rewired] % size
    couplings = sparse.coo_array((random.random(len(tails)), (tails, heads)), (size, size))
    return Problem.ising(random.uniform(-0.1, 0.1, size), couplings)


def gaussian_lattice(random: Random, size: int) -> Problem:
    """A cube of spins. From 12,000 on, its deep anneals are merged."""
    side = round(size ** (1 / 3))
    cells = np.arange(side**3).reshape(side, side, side)
    ends = np.hstack([[cells.ravel(), np.roll(cells, 1, axis).ravel()] for axis in range(3)])
    return Problem.ising(
        None, sparse.coo_array((random.standard_normal(ends.shape[1]), ends), (side**3,) * 2)
    )


def dense(random: Random, size: int) -> Problem:
    return Problem.qubo(np.triu(random.integers(-99, 100, (size, size))))


def real_matrix(random: Random, size: int) -> Problem:
    return Problem.qubo(random.standard_normal((size, size)))


def penalties(random: Random, size: int) -> Problem:
    """A tour, with a squared row for each city and for each position."""
    cities = round(size**0.5)
    identity = sparse.eye_array(cities)
    everything = np.ones((cities, cities))
    lengths = sparse.kron(np.roll(np.eye(cities), 1, axis=1), distances(random, cities))
    squares = sparse.kron(identity, everything) + sparse.kron(everything, identity)
    return Problem.qubo(lengths + 200 * (squares - 4 * sparse.eye_array(cities**2)))


def rows(random: Random, size: int) -> Problem:
    """A linear objective, under knapsack rows of about 40 items each."""
    members = random.integers(size, size=(size // 4, 40))
    weights = random.integers(1, 100, members.shape)
    profits = Problem.qubo(sparse.diags_array(random.integers(50, 150, size).astype(float)), sense="max")
    return profits.subject_to(sums(members, size, upper=weights.sum(axis=1) // 3, weights=weights))


def equalities(random: Random, size: int) -> Problem:
    """Set partitioning, in which a feasible solution is hard to find."""
    return set_partitioning(random, max(size // 20, 25))


def bisection(random: Random, size: int) -> Problem:
    return Problem.maxcut(_edges(random, size, 10), balanced=True)


def integers(random: Random, size: int) -> Problem:
    """Each has the bound 1e9, and only several rows together bound it further. All rows hold at 0."""
    members = (np.argsort(random.random((2 * size, 10)), axis=1) * (size // 10)) + random.integers(
        size // 10, size=(2 * size, 10)
    )
    weights = random.integers(1, 50, members.shape) * np.repeat([1, -1], [6, 4])
    limits = sums(members, size, upper=random.integers(100, 1000, 2 * size), weights=weights)
    return of_highs(np.full(size, 10**9), costing(-random.integers(1, 90, size))).subject_to(limits)


def parts(random: Random, size: int) -> Problem:
    return Problem.maxcut(_edges(random, size, 20), parts=4)


def balanced_parts(random: Random, size: int) -> Problem:
    return Problem.maxcut(_edges(random, size, 20), parts=5, balanced=True)


def _table(terms: Array, weights: Array) -> dict[tuple[int, ...], float]:
    return dict(zip(map(tuple, terms.tolist()), weights.tolist()))


def polynomial(random: Random, size: int) -> Problem:
    terms = random.integers(size, size=(3 * size, 3))
    return Problem.from_polynomial(_table(terms, random.standard_normal(len(terms))), "spin")


def long_products(random: Random, size: int) -> Problem:
    """Fields of 1, and 20 products of half the spins each."""
    fields = _table(numbered(size, 1), random.choice([-1, 1], size))
    halves = np.array([random.permutation(size)[: size // 2] for _ in range(20)])
    return Problem.from_polynomial(fields | _table(halves, random.choice([-3, 3], 20)), "spin")


def polynomial_with_rows(random: Random, size: int) -> Problem:
    """Rewards of very different sizes, and cubic ones, for at most one of each two neighbours."""
    rewards = _table(numbered(size, 1), -np.ceil(random.lognormal(3, 2, size)))
    triples = _table(random.integers(size, size=(size, 3)), np.full(size, -5))
    pairs: LinearConstraint = sums(numbered(size // 2, 2), size, upper=1)
    return Problem.from_polynomial(rewards | triples, "binary").subject_to(pairs)


# Each with a usual size.
FAMILIES: dict[str, tuple[Callable[[Random, int], Problem], int]] = {
    "graph": (graph, 20_000),
    "real weights": (real_weights, 5000),
    "Gaussian lattice": (gaussian_lattice, 64_000),
    "dense": (dense, 500),
    "penalties": (penalties, 900),
    "rows": (rows, 4000),
    "equalities": (equalities, 4000),
    "bisection": (bisection, 10_000),
    "integers": (integers, 600),
    "parts": (parts, 2000),
    "balanced parts": (balanced_parts, 2000),
    "polynomial": (polynomial, 20_000),
    "long products": (long_products, 4000),
    "polynomial with rows": (polynomial_with_rows, 20_000),
}
