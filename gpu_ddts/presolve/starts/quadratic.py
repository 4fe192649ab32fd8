"""The start of a graph, QUBO or Ising problem without rows. It needs no presolve."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.descent.quadratic import begin, sweep
from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from .settling import until_settled

SLOW_TERMS = 1 << 20  # from here on, the descent takes long enough for its first sweep to be worth an answer


def quadratic_starts(model: Model, seed: int) -> Iterator[Array]:
    """Yield bits, from the last of which no flip gains. The first sweep is greedy, and the seed
    breaks its ties."""
    tails, heads, weights = model.terms
    terms = tails, heads, weights.astype(np.float64) if weights.dtype == object else weights
    descent = begin(terms, model.sign * FACTORS[model.kind], model.size)
    coins = np.random.default_rng([4, seed]).integers(2, size=model.size, dtype=np.uint8)
    if len(weights) >= SLOW_TERMS:
        sweep(terms, descent, coins)
        yield (descent.spins > 0).astype(np.uint8)
    until_settled(lambda _: sweep(terms, descent, coins))
    yield (descent.spins > 0).astype(np.uint8)
