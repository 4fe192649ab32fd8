"""Max-Bisection and Max-k-Cut, as models with rows."""

from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._terms import Array, Rows, Terms, Unrounded, canonical, coefficients
from .limits import MAX_ROWS, check_size
from .model import Model
from .options import check_whole
from .rational import exact_total

MAX_PARTS = 10_000


@dataclass(frozen=True, eq=False, kw_only=True)
class PartsModel(Model):
    """A cut into parts. A variable is a vertex, and its value is its part.

    Terms and rows are in one-hot bits, with one for each vertex and part.
    """

    graph: Model
    parts: int
    is_balanced: bool

    @property
    def size(self) -> int:
        return self.variables * self.parts

    def values(self, bits: Array) -> Array:
        return bits.reshape(*bits.shape[:-1], self.variables, self.parts).argmax(axis=-1)

    def row_values(self, bits: Array) -> Array:
        return bits.astype(np.int8)

    def _bits_of(self, values: Array) -> Array:
        if values.size and (values.dtype.kind not in "biuf" or not np.isin(values, range(self.parts)).all()):
            raise InputError(f"each value of a solution must be a part from 0 to {self.parts - 1}")
        return self.one_hot(values)

    def one_hot(self, values: Array) -> Array:
        """Return the bits that give each vertex its part."""
        return (values[:, None] == np.arange(self.parts)).astype(np.uint8).ravel()

    def as_returned(self, bits: Array) -> Array:
        """A vertex with no part, or with several, is returned in the first that it has, or else in part 0."""
        return self.one_hot(self.values(bits))

    def move_gains(self, bits: Array) -> Array:
        """A move puts a vertex into another part, and has the place of that bit."""
        flips = self.flip_gains(bits)[0]
        return np.where(bits, -np.inf, flips + flips[bits == 1].repeat(self.parts))

    def moved(self, bits: Array, move: int) -> Array:
        parts = self.values(bits)
        vertex, part = divmod(move, self.parts)
        parts[vertex] = part
        return self.one_hot(parts)

    def identity(self, bits: Array) -> bytes:
        """Renaming the parts makes no new solution, so each is known by its first vertex."""
        _, firsts, parts = np.unique(self.values(bits), return_index=True, return_inverse=True)
        return firsts[parts].tobytes()


def _counts(names: tuple[str, ...], rows: Array, bits: Array, lower: Array, upper: Array) -> Rows:
    entries = Terms(rows.astype(np.int32), bits.astype(np.int32), np.ones(len(bits)))
    return Rows(names, entries, lower.astype(np.float64), upper.astype(np.float64))


def _bisection(graph: Model) -> Model:
    size = graph.variables
    halves = np.array([[size // 2], [(size + 1) // 2]])
    return replace(
        graph, rows=_counts(("balance",), np.zeros(size), np.arange(size), *halves), best_known=None
    )


def _within_parts(edges: Terms, parts: int) -> Terms:
    """Return terms by which an edge loses its weight in each part that holds both its ends."""
    tails, heads = ((ends[:, None] * parts + np.arange(parts, dtype=np.int32)).ravel() for ends in edges[:2])
    return canonical(Terms(tails, heads, coefficients(np.repeat(-edges.weights, parts))))


def _part_rows(size: int, parts: int, is_balanced: bool) -> Rows:
    """Return rows by which each vertex has one part, and perhaps each part an equal share of the vertices."""
    bits = np.arange(size * parts)
    sized_parts = parts if is_balanced else 0
    by_part = bits.reshape(size, parts).T.ravel()[: size * sized_parts]
    names = *map("vertex {}".format, range(size)), *map("size of part {}".format, range(sized_parts))
    lower = np.repeat([1, size // parts], [size, sized_parts])
    upper = np.repeat([1, -(-size // parts)], [size, sized_parts])
    entry_rows = np.append(bits // parts, size + by_part % parts)
    return _counts(names, entry_rows, np.append(bits, by_part), lower, upper)


def partitioned(graph: Model, parts: int, is_balanced: bool) -> Model:
    """Return the cut into so many parts, whose sizes differ by 1 at most if it is balanced."""
    check_whole("the number of parts", parts, 2, MAX_PARTS)
    if parts == 2 and not is_balanced:
        return graph
    if graph.kind != "maxcut" or graph.rows is not None:
        what = "has constraints" if graph.kind == "maxcut" else f"is a {graph.kind} problem"
        raise InputError(f"only a graph can be balanced or cut into parts, and this {what}")
    graph = graph.as_listed()
    if parts == 2:
        return _bisection(graph)
    parts = int(parts)
    check_size(graph.variables * parts, len(graph.terms.weights) * parts)
    if graph.variables > MAX_ROWS:
        raise InputError(f"a cut into parts is limited to {MAX_ROWS:,} vertices")
    edges, offset, denominator = graph.exact
    terms = _within_parts(graph.terms, parts)
    offset += exact_total(edges.weights)
    exact = Unrounded(terms if edges is graph.terms else _within_parts(edges, parts), offset, denominator)
    return PartsModel(
        kind="qubo",
        sense=graph.sense,
        labels=graph.labels,
        offset=int(offset) if graph.is_whole else float(offset / denominator),
        stored_terms=terms,
        name=graph.name,
        notes=graph.notes,
        rows=_part_rows(graph.variables, parts, is_balanced),
        unrounded=exact,
        graph=graph,
        parts=parts,
        is_balanced=is_balanced,
    )
