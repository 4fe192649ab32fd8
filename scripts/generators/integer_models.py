"""Textbook integer programs, generated from a seed. Each family takes a generator and a size."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem
from gpu_ddts._problem import problem_of
from gpu_ddts._terms import Array, Terms
from gpu_ddts.core.integer_model import of_integers
from gpu_ddts.core.integers import with_bits

Random = np.random.Generator


def sums(
    columns: Array, size: int, lower: Any = -np.inf, upper: Any = np.inf, weights: Any = 1
) -> LinearConstraint:
    """A row for each line, along the last axis, of a table of variables."""
    weights = np.broadcast_to(weights, columns.shape).ravel()
    rows = np.arange(columns.size) // columns.shape[-1]
    matrix = sparse.csr_array((weights, (rows, columns.ravel())), (rows[-1] + 1, size))
    return LinearConstraint(matrix, lower, upper)


def linear(costs: Array, sense: Any = "min") -> Problem:
    return Problem.qubo(sparse.diags_array(costs.ravel().astype(float)), sense=sense)


def of_highs(highs: Array, objective: Terms) -> Problem:
    """Minimised, over variables from 0 to their highs. The head -1 makes a term linear."""
    integers = with_bits(np.zeros_like(highs), highs, np.zeros(len(highs), bool), objective, 1)
    return problem_of(of_integers("min", range(len(highs)), integers, objective))


def costing(costs: Array) -> Terms:
    return Terms(np.arange(costs.size), np.full(costs.size, -1), costs.ravel())


def numbered(*shape: int) -> Array:
    return np.arange(np.prod(shape)).reshape(shape)


def distances(random: Random, first: int, second: int = 0) -> Array:
    points = random.uniform(0, 100, (first + second, 2))
    return np.rint(np.linalg.norm(points[:first, None] - points[-second:], axis=2)).astype(np.int64)


def sudoku(random: Random, side: int) -> Problem:
    """Clues are a random share of a shuffled full grid: a third at a side of 9, and a half otherwise."""
    box, x, size = round(side**0.5), numbered(side, side, side), side**3
    rows, columns = (random.permutation(random.permuted(numbered(box, box), axis=1)).ravel() for _ in "rc")
    grid = random.permutation(side)[(box * (rows[:, None] % box) + rows[:, None] // box + columns) % side]
    clues = (x[:, :, 0] + grid)[random.random((side, side)) < (1 / 3 if side == 9 else 1 / 2)]
    boxes = x.reshape(box, box, box, box, side).transpose(0, 2, 4, 1, 3).reshape(-1, side)
    families = x, x.transpose(0, 2, 1), x.transpose(1, 2, 0), boxes, clues[:, None]
    return linear(np.zeros(size)).subject_to([sums(own, size, 1, 1) for own in families])


def set_partitioning(random: Random, items: int) -> Problem:
    """Twenty sets for each item, of 2 to 8 nearby items. Three partitions are among them."""
    sets = [
        (random.integers(items) + random.choice(25, random.integers(2, 9), replace=False)) % items
        for _ in range(20 * items)
    ]
    for _ in range(3):
        sets += np.array_split(np.argsort(np.arange(items) + random.uniform(0, 15, items)), items // 5)
    sets = [sets[at] for at in random.permutation(len(sets))]
    lengths = np.array(list(map(len, sets)))
    entries = np.concatenate(sets), np.repeat(np.arange(len(sets)), lengths)
    costs = 100 + np.rint(lengths * random.uniform(50, 150, len(sets)))
    return linear(costs).subject_to(LinearConstraint(sparse.csr_array((entries[0] * 0 + 1, entries)), 1, 1))


def knapsack(random: Random, items: int) -> Problem:
    """With 30 rows, as Chu and Beasley generate them."""
    weights = random.integers(1, 1001, (30, items))
    profits = np.rint(weights.mean(axis=0) + 500 * random.random(items))
    return linear(profits, "max").subject_to(LinearConstraint(weights, ub=weights.sum(axis=1) // 4))


def assignment(random: Random, jobs: int) -> Problem:
    """Generalised, of the hard type D: the less a job uses of an agent, the more it costs."""
    agents = jobs // 20 + 5
    x, loads = numbered(agents, jobs), random.integers(1, 101, (agents, jobs))
    capacities = sums(x, x.size, upper=np.floor(0.8 * loads.sum(axis=1) / agents), weights=loads)
    costs = 111 - loads + random.integers(-10, 11, x.shape)
    return linear(costs).subject_to(sums(x.T, x.size, 1, 1), capacities)


def facility_location(random: Random, customers: int) -> Problem:
    """With capacities, and one source for each customer."""
    sites = customers // 4
    x, demands = numbered(sites, customers + 1), random.integers(5, 36, customers)
    capacities = np.rint(random.uniform(1.5, 4.5, sites) * demands.sum() / sites)
    opening = np.rint(random.uniform(20, 30, sites) * np.sqrt(capacities))
    costs = np.column_stack([distances(random, sites, customers) * demands // 5, opening])
    loads = np.column_stack([np.tile(demands, (sites, 1)), -capacities])
    links = np.stack(np.broadcast_arrays(x[:, :-1], x[:, -1:]), axis=2)
    limits = sums(x, x.size, upper=0, weights=loads), sums(links, x.size, upper=0, weights=[1, -1])
    return linear(costs).subject_to(sums(x[:, :-1].T, x.size, 1, 1), limits)


def rostering(random: Random, nurses: int) -> Problem:
    """Four weeks of three shifts, with cover, workloads, rest after nights, and no lone working day."""
    x = numbered(nurses, 28, 3)
    days = np.lib.stride_tricks.sliding_window_view
    cover = np.rint(nurses * random.uniform(0.9, 1.1, (28, 3)) * [0.28, 0.23, 0.15]).ravel()
    triples = days(x, 3, axis=1).reshape(nurses, -1, 9)
    return linear(random.integers(1, 10, x.shape)).subject_to(
        sums(x, x.size, upper=1),
        sums(x.transpose(1, 2, 0), x.size, cover),
        sums(x.reshape(nurses, -1), x.size, 17, 20),
        sums(x[:, :, 2], x.size, upper=6),
        sums(np.stack([x[:, :-1, 2], x[:, 1:, 0], x[:, 1:, 1]], axis=2), x.size, upper=1),
        sums(days(x, 6, axis=1).reshape(nurses, -1, 18), x.size, upper=5),
        sums(triples, x.size, upper=0, weights=[-1, 1, -1] * 3),
    )


def independent_set(random: Random, vertices: int) -> Problem:
    """Weighted, at a mean degree of 8."""
    edges = random.integers(vertices, size=(4 * vertices, 2))
    apart = sums(edges[edges[:, 0] != edges[:, 1]], vertices, upper=1)
    return linear(random.integers(1, 101, vertices), "max").subject_to(apart)


def tour_by_arcs(random: Random, cities: int) -> Problem:
    """The formulation of Miller, Tucker and Zemlin, with an integer for each city's position."""
    x, size = numbered(cities, cities), cities * cities + cities
    highs = np.append(1 - np.eye(cities, dtype=np.int64), np.full(cities, cities - 2))
    lengths = costing(distances(random, cities))
    tails, heads = np.nonzero(1 - np.eye(cities - 1))
    order = np.column_stack([x.size + 1 + tails, x.size + 1 + heads, x[tails + 1, heads + 1]])
    ordered = sums(order, size, upper=cities - 2, weights=[1, -1, cities - 1])
    return of_highs(highs, lengths).subject_to(sums(x, size, 1, 1), sums(x.T, size, 1, 1), ordered)


def tour_by_positions(random: Random, cities: int) -> Problem:
    x, following = numbered(cities, cities), np.roll(np.eye(cities), 1, axis=1)
    lengths = sparse.kron(sparse.csr_array(following), distances(random, cities))
    return Problem.qubo(lengths).subject_to(sums(x, x.size, 1, 1), sums(x.T, x.size, 1, 1))


def portfolio(random: Random, assets: int) -> Problem:
    """Risk less return, of up to 20 lots of each asset, with a budget to spend and a limit on each sector."""
    factors, prices = random.integers(-2, 6, (assets, 4)), random.integers(20, 200, assets)
    risks = factors @ factors.T + np.diag(random.integers(5, 40, assets))
    (tails, heads), budget = np.triu_indices(assets), 4 * int(prices.sum())
    returns = prices * random.integers(assets // 2, 3 * assets, assets) // 4
    weights = np.append(risks[tails, heads] * (1 + (tails != heads)), -returns)
    objective = Terms(np.append(tails, np.arange(assets)), np.append(heads, np.full(assets, -1)), weights)
    sectors = numbered(5, assets // 5)
    limits = sums(sectors, assets, upper=budget // 4, weights=prices[sectors])
    spent = LinearConstraint(prices, budget - budget // 1000, budget)
    return of_highs(np.full(assets, 20), objective).subject_to(spent, limits)


FAMILIES: dict[str, tuple[Callable[[Random, int], Problem], tuple[int, ...]]] = {
    "Sudoku": (sudoku, (9, 25)),
    "Set partitioning": (set_partitioning, (60, 200)),
    "Knapsack": (knapsack, (250, 2000)),
    "Generalised assignment": (assignment, (100, 400)),
    "Facility location": (facility_location, (80, 200)),
    "Rostering": (rostering, (15, 60)),
    "Independent set": (independent_set, (500, 10_000)),
    "Tour by arcs": (tour_by_arcs, (20, 50)),
    "Tour by positions": (tour_by_positions, (20, 50)),
    "Portfolio": (portfolio, (30, 150)),
}
