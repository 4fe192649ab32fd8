"""A user's problem, in their own labels, sense and units."""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ._errors import InputError
from ._inputs import is_matrix, read_ising, read_pairs
from ._limits import check_size
from ._terms import Array, Terms, canonical, coefficients, exact_sum, undirected

Kind = Literal["maxcut", "qubo", "ising"]
Sense = Literal["max", "min"]

_CHUNK = 1 << 15  # terms evaluated at once, so that temporaries stay in the cache


@dataclass(frozen=True, eq=False)
class Problem:
    """Make one with `maxcut`, `qubo`, `ising` or `gpu_ddts.load`. The constructor is private."""

    kind: Kind
    sense: Sense
    labels: Sequence[Hashable] = field(repr=False)
    offset: int | float
    _terms: Terms = field(repr=False)  # canonical; a pair (i, i) is a linear term
    name: str | None = None
    best_known: int | None = None
    notes: tuple[str, ...] = ()  # what had to be interpreted, such as merged duplicates

    @staticmethod
    def maxcut(graph: Any, *, sense: Sense = "max", offset: float = 0) -> "Problem":
        """The weight of a cut, from an adjacency matrix, a networkx graph, {(u, v): w} or a list of edges."""
        labels, terms = read_pairs(graph)
        problem = build("maxcut", sense, labels, terms, offset)
        if is_matrix(graph) and not _is_adjacency(terms):
            raise InputError("an adjacency matrix must be symmetric or triangular; is this one a QUBO?")
        return problem

    @staticmethod
    def qubo(Q: Any, *, sense: Sense = "min", offset: float = 0) -> "Problem":
        """x'Qx + offset over x in {0, 1}, from a matrix, {(i, j): q} or a list of (i, j, q)."""
        return build("qubo", sense, *read_pairs(Q), offset)

    @staticmethod
    def ising(h: Any, J: Any, *, sense: Sense = "min", offset: float = 0) -> "Problem":
        """h's + s'Js + offset over s in {-1, +1}. h is a dict, a sequence or None; J is like Q."""
        return build("ising", sense, *read_ising(h, J), offset)

    @property
    def variables(self) -> int:
        return len(self.labels)

    def evaluate(self, solution: Any) -> int | float:
        """The objective of a sequence in variable order, or of a mapping from labels.

        It is exact for integer coefficients, and correctly rounded for real ones.
        """
        return self._objective(self._bits(solution))

    def _objective(self, bits: Array) -> int | float:
        tails, heads, weights = self._terms
        total = []
        for first in range(0, len(weights), _CHUNK):
            tail, head, weight = (part[first : first + _CHUNK] for part in (tails, heads, weights))
            products = weight * self._factors(bits.take(tail), bits.take(head), tail == head)
            total.append(products if products.dtype == np.float64 else products.sum(keepdims=True))
        return exact_sum(*total, np.array([self.offset]))

    def _factors(self, tail_bits: Array, head_bits: Array, linear: Array) -> Array:
        """What the weights of some terms are multiplied by."""
        if self.kind == "ising":
            return 1 - 2 * np.where(linear, 1 - tail_bits, tail_bits ^ head_bits).astype(np.int8)
        return tail_bits & head_bits if self.kind == "qubo" else tail_bits ^ head_bits

    def _bits(self, solution: Any) -> Array:
        """A checked solution as uint8, with 1 for the spin +1."""
        if isinstance(solution, Mapping):
            missing = [label for label in self.labels if label not in solution]
            if missing:
                raise InputError(f"the solution has no value for the variable {missing[0]!r}")
            if len(solution) > self.variables:
                raise InputError("the solution has labels that the problem does not have")
            solution = [solution[label] for label in self.labels]
        try:
            values = np.asarray(solution)
        except ValueError:
            raise InputError("a solution must be a flat sequence of values") from None
        if values.shape != (self.variables,):
            found = f"{len(values)} values" if values.ndim == 1 else f"the shape {values.shape}"
            raise InputError(f"the solution has {found}, but the problem has {self.variables} variables")
        low = -1 if self.kind == "ising" else 0
        if values.size and (values.dtype.kind not in "biuf" or not np.isin(values, (low, 1)).all()):
            raise InputError(f"each value of a solution must be {low} or 1")
        return (values == 1).astype(np.uint8)

    def _values(self, bits: Array) -> Array:
        return 2 * bits.astype(np.int8) - 1 if self.kind == "ising" else bits.astype(np.int8)

    @property
    def _sign(self) -> int:
        """Objective times this is to be maximised."""
        return 1 if self.sense == "max" else -1

    @cached_property
    def _digest(self) -> str:
        """Identifies the mathematical problem, whatever its name and labels. Checkpoints store it."""
        tails, heads, weights = self._terms
        digest = hashlib.sha256(f"{self.kind} {self.sense} {self.variables} {self.offset!r}".encode())
        for part in (tails, heads, weights):
            exact = part.astype(part.dtype.newbyteorder("<"), copy=False)
            digest.update(repr(part.tolist()).encode() if part.dtype == object else exact.data)
        return digest.hexdigest()


def _is_adjacency(terms: Terms) -> bool:
    upper, lower = (
        canonical(terms.select(s)) for s in (terms.tails < terms.heads, terms.tails > terms.heads)
    )
    return not (len(upper.weights) and len(lower.weights)) or all(map(np.array_equal, upper, lower))


def build(kind: Kind, sense: Sense, labels: Sequence[Hashable], terms: Terms, offset: Any = 0) -> Problem:
    """`terms` has checked coefficients, and indices into `labels`."""
    if sense not in ("max", "min"):
        raise InputError(f"sense must be 'max' or 'min', not {sense!r}")
    check_size(len(labels), len(terms.weights))
    notes: list[str] = []
    if kind == "maxcut":
        terms, notes = undirected(terms)
    constant = coefficients(np.fromiter([offset], object)).tolist()[0]
    return Problem(kind, sense, labels, constant, canonical(terms), notes=tuple(notes))
