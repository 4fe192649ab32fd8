"""A problem as the packages see it. `Problem` is its public face, and they never look behind that."""

import hashlib
import math
import re
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Literal, Self

import numpy as np

from cpu_reference.support.rules import FACTORS
from .._arrays import as_numpy, as_scalar
from .._errors import Doubt, InputError
from .._terms import (
    Array,
    Integers,
    Rows,
    Terms,
    Triangles,
    Unrounded,
    canonical,
    coefficients,
    has_fractions,
    undirected,
)
from . import integers as integer
from .limits import MAX_INTEGER, check_size
from .rational import EPSILON, Exact, as_whole, compact, exact_total
from .rows import RowCheck

Kind = Literal["maxcut", "qubo", "ising"]
Sense = Literal["max", "min"]

COMPILED_TERMS = 1 << 17  # from here on, a kernel pays for the time that loading it takes
MAX_DENOMINATOR_BITS = 4096  # common to all coefficients. Any doubles and decimals need less
TOO_MANY_DENOMINATORS = Doubt(
    "took the fractions as doubles, since their common denominator is too large, so no optimum is proven:"
    " round them first, as with limit_denominator"
)
_RELEASED_WORDS = "took the fractions as doubles"  # with which that note begins in users' pickles too
ORDER_SAMPLE = 5000  # labels; where text order and natural order differ, they do so early


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 2


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


@dataclass(frozen=True, eq=False)
class Model:
    """A quadratic objective over bits, spins or bounded integers, perhaps with linear rows."""

    kind: Kind
    sense: Sense
    labels: Sequence[Hashable] = field(repr=False)
    offset: int | float
    stored_terms: Terms | Triangles = field(repr=False)  # the second only in a `DenseModel`
    name: str | None = None
    best_known: int | None = None
    notes: tuple[str, ...] = ()
    rows: Rows | None = None
    integers: Integers | None = None  # if there are any, `terms` and `offset` are in their bits
    unrounded: Unrounded | None = None  # without integers, where `terms` and `offset` hold only near doubles
    is_reordered: bool = False  # whether the user gave the variables in an order other than that of `labels`
    left_out: tuple[Hashable, ...] = ()  # the continuous variables of the source, which no solution lists

    @property
    def terms(self) -> Terms:
        """The terms as a canonical list. A pair (i, i) is a linear term."""
        assert isinstance(self.stored_terms, Terms)
        return self.stored_terms

    def as_listed(self) -> "Model":
        """Return the same problem with its terms in a list, for what has no use for a matrix."""
        return self

    @property
    def doubts(self) -> list[str]:
        """The notes that are warnings."""
        return [str(note) for note in self.notes if isinstance(note, Doubt)]

    def with_notes(self, notes: Sequence[str]) -> Self:
        return replace(self, notes=(*self.notes, *notes)) if notes else self

    @cached_property
    def rounding_error(self) -> Exact:
        """By how much an objective may differ from the user's. It is 0 unless fractions had to be rounded."""
        if not any(note.startswith(_RELEASED_WORDS) for note in self.notes):
            return 0
        total = float(abs(self.census()[1]).sum()) + abs(self.offset)
        return Fraction(2 * EPSILON * total + sys.float_info.min)

    @property
    def variables(self) -> int:
        return len(self.labels)

    @property
    def size(self) -> int:
        """The number of bits."""
        return self.variables if self.integers is None else len(self.integers.steps)

    @property
    def sign(self) -> int:
        """The objective times this is to be maximised."""
        return 1 if self.sense == "max" else -1

    @property
    def degree(self) -> int:
        """The most variables in one term, where 2 stands for any lower number too."""
        return 2

    @property
    def pass_work(self) -> int:
        """The work of one pass over the objective, where a pair costs 1."""
        return len(self.terms.weights)

    @property
    def pair_count(self) -> int:
        return int(np.count_nonzero(self.terms.tails != self.terms.heads))

    def census(self) -> tuple[Array, Array]:
        """Return the degree and the weight of each term but the constant."""
        return 1 + (self.terms.tails != self.terms.heads), self.terms.weights

    @property
    def is_constant(self) -> bool:
        return not len(self.exact.terms.weights)

    @cached_property
    def is_linear(self) -> bool:
        """Whether the objective has no product. Proofs rest on this, and `terms` may have lost one."""
        tails, heads, _ = self.exact.terms
        return bool((tails == heads).all())

    @cached_property
    def _whole_integers(self) -> Integers:
        assert self.integers is not None
        return integer.in_whole_numbers(self.integers)

    @cached_property
    def is_whole(self) -> bool:
        """Whether every coefficient is a whole number."""
        if self.integers is not None:
            return self._whole_integers.denominator == 1
        terms, offset, denominator = self.exact
        return terms.weights.dtype != np.float64 and offset.denominator == denominator == 1

    @cached_property
    def exact(self) -> Unrounded:
        """The objective in bits, on which every proof rests."""
        if self.integers is None or self.is_whole:
            return self.unrounded or Unrounded(self.terms, Fraction(self.offset))
        whole = self._whole_integers
        terms, constants = integer.without_constants(integer.expanded(whole, whole.objective))
        return Unrounded(canonical(terms), exact_total(constants), whole.denominator)

    @cached_property
    def _first_cases(self) -> Array:
        """For each term, where its four cases begin in `FACTORS`. Bytes make an evaluation quick."""
        tails, heads, _ = self.exact.terms
        return 4 * (tails == heads).view(np.uint8)

    def value(self, bits: Array) -> Exact:
        """Return the objective, exactly."""
        if self.integers is not None:
            return integer.value(self._whole_integers, self.values(bits))
        (tails, heads, weights), offset, denominator = self.exact
        if len(weights) >= COMPILED_TERMS and weights.dtype != object:
            from cpu_reference.support.terms import exact_objective

            total = exact_objective(self.kind, self.exact.terms, bits)
        else:
            cases = self._first_cases + 2 * bits.take(tails) + bits.take(heads)
            total = exact_total(weights * FACTORS[self.kind].take(cases))
        return total + int(offset) if self.is_whole else Fraction(total + offset, denominator)

    def trivial_bound(self) -> Exact:
        """Return the objective if every term were at its best.

        Each term can have the factor 1, and either 0 or -1.
        """
        (_, _, weights), offset, denominator = self.exact
        gains = abs(weights) if self.kind == "ising" else np.maximum(self.sign * weights, 0)
        return Fraction(self.sign * exact_total(gains) + offset, denominator)

    def reported(self, value: Exact) -> int | float:
        """Return a value as a user sees it: exact for whole coefficients, or else correctly rounded."""
        return int(value) if self.is_whole else float(value)

    def objective(self, bits: Array) -> int | float:
        return self.reported(self.value(bits))

    @cached_property
    def row_check(self) -> RowCheck:
        assert self.rows is not None
        return RowCheck(self.rows)

    def violations(self, bits: Array) -> dict[str, int | float]:
        """Return each broken row's name, and how far it is from its bound."""
        if self.rows is None:
            return {}
        excess = self.row_check.excesses(self.row_values(bits)[None])[0]
        broken = np.flatnonzero(excess)
        amounts = (int(amount) if amount == int(amount) else amount for amount in excess[broken].tolist())
        return dict(zip(map(self.rows.names.__getitem__, broken.tolist()), amounts))

    def bits(self, solution: Any) -> Array:
        """Check a user's solution, and return it as uint8, with 1 for the spin +1."""
        if is_frame(solution) and 1 in solution.shape:
            is_row = len(solution) == 1 and set(self.labels) <= set(solution.columns)
            long_axis = int(solution.shape[1] == 1)
            solution = solution.iloc[0][list(self.labels)] if is_row else solution.squeeze(long_axis)
        if is_series(solution):
            index = solution.index.tolist()
            is_unlabelled = index == list(range(len(index))) and set(index) != set(self.labels)
            is_sequence = is_unlabelled or len(index) != self.variables
            solution = solution.tolist() if is_sequence else dict(solution.items())
        if isinstance(solution, Mapping):
            missing = [label for label in self.labels if label not in solution]
            if missing:
                raise InputError(f"the solution has no value for the variable {missing[0]!r}")
            if len(solution) > self.variables:
                raise InputError("the solution has labels that the problem does not have")
            solution = [solution[label] for label in self.labels]
        if isinstance(solution, list | tuple) and len(solution) and hasattr(solution[0], "ndim"):
            solution = list(map(as_scalar, solution))
        solution = as_numpy(solution)
        try:
            values = np.asarray(solution)
        except ValueError:
            raise InputError("a solution must be a flat sequence of values") from None
        if values.shape != (self.variables,):
            found = f"{len(values)} values" if values.ndim == 1 else f"the shape {values.shape}"
            raise InputError(f"the solution has {found}, but the problem has {self.variables} variables")
        return self._bits_of(values)

    def _bits_of(self, values: Array) -> Array:
        if self.integers is not None:
            return self._integer_bits(self.integers, values)
        low = -1 if self.kind == "ising" else 0
        if values.size and (values.dtype.kind not in "biuf" or not np.isin(values, (low, 1)).all()):
            raise InputError(f"each value of a solution must be {low} or 1")
        return (values == 1).astype(np.uint8)

    def _integer_bits(self, integers: Integers, values: Array) -> Array:
        allowed = "each value of a solution must be a whole number within its variable's bounds"
        if values.dtype.kind not in "biuf" or not (abs(values * 1.0) <= MAX_INTEGER).all():
            raise InputError(allowed)
        bits = integer.to_bits(integers, values.astype(np.int64))
        is_wrong = self.values(bits) != values
        if is_wrong.any():
            at = int(is_wrong.argmax())
            low, high, _ = integer.domains(integers)
            found = f"{self.labels[at]!r}, from {low[at]} to {high[at]}, is {values[at]}"
            raise InputError(f"{allowed}, but {found}")
        return bits

    def values(self, bits: Array) -> Array:
        if self.integers is not None:
            return integer.to_values(self.integers, bits)
        return 2 * bits.astype(np.int8) - 1 if self.kind == "ising" else bits.astype(np.int8)

    def as_returned(self, bits: Array) -> Array:
        """Return bits with the same `values`, whose objective and violations are those of the values."""
        return bits

    def identity(self, bits: Array) -> bytes:
        """Return a key that is equal for solutions that count as one, as a cut and its complement do."""
        if self.integers is not None:
            return self.values(bits).tobytes()
        return np.packbits(bits ^ bits[:1] if self.kind == "maxcut" else bits).tobytes()

    def zeros(self) -> Array:
        """Return the bits of the trivial solution, in which each integer is as near to 0 as it can be."""
        if self.integers is not None:
            return integer.to_bits(self.integers, np.zeros(self.variables, np.int64))
        return self.as_returned(np.zeros(self.size, np.uint8))

    def flip_gains(self, bits: Array) -> tuple[Array, Array]:
        """Return what flipping each bit gains, in doubles, and the magnitude of the terms behind each."""
        from cpu_reference.support.jit import unless_tiny
        from cpu_reference.support.terms import fill_flip_gains

        tails, heads, weights = self.terms
        gains, magnitudes = np.zeros((2, len(bits)))
        terms = tails, heads, weights.astype(np.float64, copy=False)
        fill = unless_tiny(fill_flip_gains, len(bits))
        fill(terms, self.sign * FACTORS[self.kind], bits, gains, magnitudes)
        return gains, magnitudes

    def outdone_flips(self, flips: Array, gains: Array) -> Array:
        """Return the bits among the `flips` that share a term with one that gains more."""
        tails, heads, _ = self.terms
        are_rivals = flips[tails] & flips[heads] & (tails != heads)
        return np.where(gains[tails] >= gains[heads], heads, tails)[are_rivals]

    def move_gains(self, bits: Array) -> Array:
        """Return about what each move gains, or minus infinity if it cannot be made.

        A move is the least change to one variable: a bit's flip, or an integer's step.
        """
        if self.integers is None:
            return self.flip_gains(bits)[0]
        return integer.step_gains(self.integers, self.values(bits), self.sign)

    def moved(self, bits: Array, move: int) -> Array:
        """Return the bits after the move that has this place in `move_gains`."""
        if self.integers is None:
            return bits ^ (np.arange(len(bits)) == move)
        return integer.to_bits(self.integers, integer.stepped(self.integers, self.values(bits), move))

    def target_tolerance(self, target: float) -> float:
        """Return by how much an objective may fall short of a target and still reach it. With real weights,
        the user's sum of the terms in doubles may be off by that much."""
        if self.is_whole:
            return 0
        count, largest = self._count_and_largest()
        return (count + 8) * EPSILON * max(abs(float(target)), largest)

    def _count_and_largest(self) -> tuple[int, float]:
        """Return the number of the user's terms, and the largest magnitude of their weights."""
        weights = self.census()[1] if self.integers is None else self.integers.objective.weights
        largest = max(weights.max(initial=0), -weights.min(initial=0))
        largest = largest if self.integers is None else Fraction(largest) / self.integers.denominator
        return len(weights), float(largest)

    def row_values(self, bits: Array) -> Array:
        """Return the values on which the rows are stated."""
        return self.values(bits)

    @cached_property
    def digest(self) -> str:
        """A hash of the mathematical problem, whatever its name and labels. Stored files depend on it."""
        return self._digest_of(self.terms)

    def _digest_of(self, objective: Iterable[Array]) -> str:
        digest = hashlib.sha256(f"{self.kind} {self.sense} {self.variables} {self.offset!r}".encode())
        parts: list[Array] = []
        if self.rows is not None:
            parts += [*self.rows.entries, self.rows.lower, self.rows.upper]
        if self.integers is not None:
            parts += self.integers[:3]
        for part in chain(objective, parts):
            exact = np.ascontiguousarray(part, part.dtype.newbyteorder("<"))
            digest.update(repr(part.tolist()).encode() if part.dtype == object else exact.data)
        return digest.hexdigest()


def order_notes(labels: Sequence[Hashable]) -> list[str]:
    """Return a note if the labels sort otherwise than a person would expect, as x10 before x2."""

    def natural(label: str) -> list[Any]:
        parts = re.split(r"0*([0-9]+)", label)
        return [(len(part), part) if at % 2 else part for at, part in enumerate(parts)]

    texts = [label for label in labels[:ORDER_SAMPLE] if isinstance(label, str)]
    for first, second in pairwise(texts):
        if first < second and natural(first)[0] == natural(second)[0] and natural(first) > natural(second):
            order = f"labels sort as text, so {first!r} comes before {second!r} in a solution"
            return [f"{order}: use its labels, or `assignment`"]
    return []


def has_common_denominator(fractions: Array) -> bool:
    """Return whether the fractions have a common denominator that is small enough to work with."""
    common = 1
    for denominator in {weight.denominator for weight in fractions}:
        common = math.lcm(common, denominator)
        if common.bit_length() > MAX_DENOMINATOR_BITS:
            return False
    return True


def check_sense(sense: Sense) -> None:
    if sense not in ("max", "min"):
        raise InputError(f"sense must be 'max' or 'min', not {sense!r}")


def _in_whole_numbers(terms: Terms, offset: Any) -> Unrounded | None:
    if not has_common_denominator(terms.weights):
        return None
    weights, common = as_whole(terms.weights, as_decimals=False)
    return Unrounded(canonical(terms._replace(weights=compact(weights))), Fraction(offset) * common, common)


def build(kind: Kind, sense: Sense, labels: Sequence[Hashable], terms: Terms, offset: Any = 0) -> Model:
    """Return a model in canonical form. `terms` has checked coefficients, and indices into `labels`."""
    check_sense(sense)
    check_size(len(labels), len(terms.weights))
    notes: list[str] = []
    if kind == "maxcut":
        terms, notes = undirected(terms)
    constant = coefficients(np.fromiter([offset], object)).tolist()[0]
    unrounded = None
    if has_fractions(terms.weights):
        unrounded = _in_whole_numbers(terms, constant)
        if unrounded is None:
            notes.append(TOO_MANY_DENOMINATORS)
        terms = terms._replace(weights=terms.weights.astype(np.float64))
    elif isinstance(constant, Fraction):
        unrounded = Unrounded(canonical(terms), constant)
    constant = constant if isinstance(constant, int) else float(constant)
    notes += order_notes(labels)
    return Model(kind, sense, labels, constant, canonical(terms), notes=tuple(notes), unrounded=unrounded)
