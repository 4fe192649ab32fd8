"""Between bounded integer variables and their bits."""

from fractions import Fraction

import numpy as np

from .._terms import Array, Integers, Terms, spans
from .limits import check_size
from .rational import Exact, as_whole


def with_bits(low: Array, high: Array, is_spin: Array, objective: Terms, denominator: int) -> Integers:
    """Give each variable its bits. Their steps are powers of two and a remainder, which sum to its range."""
    ranges = (high - low).astype(np.int64)
    counts = np.where(is_spin, 1, np.frexp(ranges)[1])
    check_size(int(counts.sum()))
    owner = np.repeat(np.arange(len(low)), counts)
    places = spans(np.zeros_like(counts), counts)
    steps = np.where(places == counts[owner] - 1, ranges[owner] - (1 << places) + 1, 1 << places)
    return Integers(low.astype(np.int64), owner, steps, objective, denominator)


def domains(integers: Integers) -> tuple[Array, Array, Array]:
    """Return each variable's low and high, and whether it is a spin, which has no value between them."""
    counts = np.bincount(integers.owner, minlength=len(integers.low))
    high = to_values(integers, np.ones(len(integers.steps), np.uint8))
    return integers.low, high, (counts == 1) & (high - integers.low == 2)


def to_values(integers: Integers, bits: Array) -> Array:
    values = np.tile(integers.low, (*bits.shape[:-1], 1))
    firsts = np.flatnonzero(np.diff(integers.owner, prepend=-1))
    if len(firsts):
        values[..., integers.owner[firsts]] += np.add.reduceat(bits * integers.steps, firsts, axis=-1)
    return values


def is_canonical(integers: Integers, bits: Array) -> Array:
    """Return whether these are the bits that `to_bits` gives. Several patterns can be one value."""
    return np.asarray((to_bits(integers, to_values(integers, bits)) == bits).all(axis=-1))


def to_bits(integers: Integers, values: Array) -> Array:
    """Return the bits of these values. A value out of range gets the nearest.

    The remainder is used only where the powers of two do not suffice.
    """
    owner = integers.owner
    steps = integers.steps
    first = np.searchsorted(owner, owner)
    end = np.searchsorted(owner, owner, "right")
    powers = (1 << (end - first - 1)) - 1
    remainder = steps[end - 1]
    rest = np.clip((values - integers.low)[..., owner], 0, powers + remainder)
    is_used = rest > powers
    bit = np.arange(len(owner))
    digits = ((rest - is_used * remainder) >> (bit - first)) & 1
    return np.where(bit == end - 1, is_used, digits).astype(np.uint8)


def in_whole_numbers(integers: Integers) -> Integers:
    """Return the same objective with Python's integers as its weights."""
    weights, denominator = as_whole(integers.objective.weights, as_decimals=False)
    objective = integers.objective._replace(weights=weights)
    return integers._replace(objective=objective, denominator=integers.denominator * denominator)


def value(whole: Integers, values: Array) -> Exact:
    """Return the objective of integers that `in_whole_numbers` has returned."""
    tails, heads, weights = whole.objective
    values = np.append(values, 1)
    products = values[tails] * values[heads]
    return Fraction(int(weights[products != 0] @ products[products != 0].astype(object)), whole.denominator)


def expanded(integers: Integers, objective: Terms) -> Terms:
    """Return the objective in bits, with -1 for the constant 1.

    Each variable is a sum of parts: its low, and its bits.
    """
    tails, heads, weights = objective
    shifted = np.flatnonzero(integers.low)
    owners = np.concatenate([shifted, integers.owner, [len(integers.low)]])
    order = np.argsort(owners, kind="stable")
    bits = np.concatenate([np.full(len(shifted), -1), np.arange(len(integers.steps)), [-1]])[order]
    factors = np.concatenate([integers.low[shifted], integers.steps, [1]])[order]
    counts = np.bincount(owners)
    begins = np.cumsum(counts) - counts
    sizes = counts[tails] * counts[heads]
    check_size(len(integers.steps), int(sizes.sum()))
    term = np.repeat(np.arange(len(weights)), sizes)
    of_tail, of_head = np.divmod(spans(np.zeros_like(sizes), sizes), counts[heads][term])
    of_tail = of_tail + begins[tails][term]
    of_head = of_head + begins[heads][term]
    products = factors[of_tail] * factors[of_head]
    if weights.dtype != np.float64:
        is_small = int(abs(weights).max(initial=0)) * int(abs(products).max(initial=1)) * len(term) < 1 << 61
        weights = weights.astype(np.int64 if is_small and len(term) else object)
    with np.errstate(over="ignore"):
        return Terms(bits[of_tail], bits[of_head], weights[term] * products)


def without_constants(terms: Terms) -> tuple[Terms, Array]:
    """Split terms of bits, where -1 stands for the constant 1, into the constants and all others."""
    tails = np.maximum(terms.tails, terms.heads)
    heads = np.minimum(terms.tails, terms.heads)
    variable = Terms(tails, np.where(heads < 0, tails, heads), terms.weights).select(tails >= 0)
    return variable, terms.weights[tails < 0]


def step_gains(integers: Integers, values: Array, sign: int) -> Array:
    """Return about what each step gains, or minus infinity if it leaves the bounds.

    The steps down of all variables come before their steps up.
    """
    tails, heads, weights = integers.objective
    weights = (weights.astype(object) / integers.denominator).astype(np.float64)
    with_one = np.append(values, 1)
    slopes, curvatures = np.zeros((2, len(with_one)))
    np.add.at(slopes, tails, weights * with_one[heads])
    np.add.at(slopes, heads, weights * with_one[tails])
    np.add.at(curvatures, tails, weights * (tails == heads))
    low, high, is_spin = domains(integers)
    steps = np.array([[-1], [1]]) * (1 + is_spin)
    gains = sign * (steps * slopes[:-1] + steps**2 * curvatures[:-1])
    return np.where((low <= values + steps) & (values + steps <= high), gains, -np.inf).ravel()


def stepped(integers: Integers, values: Array, step: int) -> Array:
    """Return the values after the step that has this place in `step_gains`."""
    is_up, variable = divmod(step, len(values))
    _, _, is_spin = domains(integers)
    values = values.copy()
    values[variable] += (1 if is_up else -1) * (2 if is_spin[variable] else 1)
    return values
