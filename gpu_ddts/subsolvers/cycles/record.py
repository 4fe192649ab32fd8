"""The steps of a tree, kept for a certificate."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpu_reference.cycles.inequalities import EDGE_SHIFT, NEGATED, REVERSED, Cycles
from ..._terms import Array
from ...certificates.proof import Branch, Leaf, Packing, Step
from .dual import Proven
from .inequalities import lengths_of, selected
from .minor import Minor

MAX_LITERALS = 1 << 26  # of a certificate, which then has about half a gigabyte
CYCLES_AT_ONCE = 1 << 14  # that become Python's lists


class _Kept(NamedTuple):
    """A packing, as compact as the kernels have it."""

    unit: Fraction
    multipliers: Array
    cycles: Cycles
    ends: Array  # [2, edge]: the variables at the tail and at the head


def _kept(minor: Minor, proven: Proven) -> _Kept:
    multipliers, unit = proven.whole_multipliers()
    variables = (minor.names + 1).astype(np.int32)
    return _Kept(
        unit, multipliers, proven.dual.cycles, variables[np.array([minor.edges.tails, minor.edges.heads])]
    )


def _walk(cycles: Cycles, ends: Array) -> Array:
    """Return the variable at which each literal begins. Its sign changes after each negated literal."""
    literals = cycles.literals
    variables = ends[(literals & REVERSED) // REVERSED, literals >> EDGE_SHIFT]
    negations = np.cumsum(literals & NEGATED, dtype=np.int64) - (literals & NEGATED)
    negations -= np.repeat(negations[cycles.starts[:-1]], lengths_of(cycles))
    return np.where(negations % 2, -variables, variables)


def _listed(kept: _Kept) -> Iterator[list[int]]:
    used = np.flatnonzero(kept.multipliers)
    for first in range(0, len(used), CYCLES_AT_ONCE):
        chosen = used[first : first + CYCLES_AT_ONCE]
        cycles = selected(kept.cycles, chosen)
        walk = _walk(cycles, kept.ends).tolist()
        for multiplier, (begin, end) in zip(
            kept.multipliers[chosen].tolist(), pairwise(cycles.starts.tolist())
        ):
            yield [multiplier, *walk[begin:end]]


def _steps(entries: Sequence[_Kept | Branch | Leaf], unit: Fraction) -> Iterator[Step]:
    for entry in entries:
        yield Packing(unit * entry.unit, _listed(entry)) if isinstance(entry, _Kept) else entry


class Record:
    """What a tree has done so far. It only grows, so a proof that was asked for earlier stays as it was."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._entries: list[_Kept | Branch | Leaf] = []
        self._literals = 0

    @property
    def is_full(self) -> bool:
        return self._literals > MAX_LITERALS

    def add_packing(self, minor: Minor, proven: Proven) -> None:
        if self._is_wanted:
            self._entries.append(_kept(minor, proven))
            self._literals += len(proven.dual.cycles.literals)

    def add_branch(self, minor: Minor, edge: int, is_cut_first: bool) -> None:
        if self._is_wanted:
            tail, head = (int(minor.names[ends[edge]]) + 1 for ends in (minor.edges.tails, minor.edges.heads))
            self._entries.append(Branch(tail, -head if is_cut_first else head))

    def add_leaf(self) -> None:
        if self._is_wanted:
            self._entries.append(Leaf())

    def _completed(
        self, count: int, current: tuple[Minor, Proven] | None, waiting: int, unit: Fraction
    ) -> Iterator[Step]:
        entries = self._entries[:count]
        if current is not None:
            entries.append(_kept(*current))
            entries.extend(Leaf() for _ in range(1 + waiting))
        return _steps(entries, unit)

    def so_far(
        self, current: tuple[Minor, Proven] | None, waiting: int
    ) -> Callable[[Fraction], Iterator[Step]]:
        """Return a function that gives the steps, from the worth of a unit of weight.

        They end with the packing of the current node, if there is one, and a leaf for each open node.
        """
        return partial(self._completed, len(self._entries), current, waiting)
