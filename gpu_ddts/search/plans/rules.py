"""The building blocks of a round's plan."""

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, LANES, MAX_MOVES, POPULATION, SCHEDULE, TRAJECTORY
from ..._terms import Array
from ...backends.contract import Batch

Random = np.random.Generator

NO_SCHEDULES = np.zeros(0, SCHEDULE)  # for a kernel that does not anneal

# No tabu search follows a bit-sliced anneal, so it ends with so many cold sweeps, and one more in so many.
SLICED_QUENCH = 6
SLICED_QUENCH_SHARE = 30


def keys(random: Random, count: int) -> Array:
    """Draw the keys from which trajectories or schedules make their random numbers."""
    return random.integers(0, 1 << 64, count, np.uint64)


def words_for(starts: int) -> int:
    """Return how many words of 64 hold so many starts."""
    return -(-starts // LANES)


def even_count(starts: int, starts_each: int) -> int:
    """Return how many runs, in pairs, stand for a round's starts."""
    return 2 * -(-starts // (2 * starts_each))


def trajectories(random: Random, count: int, patience: int, move_limit: int = MAX_MOVES) -> Array:
    """Return rules that start at random. Their tenure is still to be set."""
    rules = np.zeros(count, TRAJECTORY)
    rules["key"] = keys(random, count)
    rules["patience"] = min(patience, MAX_MOVES)
    rules["move_limit"] = min(move_limit, MAX_MOVES)
    return rules


def published_tenure(size: int) -> tuple[int, int]:
    """Return the base and the span of the tenure of Glover, Lü and Hao (2010)."""
    return size // 100, 10


def set_tenure(rules: Array, size: int, base: Array | int, span: Array | int) -> None:
    """Set it to base + rand(1..span), shortened so that some vertex is always free. `size` is at least 2."""
    rules["tenure_base"] = np.minimum(base, size - 2)
    rules["tenure_span"] = np.clip(span, 1, size - 1 - rules["tenure_base"])


def schedules(random: Random, count: int, sweeps: int) -> Array:
    """Return schedules whose temperatures are still to be set."""
    cooling = np.zeros(count, SCHEDULE)
    cooling["key"] = keys(random, count)
    cooling["sweeps"] = sweeps
    return cooling


def populations(random: Random, starts: int, sweeps: int, returned: int) -> tuple[Array, Array]:
    """Return the rules and schedules of a bit-sliced population for each word of starts.

    They do not select yet. Each returns so many of its best replicas.
    """
    cooling = np.zeros(words_for(starts), POPULATION)
    cooling["key"] = keys(random, len(cooling))
    cooling["quench"] = SLICED_QUENCH + sweeps // SLICED_QUENCH_SHARE
    cooling["sweeps"] = cooling["interval"] = sweeps + cooling["quench"]
    return np.zeros(len(cooling) * returned, TRAJECTORY), cooling


def copy_each(rules: Array, parents: int) -> None:
    """Let each of the first rules start from one of the parents, unchanged."""
    warm = rules[:parents]
    warm["start"] = COPY
    warm["parent"] = np.arange(len(warm))


def choose_mates(random: Random, rules: Array, parents: int, symmetric: bool) -> None:
    """Give each rule that crosses another of the parents than its own, if there is one."""
    crossing = np.flatnonzero(rules["start"] == CROSS)
    steps = random.integers(1, max(parents, 2), len(crossing))
    rules["mate"][crossing] = (rules["parent"][crossing] + steps) % parents
    rules["mirror"] = symmetric


def best_rows(batch: Batch, count: int) -> Array:
    return np.argsort(-batch.scores, kind="stable")[:count]
