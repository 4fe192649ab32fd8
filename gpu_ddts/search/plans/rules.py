"""Building blocks of a round's plan."""

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, LANES, MAX_MOVES, POPULATION, SCHEDULE, TRAJECTORY
from ..._terms import Array
from ...backends.contract import Batch

Random = np.random.Generator

SLICED_QUENCH, SLICED_QUENCH_SHARE = 6, 30  # sweeps, and one more in so many. No tabu search follows it


def keys(random: Random, count: int) -> Array:
    return random.integers(0, 1 << 64, count, np.uint64)


def even_count(starts: int, starts_each: int) -> int:
    """How many runs, in pairs, stand for a round's starts."""
    return 2 * -(-starts // (2 * starts_each))


def trajectories(random: Random, count: int, patience: int, move_limit: int = MAX_MOVES) -> Array:
    """Rules that start at random. Their tenure is still to be set."""
    rules = np.zeros(count, TRAJECTORY)
    rules["key"] = keys(random, count)
    rules["patience"], rules["move_limit"] = min(patience, MAX_MOVES), min(move_limit, MAX_MOVES)
    return rules


def set_tenure(rules: Array, size: int, base: Array | int, span: Array | int) -> None:
    """base + rand(1..span), shortened so that some vertex is always free. `size` is at least 2."""
    rules["tenure_base"] = np.minimum(base, size - 2)
    rules["tenure_span"] = np.clip(span, 1, size - 1 - rules["tenure_base"])


def schedules(random: Random, count: int, sweeps: int = 0) -> Array:
    """A schedule for each word of `count` trajectories. Without sweeps, there is no annealing."""
    words = np.zeros(-(-count // LANES), SCHEDULE)
    words["key"], words["sweeps"] = keys(random, len(words)), sweeps
    return words


def populations(random: Random, starts: int, sweeps: int, returned: int) -> tuple[Array, Array]:
    """Rules and schedules of a bit-sliced population for each word of starts. They do not select yet."""
    own = np.zeros(-(-starts // LANES), POPULATION)
    own["key"], own["quench"] = keys(random, len(own)), SLICED_QUENCH + sweeps // SLICED_QUENCH_SHARE
    own["sweeps"] = own["interval"] = sweeps + own["quench"]
    return np.zeros(len(own) * returned, TRAJECTORY), own


def copy_each(rules: Array, parents: int) -> None:
    """The first rules each start from one of the parents, unchanged."""
    warm = rules[:parents]
    warm["start"], warm["parent"] = COPY, np.arange(len(warm))


def choose_mates(random: Random, rules: Array, parents: int, symmetric: bool) -> None:
    """Give each rule that crosses another of the parents than its own, if there is one."""
    crossing = np.flatnonzero(rules["start"] == CROSS)
    steps = random.integers(1, max(parents, 2), len(crossing))
    rules["mate"][crossing], rules["mirror"] = (rules["parent"][crossing] + steps) % parents, symmetric


def best_rows(batch: Batch, count: int) -> Array:
    return np.argsort(-batch.scores, kind="stable")[:count]
