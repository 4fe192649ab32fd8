"""Further families, in the form of `integer_models`."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem
from scripts.generators.integer_models import Random, costing, linear, numbered, of_highs, sums


def set_cover(random: Random, items: int) -> Problem:
    covering = np.array([random.choice(10 * items, items // 5, replace=False) for _ in range(items)])
    return linear(random.integers(1, 101, 10 * items)).subject_to(sums(covering, 10 * items, 1))


def bin_packing(random: Random, items: int) -> Problem:
    x, sizes = numbered(items // 2, items + 1), np.append(random.integers(20, 101, items), -150)
    rows = sums(x[:, :-1].T, x.size, 1, 1), sums(x, x.size, upper=0, weights=sizes)
    return linear(x % (items + 1) == items).subject_to(rows)


def job_shop(random: Random, jobs: int) -> Problem:
    """With as many machines, a start for each operation, and a big M for each pair on a machine."""
    starts, durations = numbered(jobs, jobs), random.integers(1, 100, (jobs, jobs))
    order, horizon = random.permuted(starts, axis=1), int(durations.sum())
    first, second = (starts[own].ravel() for own in np.triu_indices(jobs, 1))
    size, lasting = starts.size + 1 + len(first), durations.ravel()
    steps = np.stack([order, np.column_stack([order[:, 1:], np.full(jobs, starts.size)])], axis=2)
    pairs = np.column_stack([first, second, np.arange(starts.size + 1, size)])
    highs = np.repeat([horizon, 1], [starts.size + 1, len(first)])
    return of_highs(highs, costing((np.arange(size) == starts.size).astype(int))).subject_to(
        sums(steps, size, lasting[order.ravel()], weights=[-1, 1]),
        sums(pairs, size, lasting[first], weights=[-1, 1, horizon]),
        sums(pairs, size, lasting[second] - horizon, weights=[1, -1, -horizon]),
    )


def lot_sizing(random: Random, products: int) -> Problem:
    """Over 20 periods, with whole amounts made and stocked, set-ups, and one capacity."""
    (made, stocked, set_up), demands = numbered(3, products, 20), random.integers(0, 60, (products, 20))
    size, most = 3 * made.size, 300
    costs = np.repeat([0 * demands[:, 0], *random.integers([1, 100], [5, 600], (products, 2)).T], 20)
    flows = np.stack([made, np.roll(stocked, 1, axis=1), stocked], axis=2)
    signs = np.where(np.arange(20)[:, None] > 0, [1, 1, -1], [1, 0, -1])
    return of_highs(np.repeat([most, most, 1], made.size), costing(costs)).subject_to(
        sums(flows, size, demands.ravel(), demands.ravel(), signs),
        sums(np.stack([made, set_up], axis=2), size, upper=0, weights=[1, -most]),
        sums(made.T, size, upper=45 * products),
    )


def latin_square(random: Random, side: int) -> Problem:
    """To be completed from 55% of its cells."""
    x, (rows, columns, symbols) = numbered(side, side, side), (random.permutation(side) for _ in range(3))
    clues = (x[:, :, 0] + symbols[(rows[:, None] + columns) % side])[random.random((side, side)) < 0.55]
    families = x, x.transpose(0, 2, 1), x.transpose(1, 2, 0), clues[:, None]
    return linear(np.zeros(x.size)).subject_to([sums(own, x.size, 1, 1) for own in families])


def auction(random: Random, goods: int) -> Problem:
    """Set packing: five bids for each good, on five goods each."""
    wanted = np.array([random.choice(goods, 5, replace=False) for _ in range(5 * goods)])
    values = random.integers(10, 100, goods)[wanted].sum(axis=1) + random.integers(0, 60, len(wanted))
    once = LinearConstraint(sparse.csr_array(sums(wanted, goods).A.T), ub=1)
    return linear(values, "max").subject_to(once)


def task_allocation(random: Random, tasks: int) -> Problem:
    """To eight processors with little room to spare, at a quadratic cost of communication."""
    x, loads = numbered(tasks, 8), random.integers(10, 60, tasks)
    traffic = np.triu(random.integers(1, 20, (tasks, tasks)) * (random.random((tasks, tasks)) < 0.1), 1)
    hops = abs(np.subtract.outer(np.arange(8), np.arange(8)))
    rows = sums(x, x.size, 1, 1), sums(x.T, x.size, upper=loads.sum() // 8 + 5, weights=loads)
    return Problem.qubo(sparse.kron(sparse.csr_array(traffic), hops)).subject_to(rows)


def quadratic_cover(random: Random, items: int) -> Problem:
    size = 4 * items
    costs = random.integers(1, 30, (size, size)) * (random.random((size, size)) < 0.03)
    covering = np.array([random.choice(size, 12, replace=False) for _ in range(items)])
    return Problem.qubo(costs + np.diag(random.integers(5, 30, size))).subject_to(sums(covering, size, 1, 2))


OTHER_FAMILIES: dict[str, tuple[Callable[[Random, int], Problem], tuple[int, ...]]] = {
    "Set cover": (set_cover, (500,)),
    "Bin packing": (bin_packing, (120,)),
    "Job shop": (job_shop, (10,)),
    "Lot sizing": (lot_sizing, (15,)),
    "Latin square": (latin_square, (35,)),
    "Auction": (auction, (300,)),
    "Task allocation": (task_allocation, (100,)),
    "Quadratic cover": (quadratic_cover, (150,)),
}
