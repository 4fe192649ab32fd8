"""Dense problems, each of which is to be maximised. A name is a family, its arguments and a seed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_ddts import Problem
from gpu_ddts._terms import Array
from gpu_ddts.instances import gset

Random = np.random.Generator

# The search was tuned on most of these. wk_2000_1 is K2000, and those with a dot are Palubeckis's.
TUNED = (
    "wk_2000_1",
    "sk_1000_1",
    "sk_4000_1",
    "gnp_5000_0.1_1",
    "featsel_2000_1",
    "portfolio_2000_1",
    "wishart_500_1.0_1",
    "wishart_500_0.75_1",
    "wishart_100_0.5_1",
    "p3000.1",
    "p5000.1",
    "p7000.2",
    "rbm_3000_9",
    "mis_1500_0.3_9",
    "geo_2000_9",
    "student_2000_7",
    "hubs_3000_7",
    "hopfield_2000_0.3_7",
    "lsq_1500_0.7_7",
    "uniform_2000_7",
)
LOW_RANK = "svm_2000_1"  # gave tabu search its own share of the work
# These families were drawn up after that.
UNTUNED = ("orthogonal_1500_1", "longrange_3000_1", "modularity_2500_1", "rkky_2000_1")


class Dense(NamedTuple):
    """A problem as its constructor takes it."""

    kind: str
    matrix: Array

    def problem(self) -> Problem:
        if self.kind == "ising":
            return Problem.ising(None, self.matrix, sense="max")
        return (
            Problem.maxcut(self.matrix) if self.kind == "maxcut" else Problem.qubo(self.matrix, sense="max")
        )


def _mirrored(matrix: Array) -> Array:
    upper = np.triu(matrix, 1)
    return upper + upper.T


def _graph(weights: Array) -> Dense:
    return Dense("maxcut", _mirrored(weights.astype(np.int64)))


def _spins(couplings: Array) -> Dense:
    return Dense("ising", np.triu(couplings, 1))


def signed_clique(size: int, seed: int) -> Dense:
    """K2000 and its siblings, as rudy makes them."""
    edges = gset.clique(size)
    weights = np.zeros((size, size))
    weights[edges[:, 0], edges[:, 1]] = gset.signs(len(edges), int(f"{size}{seed}"))
    return _graph(weights)


def _wishart(random: Random, size: int, columns_share: float) -> Dense:
    """The planted ensemble of Hamze et al. (2020). Every column is orthogonal to the optimum."""
    planted = random.choice([-1.0, 1.0], size)
    normal = random.standard_normal((size, round(columns_share * size)))
    columns = (normal - np.outer(planted, planted @ normal) / size) * np.sqrt(size / (size - 1))
    return _spins(-columns @ columns.T / size)


def _feature_selection(random: Random, size: int) -> Dense:
    """A feature gains by its correlation with the target, and loses by those with the other features."""
    factors = random.standard_normal((400, 30))
    loadings = random.standard_normal((30, size)) * (random.random((30, size)) < 0.15)
    features = factors @ loadings + 1.5 * random.standard_normal((400, size))
    target = features[:, :60] @ random.standard_normal(60) + 5 * random.standard_normal(400)
    correlations = np.abs(np.corrcoef(np.column_stack([features, target]).T))
    return Dense("qubo", np.diag(correlations[size, :size]) - 0.004 * _mirrored(correlations[:size, :size]))


def _portfolio(random: Random, size: int) -> Dense:
    """Return less risk, by the sample covariance of a market with ten factors."""
    loadings = 0.4 * random.standard_normal((10, size))
    loadings[0] = 1 + 0.3 * random.standard_normal(size)
    common = random.standard_normal((500, 10)) @ loadings
    covariance = np.cov((common + random.uniform(1, 3, size) * random.standard_normal((500, size))).T)
    returns = size / 4 * loadings[0] + 10 * random.standard_normal(size)
    return Dense("qubo", np.diag(returns) - (covariance + covariance.T) / 4)


def _hubs(random: Random, size: int) -> Dense:
    """Chung and Lu's graph with signed weights, whose degrees spread more than tenfold."""
    popularity = (1 + np.arange(size)) ** -0.5
    popularity *= 0.4 / popularity.mean()
    is_edge = random.random((size, size)) < np.outer(popularity, popularity)
    return _graph(is_edge * random.integers(-10, 11, (size, size)))


def _hopfield(random: Random, size: int, load: float) -> Dense:
    patterns = random.choice([-1.0, 1.0], (size, round(load * size)))
    return _spins(patterns @ patterns.T)


def _least_squares(random: Random, size: int, rows_share: float) -> Dense:
    design = random.standard_normal((round(rows_share * size), size))
    observed = 1.5 * np.sqrt(size) / 2 * random.standard_normal(len(design)) + design.sum(axis=1) / 2
    return Dense("qubo", -design.T @ design + np.diag(2 * design.T @ observed))


def _boltzmann_machine(random: Random, size: int) -> Dense:
    visible = size // 3
    weights = np.zeros((size, size))
    weights[:visible, visible:] = random.standard_normal((visible, size - visible))
    return Dense("qubo", _mirrored(weights) + np.diag(20 * random.standard_normal(size)))


def _independent_set(random: Random, size: int, density: float) -> Dense:
    rewards = np.diag(random.integers(1, 101, size))
    return Dense("qubo", rewards - 60 * _graph(random.random((size, size)) < density).matrix)


def _squared_distances(points: Array) -> Array:
    return ((points[:, None] - points) ** 2).sum(axis=2)


def _geometric(random: Random, size: int) -> Dense:
    """Random signs, on weights that fall with the distance in five dimensions."""
    strengths = np.exp(-4 * _squared_distances(random.random((size, 5))))
    return _spins(strengths * random.choice([-1.0, 1.0], (size, size)))


def _orthogonal(random: Random, size: int) -> Dense:
    """The random orthogonal model of Marinari, Parisi and Ritort, whose eigenvalues are all 1 or -1."""
    basis, _ = np.linalg.qr(random.standard_normal((size, size)))
    return _spins(basis * random.choice([-1.0, 1.0], size) @ basis.T)


def _long_range(random: Random, size: int) -> Dense:
    """A ring of spins, whose Gaussian couplings fall with the power 0.55 of the distance."""
    apart = np.abs(np.arange(size)[:, None] - np.arange(size))
    return _spins(random.standard_normal((size, size)) * np.minimum(apart, size - apart).clip(1) ** -0.55)


def _modularity(random: Random, size: int) -> Dense:
    """Newman's modularity of two communities, in a graph that has eight faint ones and uneven degrees."""
    community = random.integers(8, size=size)
    popularity = random.lognormal(0, 0.4, size)
    chances = np.outer(popularity, popularity) * np.where(community[:, None] == community, 0.04, 0.02)
    adjacency = _graph(random.random((size, size)) < chances).matrix
    degrees = adjacency.sum(axis=1)
    return _spins(adjacency - np.outer(degrees, degrees) / degrees.sum())


def _support_vectors(random: Random, size: int) -> Dense:
    """The dual of a support vector machine with a Gaussian kernel, in which each multiplier is 0 or 1."""
    points = random.standard_normal((size, 8))
    labels = np.sign(np.sin(points[:, 0] * points[:, 1]) + points[:, 2] + random.standard_normal(size))
    kernel = np.exp(-_squared_distances(points) / 16)
    return Dense("qubo", np.eye(size) - 2 * np.outer(labels, labels) * kernel)


def _impurities(random: Random, size: int) -> Dense:
    """Magnetic impurities in a cube, whose couplings oscillate with the distance and fall with its square."""
    distances = np.sqrt(_squared_distances(size ** (1 / 3) * random.random((size, 3))))
    return _spins(np.cos(7 * distances) / (1 + distances**2))


FAMILIES: dict[str, Callable[..., Dense]] = {
    "sk": lambda random, size: _spins(random.standard_normal((size, size))),
    "student": lambda random, size: _spins(random.standard_t(3, (size, size))),
    "gnp": lambda random, size, density: _graph(random.random((size, size)) < density),
    "uniform": lambda random, size: _graph(random.integers(1, 101, (size, size))),
    "wishart": _wishart,
    "featsel": _feature_selection,
    "portfolio": _portfolio,
    "hubs": _hubs,
    "hopfield": _hopfield,
    "lsq": _least_squares,
    "rbm": _boltzmann_machine,
    "mis": _independent_set,
    "geo": _geometric,
    "orthogonal": _orthogonal,
    "longrange": _long_range,
    "modularity": _modularity,
    "rkky": _impurities,
    "svm": _support_vectors,
}


def named(name: str) -> Dense:
    family, size, *arguments, seed = name.split("_")
    if family == "wk":
        return signed_clique(int(size), int(seed))
    return FAMILIES[family](np.random.default_rng(int(seed)), int(size), *map(float, arguments))
