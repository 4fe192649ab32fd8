"""Coefficients as arrays: checked, in a type that holds them exactly, and in one canonical order."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from ._arrays import as_numpy, as_scalar
from ._errors import InputError

Array = npt.NDArray[Any]
REAL = numbers.Real | Decimal | np.bool_
_NOISE = 1e-9  # an edge's two directions may differ by this share, from rounding, and still be one edge
SAFE_TOTAL = 2.0**61  # a sum of |coefficient| that int64 holds, with room to double it
MAX_REAL_TOTAL = 1e307  # and one that a double holds


class Terms(NamedTuple):
    """A weight for each pair (tail, head) of variable numbers."""

    tails: Array
    heads: Array
    weights: Array

    @staticmethod
    def of_pairs(pairs: Array, weights: Array) -> "Terms":
        return Terms(pairs[:, 0], pairs[:, 1], weights)

    @staticmethod
    def none() -> "Terms":
        return Terms(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))

    def select(self, which: Array | slice) -> "Terms":
        return Terms(self.tails[which], self.heads[which], self.weights[which])


class Triangles(NamedTuple):
    """The terms of a dense problem. A layer has the weights of the pairs (0, 1), (0, 2), ..., (1, 2), ...

    Real weights from both halves of a matrix stay in two layers, since their sums would be rounded.
    """

    size: int
    layers: tuple[Array, ...]  # int16, or else float64
    linear: Terms  # canonical. Its weights are int64 if all weights are whole, and otherwise float64
    pairs: int  # how many weights of the layers are not 0
    largest: float  # of their magnitudes


def spans(begins: Array, lengths: Array) -> Array:
    """The ranges that begin there, one after the other."""
    return np.repeat(begins - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _ratio(value: Any) -> tuple[int, int]:
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value), 1
    return (value if hasattr(value, "as_integer_ratio") else float(value)).as_integer_ratio()


def fraction(value: Any) -> Fraction:
    """Of any real number, numpy's included."""
    return value if type(value) is Fraction else Fraction(*_ratio(value))


def as_real(value: Any) -> Any:
    """Return the real number in a tensor of no dimensions, or in 0.5+0j. Leave any other value."""
    value = as_scalar(value)
    return float(value.real) if isinstance(value, complex | np.complexfloating) and not value.imag else value


def _from_objects(values: Array) -> Array:
    """Integers if all are whole, doubles if those hold them all, and otherwise fractions."""
    types = set(map(type, values.flat))
    if not all(issubclass(value_type, REAL) for value_type in types):
        values = np.fromiter(map(as_real, values.flat), object, values.size).reshape(values.shape)
        types = set(map(type, values.flat))
        for value in (value for value in values.flat if not isinstance(value, REAL)):
            raise InputError(f"a coefficient must be a real number, not {repr(value)[:60]}")
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        raise InputError("a coefficient is beyond the range of a double") from None
    if not np.isfinite(floats).all():
        return floats
    if all(value == int(value) for value in values.flat):
        return np.array([int(value) for value in values.flat], object).reshape(values.shape)
    doubtful = (abs(floats) >= 2.0**53) | any(issubclass(own, Fraction | Decimal) for own in types)
    pairs = zip(values[doubtful], floats[doubtful].tolist())
    if all(_ratio(value) == near.as_integer_ratio() for value, near in pairs):
        return floats
    return np.array(list(map(fraction, values.flat)), object).reshape(values.shape)


def has_fractions(checked: Array) -> bool:
    return checked.dtype == object and any(isinstance(value, Fraction) for value in checked.flat)


def coefficients(values: Any) -> Array:
    """In a type that holds them exactly: int64 if they are integers and no sum can overflow, Python's
    integers if one can, float64, or fractions."""
    array = np.asarray(values, object) if isinstance(values, list | tuple) else np.asarray(as_numpy(values))
    if array.dtype == object:
        array = _from_objects(array)
    elif array.dtype.kind == "c":
        for value in array[array.imag != 0][:1].tolist():
            raise InputError(f"a coefficient must be a real number, not {value!r}")
        array = array.real.copy()
    elif array.dtype.kind not in "biuf":
        raise InputError(f"coefficients must be real numbers, not {array.dtype}")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError("a coefficient is NaN or infinite")
    largest = max(abs(float(array.max(initial=0))), abs(float(array.min(initial=0))))
    if largest * array.size > MAX_REAL_TOTAL:
        raise InputError("the coefficients are so large that their sum is beyond the range of a double")
    if array.dtype.kind == "f":
        if largest >= 2.0**53 or (array != np.rint(array)).any():
            return array.astype(np.float64, copy=False)
        array = array.astype(np.int64)
    is_small = largest * array.size < SAFE_TOTAL and not has_fractions(array)
    return array.astype(np.int64 if is_small else object, copy=False)


def joined(*parts: Terms) -> Terms:
    if any(part.weights.dtype == np.int64 and abs(part.weights).max(initial=0) > 2**53 for part in parts):
        parts = tuple(part._replace(weights=part.weights.astype(object)) for part in parts)
    tails, heads, weights = map(np.concatenate, zip(*parts))
    return Terms(tails, heads, coefficients(weights))


def exact_sum(*parts: Array) -> Any:
    """The exact sum of integers and fractions, or the correctly rounded sum if there are floats."""
    totals = (part.sum() for part in parts if part.dtype != np.float64)
    whole = sum(own if isinstance(own, Fraction) else int(own) for own in totals)
    floats = [part for part in parts if part.dtype == np.float64]
    if not floats:
        return whole
    return math.fsum([*np.concatenate(floats).tolist(), float(whole), whole - Fraction(float(whole))])


def _pair_keys(tails: Array, heads: Array) -> Array:
    return tails.astype(np.int64) << 32 | heads


def _sorted_if_distinct(terms: Terms) -> Terms | None:
    """Sorting numbers that hold both a pair and its place is ten times as fast as `lexsort`."""
    label_bits = int(terms.heads.max()).bit_length()
    place_bits = len(terms.heads).bit_length()
    if 2 * label_bits + place_bits > 63 or terms.tails.min() < 0:
        return None
    packed = (terms.tails.astype(np.int64) << label_bits | terms.heads) << place_bits
    packed |= np.arange(len(packed))
    packed.sort()
    keys = packed >> place_bits
    if (keys[1:] == keys[:-1]).any():
        return None
    tails = (keys >> label_bits).astype(np.int32)
    heads = keys.astype(np.int32) & (1 << label_bits) - 1
    return Terms(tails, heads, terms.weights.take(packed & (1 << place_bits) - 1))


def canonical(terms: Terms) -> Terms:
    """Tail at most head, sorted, and without zeros. Repeated pairs are added up only where that is exact."""
    if not terms.weights.all():
        terms = terms.select(terms.weights != 0)
    tails = terms.tails.astype(np.int32, copy=False)
    heads = terms.heads.astype(np.int32, copy=False)
    terms = Terms(np.minimum(tails, heads), np.maximum(tails, heads), terms.weights)
    keys = _pair_keys(terms.tails, terms.heads)
    if (keys[1:] > keys[:-1]).all():
        return terms
    if terms.weights.dtype == np.float64:
        return _sorted_if_distinct(terms) or terms.select(np.lexsort((terms.weights, keys)))
    is_uniform = (terms.weights == terms.weights[0]).all()
    weights = terms.weights.copy() if is_uniform else terms.weights[np.argsort(keys)]
    keys.sort()
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    if len(firsts) < len(keys):
        keys = keys[firsts]
        weights = np.add.reduceat(weights, firsts)
    terms = Terms((keys >> 32).astype(np.int32), keys.astype(np.int32), weights)
    return terms if weights.all() else terms.select(weights != 0)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def undirected(terms: Terms) -> tuple[Terms, list[str]]:
    """The edges of a graph as someone listed them, with notes on what had to be interpreted."""
    notes = []
    loops = terms.tails == terms.heads
    if loops.any():
        notes.append(f"dropped {_counted(loops.sum(), 'self-loop')}, which no cut contains")
        terms = terms.select(~loops)
    keys = _pair_keys(np.minimum(terms.tails, terms.heads), np.maximum(terms.tails, terms.heads))
    if np.diff(np.sort(keys)).all():
        return terms, notes

    distinct, pair = np.unique(keys, return_inverse=True)
    backward = (terms.tails > terms.heads).astype(np.intp)
    totals = np.zeros((2, len(distinct)), terms.weights.dtype)
    counts = np.zeros((2, len(distinct)), np.int64)
    np.add.at(totals, (backward, pair), terms.weights)
    np.add.at(counts, (backward, pair), 1)
    noise = _NOISE * abs(totals[0]) if totals.dtype == np.float64 else 0
    mirrored = counts.all(axis=0) & (abs(totals[0] - totals[1]) <= noise)
    if mirrored.any():
        notes.append(f"counted {_counted(mirrored.sum(), 'edge')} listed in both directions once")
    terms = terms.select(~(mirrored[pair] & (backward == 1)))
    if len(terms.weights) > len(distinct):
        repeats = _counted(len(terms.weights) - len(distinct), "duplicate edge")
        notes.append(f"merged {repeats} by adding the weights")
    return terms, notes


class Rows(NamedTuple):
    """Linear constraints on the variables' own values: lower <= sum of coefficient * value <= upper."""

    names: tuple[Any, ...]  # distinct strings, once the rows are a model's
    entries: Terms  # a row's number, a variable's, and a coefficient; in the order of the rows
    lower: Array  # like the coefficients, of objects wherever a double would not be exact
    upper: Array


class Integers(NamedTuple):
    """Variables that are not bits. A value is its `low` plus the steps of its bits that are 1."""

    low: Array  # int64, by variable
    owner: Array  # by bit: its variable
    steps: Array  # int64, by bit
    objective: Terms  # as the user stated it, times `denominator`. The variable -1 stands for the constant 1
    denominator: int = 1


class Unrounded(NamedTuple):
    """An objective exactly: (terms + offset) / denominator."""

    terms: Terms  # canonical
    offset: int | Fraction
    denominator: int = 1


class Products(NamedTuple):
    """Terms of any degree. A literal is twice a variable's number, plus 1 if it is a negated bit.

    Over spins a term is their product. Over bits it is 1 if all its literals are true, and otherwise 0.
    """

    offsets: Array  # int64: where each term's literals begin, and then their number
    literals: Array  # int32
    weights: Array
    denominator: int = 1  # of all weights

    @staticmethod
    def of_lengths(lengths: Array, literals: Array, weights: Array) -> "Products":
        offsets = np.zeros(len(lengths) + 1, np.int64)
        lengths.cumsum(out=offsets[1:])
        return Products(offsets, literals, weights)

    @property
    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Array:
        """The term of each literal."""
        return np.arange(len(self.weights)).repeat(self.lengths)

    def first_two(self, missing: int) -> Array:
        """[place, term]: the first two literals of each."""
        padded = np.append(self.literals, [0, 0])
        begins = self.offsets[:-1]
        return np.array([np.where(self.lengths > at, padded[begins + at], missing) for at in (0, 1)])

    def __add__(self, other: Any) -> Any:
        """One after the other. Their denominators are 1."""
        parts = zip((self.lengths, *self[1:3]), (other.lengths, *other[1:3]))
        return self.of_lengths(*map(np.concatenate, parts))

    def select(self, which: Array) -> "Products":
        lengths = self.lengths[which]
        literals = self.literals.take(spans(self.offsets[:-1][which], lengths))
        return self.of_lengths(lengths, literals, self.weights[which])._replace(denominator=self.denominator)
