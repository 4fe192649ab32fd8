"""Families that were written after the search, to try it on, in the form of `integer_models`."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem
from scripts.generators.integer_models import Random, costing, distances, linear, numbered, of_highs, sums


def medians(random: Random, points: int) -> Problem:
    """A tenth of the points serve the others."""
    x = numbered(points, points)
    links = np.stack(np.broadcast_arrays(x, x.diagonal()), axis=2)[~np.eye(points, dtype=bool)]
    chosen = sums(x.diagonal()[None], x.size, points // 10, points // 10)
    rows = sums(x, x.size, 1, 1), sums(links, x.size, upper=0, weights=[1, -1]), chosen
    return linear(distances(random, points)).subject_to(rows)


def colouring(random: Random, vertices: int) -> Problem:
    """With the fewest of 20 colours, at a density of 0.2."""
    x, is_edge = numbered(vertices + 1, 20), np.triu(random.random((vertices, vertices)) < 0.2, 1)
    tails, heads = np.nonzero(is_edge)
    apart = np.stack(np.broadcast_arrays(x[tails], x[heads], x[-1]), axis=2)
    rows = sums(x[:-1], x.size, 1, 1), sums(apart, x.size, upper=0, weights=[1, 1, -1])
    return linear(x >= x[-1, 0]).subject_to(rows)


def fixed_charges(random: Random, sources: int) -> Problem:
    """Transport to as many sinks, with a charge for each route that is used."""
    (flows, used), demands = numbered(2, sources, sources), random.integers(5, 21, sources)
    supplies, size = random.permutation(demands) + 1, 2 * flows.size
    most = np.minimum.outer(supplies, demands)
    costs = np.stack([random.integers(1, 9, flows.shape), random.integers(200, 801, flows.shape)])
    links = np.stack([np.ones_like(most), -most], axis=2)
    return of_highs(np.append(most, np.ones_like(most)), costing(costs)).subject_to(
        sums(flows, size, upper=supplies),
        sums(flows.T, size, demands, demands),
        sums(np.stack([flows, used], axis=2), size, upper=0, weights=links),
    )


def cutting_stock(random: Random, widths: int) -> Problem:
    """Over twenty random patterns for each width, each cut up to 60 times."""
    sizes, demands = random.integers(100, 500, widths), random.integers(10, 60, widths)
    pieces = random.integers(widths, size=(20 * widths, 10))
    patterns, places = np.nonzero(sizes[pieces].cumsum(axis=1) <= 1500)
    yields = sparse.csr_array((np.ones(len(patterns)), (pieces[patterns, places], patterns)))
    rolls = of_highs(np.full(len(pieces), 60), costing(np.ones(len(pieces), int)))
    return rolls.subject_to(LinearConstraint(yields, demands))


def three_way_assignment(random: Random, side: int) -> Problem:
    """Planar: a Latin square of least cost."""
    x = numbered(side, side, side)
    rows = [sums(own, x.size, 1, 1) for own in (x, x.transpose(0, 2, 1), x.transpose(1, 2, 0))]
    return linear(random.integers(1, 101, x.size)).subject_to(rows)


def one_machine(random: Random, jobs: int) -> Problem:
    """Weighted tardiness, with a variable for each job and starting time."""
    durations, weights = random.integers(1, 11, (2, jobs))
    times = np.arange(durations.sum())
    x, due = numbered(jobs, len(times)), random.integers(len(times) // 5, len(times) * 3 // 5, jobs)
    since = times[:, None, None] - times
    is_running = (since >= 0) & (since < durations[:, None])
    busy = LinearConstraint(sparse.csr_array(is_running.reshape(len(times), -1).astype(float)), ub=1)
    lateness = np.maximum(times + (durations - due)[:, None], 0)
    return linear(weights[:, None] * lateness).subject_to(sums(x, x.size, 1, 1), busy)


def budgeted_cover(random: Random, items: int) -> Problem:
    """The greatest value of items that some chosen set holds."""
    sets = items // 2
    holders = np.array([random.choice(sets, 6, replace=False) for _ in range(items)])
    links, prices = np.column_stack([sets + np.arange(items), holders]), random.integers(10, 30, sets)
    budget = sums(numbered(1, sets), sets + items, upper=prices.sum() // 12, weights=prices)
    values = linear(np.append(np.zeros(sets), random.integers(1, 20, items)), "max")
    return values.subject_to(sums(links, sets + items, upper=0, weights=[1] + [-1] * 6), budget)


def vehicle_routing(random: Random, places: int) -> Problem:
    """From the first place, with an integer for the load on leaving each customer."""
    x, demands, capacity = numbered(places, places), random.integers(5, 25, places), 100
    size, (tails, heads) = x.size + places, np.add(np.nonzero(1 - np.eye(places - 1)), 1)
    highs = np.append(1 - np.eye(places, dtype=np.int64), capacity - demands)
    order = np.column_stack([x.size + tails, x.size + heads, x[tails, heads]])
    loads = sums(order, size, upper=capacity - demands[tails], weights=[1, -1, capacity])
    lengths = of_highs(highs, costing(distances(random, places)))
    return lengths.subject_to(sums(x[1:], size, 1, 1), sums(x.T[1:], size, 1, 1), loads)


UNTUNED_FAMILIES: dict[str, tuple[Callable[[Random, int], Problem], tuple[int, ...]]] = {
    "Medians": (medians, (150,)),
    "Colouring": (colouring, (100,)),
    "Fixed charges": (fixed_charges, (30,)),
    "Cutting stock": (cutting_stock, (60,)),
    "Three-way assignment": (three_way_assignment, (20,)),
    "One machine": (one_machine, (50,)),
    "Budgeted cover": (budgeted_cover, (2000,)),
    "Vehicle routing": (vehicle_routing, (30,)),
}
