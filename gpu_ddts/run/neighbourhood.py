"""Single flips on the user's own coefficients: the polish after a search on rounded weights, and `top`."""

import heapq
from collections.abc import Iterable
from itertools import islice

import numpy as np

from cpu_reference.support.jit import TINY, unless_tiny
from cpu_reference.support.rules import FACTORS
from cpu_reference.support.terms import fill_flip_gains, fill_greedily
from .._result import Number
from .._terms import Array
from ..core.model import Model
from ..presolve.graphs.enumerator import all_values, sides_of

_DETOUR_WORK = 10**7  # terms that `top` may look at among neighbours that are perhaps infeasible
_ROUNDING = 2.0**-50  # a gain below this share of its terms' magnitude may be rounding noise
_MAX_PASSES, _POLISHED_TERMS = 100, 10**7  # the second keeps the polish within a tenth of a second


def flip_gains(problem: Model, bits: Array) -> tuple[Array, Array]:
    """What flipping each variable would gain, in floats, and the magnitude of the terms behind each."""
    tails, heads, weights = problem.terms
    gains, magnitudes = np.zeros((2, len(bits)))
    terms = tails, heads, weights.astype(np.float64, copy=False)
    factors = problem.sign * FACTORS[problem.kind]
    unless_tiny(fill_flip_gains, len(bits))(terms, factors, bits, gains, magnitudes)
    return gains, magnitudes


def greedy(problem: Model) -> Array:
    """A first answer, in one pass over the terms."""
    (tails, heads, weights), bits = problem.terms, np.zeros(problem.size, np.uint8)
    weights = weights.astype(np.float64) if weights.dtype == object else weights
    fill_greedily(tails, heads, weights, problem.sign * FACTORS[problem.kind], bits)
    return bits


def polish(problem: Model, bits: Array) -> Array:
    """Flip variables that gain, never two neighbours at once, until none does."""
    tails, heads, _ = problem.terms
    for _ in range(int(np.clip(_POLISHED_TERMS // (len(tails) + 1), 1, _MAX_PASSES))):
        gains, magnitudes = flip_gains(problem, bits)
        flips = gains > _ROUNDING * magnitudes
        if not flips.any():
            break
        rivals = flips[tails] & flips[heads] & (tails != heads)
        flips[np.where(gains[tails] >= gains[heads], heads, tails)[rivals]] = False
        bits = bits ^ flips
    return bits


def _enumerated(problem: Model, count: int) -> Array:
    """Enough of the best of all solutions, by float objectives, to hold `count` distinct ones."""
    (tails, heads, weights), factors = problem.terms, problem.sign * FACTORS[problem.kind]
    weights, is_linear = weights.astype(np.float64), tails == heads
    neither, head_only, tail_only, both = factors[:4]
    linear, couplings = np.zeros(problem.size), np.zeros((problem.size, problem.size))
    np.add.at(linear, tails, weights * np.where(is_linear, factors[7] - factors[4], tail_only - neither))
    np.add.at(linear, heads, weights * np.where(is_linear, 0, head_only - neither))
    np.add.at(couplings, (tails, heads), weights * (both - head_only - tail_only + neither))
    solutions = sides_of(np.argsort(-all_values(linear, couplings), kind="stable"), problem.size)
    return np.array(list(islice((x for x in solutions if not problem.violations(x)), 2 * count)))


def best_distinct(problem: Model, known: Iterable[Array], count: int) -> list[tuple[Number, Array]]:
    """The `count` best that a best-first walk by single flips meets, from the known solutions on.

    Among equals the first known one leads. A cut and its complement count as one. All are feasible.
    """
    # -estimated objective, order, solution, flip or -1, and whether that solution is feasible
    heap: list[tuple[float, int, Array, int, bool]] = []
    for bits in [*known, *(_enumerated(problem, count) if problem.size <= TINY else ())]:
        heapq.heappush(heap, (-problem.sign * problem.objective(bits), len(heap), bits, -1, False))
    found: dict[bytes, tuple[Number, Array]] = {}
    order, is_symmetric = len(heap), problem.kind == "maxcut" and problem.rows is None
    entries = len(problem.rows.entries.tails) if problem.rows else 0
    detours = _DETOUR_WORK // (len(problem.terms.weights) + entries + 2000)
    while heap and len(found) < count:
        _, _, bits, flip, from_feasible = heapq.heappop(heap)
        if flip >= 0 and problem.rows and (detours := detours - 1) < 0:
            continue
        if flip >= 0:
            bits = bits.copy()
            bits[flip] ^= 1
        key = problem.values(bits ^ bits[:1] if is_symmetric else bits).tobytes()
        is_feasible = not problem.violations(bits)
        if key in found or not (is_feasible or from_feasible):  # one infeasible step lets a swap through
            continue
        objective = problem.objective(bits)
        if is_feasible:
            found[key] = objective, bits
        if problem.size > TINY:
            gains, _ = flip_gains(problem, bits)
            tried = 256 if problem.rows else min(count, 256)
            for flip in np.argsort(-gains, kind="stable")[:tried].tolist():
                order += 1
                estimate = -problem.sign * objective - gains[flip]
                heapq.heappush(heap, (estimate, order, bits, flip, is_feasible))
    return sorted(found.values(), key=lambda pair: -problem.sign * pair[0])
