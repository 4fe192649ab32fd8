"""Sparse Ising problems with real weights. Each is named family-size-seed, and is to be minimised."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, cKDTree

from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array

Random = np.random.Generator

# The search was tuned on these.
TUNED = (
    "torusg3-15",
    "ea2-100-1",
    "ea3-16-1",
    "ea3-32-1",
    "ea3h-14-1",
    "ea4-7-1",
    "pegasus-16-1",
    "zephyr-8-1",
    "gsetu-G22-1",
    "gsetu-G35-1",
    "gsetg-G55-1",
    "gsetg-G63-1",
    "reg3-10000-1",
    "ba-5000-1",
    "ws-5000-1",
    "knn2-5000-1",
    "qubo-5000-1",
    "wmis-10000-1",
    "udmis-5000-1",
)
# These families were drawn up after that.
UNTUNED = ("kings-70-1", "chimera-20-1", "clustered-6000-1", "blocks-4000-1", "delaunay-3000-1")
TORUS = "torusg3-15"  # is DIMACS's, and is read from the folder of public files


class Shape(NamedTuple):
    """A graph without weights."""

    size: int
    tails: Array
    heads: Array

    @property
    def edges(self) -> int:
        return len(self.tails)


def _ising(shape: Shape, couplings: Array, fields: Array | None = None) -> Problem:
    ends = np.minimum(shape.tails, shape.heads), np.maximum(shape.tails, shape.heads)
    matrix = sparse.coo_array((np.asarray(couplings, float), ends), (shape.size, shape.size))
    matrix.sum_duplicates()
    return Problem.ising(fields, matrix)


def _of_qubo(shape: Shape, pairs: Array, linear: Array) -> Problem:
    """Return the QUBO in spins, without its constant."""
    shares = np.bincount(shape.tails, pairs, shape.size) + np.bincount(shape.heads, pairs, shape.size)
    return _ising(shape, pairs / 4, linear / 2 + shares / 4)


def _gaussian(shape: Shape, random: Random) -> Problem:
    return _ising(shape, random.normal(size=shape.edges))


def _uniform(shape: Shape, random: Random) -> Problem:
    return _ising(shape, random.random(shape.edges))


def _lattice(side: int, dimensions: int) -> Shape:
    cells = np.arange(side**dimensions).reshape((side,) * dimensions)
    heads = np.concatenate([np.roll(cells, 1, axis).ravel() for axis in range(dimensions)])
    return Shape(cells.size, np.tile(cells.ravel(), dimensions), heads)


def _random_graph(size: int, edges: int, random: Random) -> Shape:
    ends = np.sort(random.integers(0, size, (2 * edges, 2)), 1)
    ends = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    return Shape(size, *ends[random.permutation(len(ends))[:edges]].T)


def _gset(name: str) -> Shape:
    model = model_of(load(name))
    tails, heads, _ = model.terms
    order = np.lexsort((heads, tails))
    return Shape(model.size, tails[order], heads[order])


def _of_networkx(graph: Any) -> Shape:
    numbers = {vertex: number for number, vertex in enumerate(graph)}
    return Shape(len(numbers), *np.array([(numbers[tail], numbers[head]) for tail, head in graph.edges]).T)


def _networkx(generator: str, *arguments: Any, **keywords: Any) -> Shape:
    import networkx

    return _of_networkx(getattr(networkx, generator)(*arguments, **keywords))


def _dwave(topology: str, size: int) -> Shape:
    import dwave_networkx

    return _of_networkx(getattr(dwave_networkx, f"{topology}_graph")(size))


def _spin_glass(dimensions: int, side: str, seed: int, random: Random) -> Problem:
    """Edwards and Anderson's, with periodic boundaries."""
    return _gaussian(_lattice(int(side), dimensions), random)


def _spin_glass_in_a_field(side: str, seed: int, random: Random) -> Problem:
    shape = _lattice(int(side), 3)
    return _ising(shape, random.normal(size=shape.edges), 0.3 * random.normal(size=shape.size))


def _pegasus(size: str, seed: int, random: Random) -> Problem:
    shape = _dwave("pegasus", int(size))
    return _ising(shape, random.uniform(-1, 1, shape.edges), random.uniform(-1, 1, shape.size))


def _zephyr(size: str, seed: int, random: Random) -> Problem:
    shape = _dwave("zephyr", int(size))
    return _ising(shape, random.uniform(-1, 1, shape.edges))


def _uniform_gset(name: str, seed: int, random: Random) -> Problem:
    return _uniform(_gset(name), random)


def _gaussian_gset(name: str, seed: int, random: Random) -> Problem:
    return _gaussian(_gset(name), random)


def _cubic_graph(size: str, seed: int, random: Random) -> Problem:
    return _gaussian(_networkx("random_regular_graph", 3, int(size), seed=seed), random)


def _preferential_attachment(size: str, seed: int, random: Random) -> Problem:
    shape = _networkx("barabasi_albert_graph", int(size), 4, seed=seed)
    return _ising(shape, random.lognormal(0, 1, shape.edges))


def _small_world(size: str, seed: int, random: Random) -> Problem:
    return _uniform(_networkx("watts_strogatz_graph", int(size), 8, 0.1, seed=seed), random)


def _nearest_neighbours(size: str, seed: int, random: Random) -> Problem:
    """Each point in a square repels its ten nearest, the more the nearer they are."""
    points = random.random((int(size), 2))
    nearest = cKDTree(points).query(points, 11)[1][:, 1:]
    pairs = np.column_stack([np.repeat(np.arange(len(points)), 10), nearest.ravel()])
    shape = Shape(len(points), *np.unique(np.sort(pairs, 1), axis=0).T)
    distances = np.linalg.norm(points[shape.tails] - points[shape.heads], axis=1)
    return _ising(shape, np.exp(-distances / distances.mean()))


def _qubo(size: str, seed: int, random: Random) -> Problem:
    shape = _random_graph(int(size), 5 * int(size), random)
    return _of_qubo(shape, random.uniform(-1, 1, shape.edges), random.uniform(-1, 1, shape.size))


def _independent_set(shape: Shape, random: Random) -> Problem:
    weights = random.uniform(0.5, 1.5, shape.size)
    return _of_qubo(shape, 1.05 * np.minimum(weights[shape.tails], weights[shape.heads]), -weights)


def _random_independent_set(size: str, seed: int, random: Random) -> Problem:
    return _independent_set(_random_graph(int(size), 4 * int(size), random), random)


def _unit_disks(size: str, seed: int, random: Random) -> Problem:
    points = random.random((int(size), 2))
    pairs = cKDTree(points).query_pairs((12 / np.pi / len(points)) ** 0.5, output_type="ndarray")
    return _independent_set(Shape(len(points), *pairs.T), random)


def _kings(side: str, seed: int, random: Random) -> Problem:
    """A board on which each square is joined to those that a king reaches, with fields."""
    cells = np.arange(int(side) ** 2).reshape(int(side), -1)
    steps = (cells[:-1], cells[1:]), (cells[:, :-1], cells[:, 1:])
    diagonals = (cells[:-1, :-1], cells[1:, 1:]), (cells[:-1, 1:], cells[1:, :-1])
    shape = Shape(cells.size, *np.hstack([[one.ravel(), other.ravel()] for one, other in steps + diagonals]))
    return _ising(shape, random.uniform(-1, 1, shape.edges), random.uniform(-0.3, 0.3, shape.size))


def _chimera(size: str, seed: int, random: Random) -> Problem:
    return _gaussian(_dwave("chimera", int(size)), random)


def _clustered(size: str, seed: int, random: Random) -> Problem:
    """Holme and Kim's graph with hubs and triangles. Its weights have Student's heavy tails."""
    shape = _networkx("powerlaw_cluster_graph", int(size), 5, 0.5, seed=seed)
    return _ising(shape, random.standard_t(3, shape.edges))


def _blocks(size: str, seed: int, random: Random) -> Problem:
    """Communities of 40, with six edges inside for each one to outside, and exponential weights."""
    count = int(size)
    shape = _networkx("planted_partition_graph", count // 40, 40, 0.2, 1.3 / count, seed=seed)
    return _ising(shape, random.exponential(size=shape.edges))


def _delaunay(size: str, seed: int, random: Random) -> Problem:
    """The tetrahedra of random points in a cube, with Laplace's weights."""
    offsets, neighbours = Delaunay(random.random((int(size), 3))).vertex_neighbor_vertices
    tails = np.repeat(np.arange(int(size)), np.diff(offsets))
    shape = Shape(int(size), tails[tails < neighbours], neighbours[tails < neighbours])
    return _ising(shape, random.laplace(size=shape.edges))


FAMILIES: dict[str, Callable[[str, int, Random], Problem]] = {
    "ea2": partial(_spin_glass, 2),
    "ea3": partial(_spin_glass, 3),
    "ea4": partial(_spin_glass, 4),
    "ea3h": _spin_glass_in_a_field,
    "pegasus": _pegasus,
    "zephyr": _zephyr,
    "gsetu": _uniform_gset,
    "gsetg": _gaussian_gset,
    "reg3": _cubic_graph,
    "ba": _preferential_attachment,
    "ws": _small_world,
    "knn2": _nearest_neighbours,
    "qubo": _qubo,
    "wmis": _random_independent_set,
    "udmis": _unit_disks,
    "kings": _kings,
    "chimera": _chimera,
    "clustered": _clustered,
    "blocks": _blocks,
    "delaunay": _delaunay,
}


def named(name: str, data: Path = Path()) -> Problem:
    """Return the problem of this name. `data` is the folder of public files."""
    if name == TORUS:
        model = model_of(load(data / "spin-glass" / f"{TORUS}.dat.gz"))
        tails, heads, weights = model.terms
        return _ising(Shape(model.size, tails, heads), weights)
    family, size, seed = name.split("-")
    return FAMILIES[family](size, int(seed), np.random.default_rng(int(seed)))
