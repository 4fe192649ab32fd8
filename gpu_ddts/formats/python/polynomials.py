"""From terms of any degree to a model: a mapping such as dimod's BinaryPolynomial, a table, or a list."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..._arrays import as_numpy, as_scalar
from ..._errors import Doubt, InputError
from ..._terms import Array, Products, coefficients
from ...core.model import Kind, Model, Sense, is_frame, is_series
from ...core.products import polynomial
from ...core.scaling import scaled
from ..common.doubts import number_doubts, repeat_doubt, sharing_doubts, shown, spelling_doubts
from ..common.labels import Labels, are_plain, is_reordered, sorted_labels
from . import paulis
from .frames import column_names, columns_of, terms_in

_MATRIX_OR_TERMS = "pass a matrix to Problem.qubo, and terms as a list of (labels, weight)"
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("spin", "spins", "ising"), "ising"),
    **dict.fromkeys(("binary", "bit", "bits", "qubo"), "qubo"),
}


def kind_of(terms: Any, vartype: Any) -> Kind:
    stated = [own for own in (vartype, getattr(terms, "vartype", None)) if own is not None]
    kinds = {_KINDS.get(str(getattr(own, "name", own)).lower()) for own in stated}
    if len(kinds) > 1 and None not in kinds:
        raise InputError(
            f"the polynomial's own vartype is not {vartype!r}: convert it first, or leave that out"
        )
    if len(kinds) != 1 or not (kind := kinds.pop()):
        given = f", not {vartype!r}" * (vartype is not None)
        raise InputError(f"say what the variables are with vartype='spin' or vartype='binary'{given}")
    return kind


def _checked(weights: list[Any]) -> Array:
    """Numbers that are all of one plain type need not be looked at one by one."""
    types = set(map(type, weights))
    if types <= {float, np.float64} or (
        types <= {int, np.int64} and max(max(weights), -min(weights)) < 2**62
    ):
        return coefficients(np.array(weights))
    return coefficients(np.fromiter(weights, object, len(weights)))


def _numbered(members: list[Any]) -> tuple[Labels, Array]:
    """The labels, and the number of each member's. Small whole numbers need no dict."""
    with suppress(OverflowError):
        if set(map(type, members)) == {int}:
            numbers = np.fromiter(members, np.int64, len(members))
            if numbers.min() >= 0 and numbers.max() <= 4 * len(members):
                is_used = np.bincount(numbers) > 0
                return tuple(is_used.nonzero()[0].tolist()), is_used.cumsum().take(numbers) - 1
    labels = tuple(sorted_labels(members))
    number = dict(zip(labels, range(len(labels))))
    return labels, np.fromiter(map(number.__getitem__, members), np.int64, len(members))


def _model(
    kind: Kind, sense: Sense, labels: Labels, keys: Sequence[Any], numbers: Array, weights: list[Any]
) -> Model:
    lengths = np.fromiter(map(len, keys), np.int64, len(keys))
    return polynomial(kind, sense, labels, Products.of_lengths(lengths, 2 * numbers, _checked(weights)))


def of_numbered_terms(kind: Kind, sense: Sense, labels: Labels, terms: Mapping[Any, Any]) -> Model:
    """Each key holds places in `labels`, which keep their order."""
    numbers = np.fromiter(chain.from_iterable(terms), np.int64)
    return _model(kind, sense, tuple(labels), list(terms), numbers, list(terms.values()))


def of_terms(kind: Kind, sense: Sense, keys: list[Any], weights: list[Any]) -> Model:
    """Each key is a collection of labels, and may occur twice."""
    members = list(chain.from_iterable(keys))
    if not are_plain(members):
        members = list(map(as_scalar, members))
    labels, numbers = _numbered(members)
    model = _model(kind, sense, labels, keys, numbers, weights)
    model = model.with_notes(spelling_doubts(labels))
    if len(keys) > 1 and min(map(len, keys)) > len(labels) > 1:
        found = f"each term, such as {shown(keys[0])}, is longer than there are variables"
        model = model.with_notes([Doubt(f"{found}: if these are exponents, list the variables instead")])
    return replace(model, is_reordered=is_reordered(members, labels))


def _is_an_index(value: Any, largest: Any) -> bool:
    return isinstance(value, int | float) and 0 <= value <= 2 * largest + 2 and value % 1 == 0


def last_column_doubts(keys: list[Any], weights: list[Any], labels: Labels, remedy: str) -> list[Doubt]:
    """Rows that have no weight at all lose their last index to it."""
    if not len(labels) or not all(isinstance(label, int) for label in labels):
        return []
    are_indices = all(
        _is_an_index(weight, labels[-1]) and weight not in key for key, weight in zip(keys, weights)
    )
    if not are_indices or len(set(weights)) < 2 or 2 * max(weights) < labels[-1]:
        return []
    return [
        Doubt(
            f"the last number of each row is taken for its weight, but they all look like indices: {remedy}"
        )
    ]


def table_doubts(kind: Kind, keys: list[Any], labels: Labels) -> list[str]:
    """A table's rows are all as long, so its writer may have filled short terms with -1 or with repeats."""
    repeating = (key for key in keys if len(set(key)) < len(key)) if kind == "ising" else iter(())
    return [*number_doubts(labels), *map(repeat_doubt, islice(repeating, 1))]


def _is_term(key: Any) -> bool:
    return isinstance(key, tuple | frozenset)


def _whole_if_it_is(label: Any) -> Any:
    """A column with empty cells holds its indices as doubles."""
    return int(label) if isinstance(label, float) and label.is_integer() else label


def _split(rows: list[Any]) -> tuple[list[Any], list[Any], bool]:
    """Return the keys and weights of rows, and whether each was flat: its indices, and then its weight."""
    for row in rows:
        if not isinstance(row, tuple | list) or not row:
            raise InputError(
                f"a term must be (labels, weight), or indices and then a weight, not {shown(row)}"
            )
    weights = [row[-1] for row in rows]
    firsts = [row[0] for row in rows]
    if all(len(row) == 2 for row in rows):
        if paulis.are_pauli_strings(firsts):
            return firsts, weights, False
        if all(isinstance(first, tuple | list | set | frozenset) for first in firsts):
            return list(map(tuple, firsts)), weights, False
    if len(rows) > 1 and all(len(row) == len(rows) for row in rows):
        raise InputError(f"these rows may be a matrix, or terms: {_MATRIX_OR_TERMS}")
    return [tuple(row[:-1]) for row in rows], weights, True


def _keys_and_weights(terms: Any, notes: list[str]) -> tuple[list[Any], list[Any], bool]:
    """Also return whether they come from a table, which has a column for each index."""
    if isinstance(terms, Mapping) or is_series(terms):
        return list(terms.keys()), [weight for _, weight in terms.items()], False
    if is_frame(terms) and terms.shape[1] == 1:
        return _keys_and_weights(terms.iloc[:, 0], notes)
    if is_frame(terms) or column_names(terms) is not None:
        keys, weights = terms_in(columns_of(terms), notes)
        return [tuple(key) if isinstance(key, list) else key for key in keys], weights, True
    terms = as_numpy(terms)
    if isinstance(terms, np.ndarray):
        if terms.ndim != 2 or not terms.shape[0] > terms.shape[1]:
            raise InputError(f"an array of the shape {terms.shape} may not hold terms: {_MATRIX_OR_TERMS}")
        terms = terms.tolist()
    if isinstance(terms, str | bytes) or not isinstance(terms, Iterable):
        form = "a mapping such as {('a', 'b', 'c'): 2, ('a',): -1}"
        raise InputError(f"a polynomial must be {form}, not {type(terms).__name__}")
    return _split(list(terms))


def _of_paulis(model: Model, vartype: Any, offset: Any) -> Model:
    if vartype is not None and kind_of(None, vartype) != "ising":
        raise InputError("a sum of Z strings is in spins: leave out the vartype")
    return scaled(model, 1, offset)


def from_object(terms: Any, vartype: Any = None, sense: Sense = "min", offset: Any = 0) -> Model:
    if isinstance(terms, list) and paulis.are_sparse_terms(terms):
        return _of_paulis(paulis.of_sparse_terms(terms, None, sense), vartype, offset)
    notes: list[str] = []
    keys, weights, is_table = _keys_and_weights(terms, notes)
    if paulis.are_pauli_strings(keys):
        return _of_paulis(paulis.of_strings(keys, weights, sense), vartype, offset).with_notes(notes)
    kind = kind_of(None if is_table or is_series(terms) else terms, vartype)
    if not all(issubclass(own, tuple | frozenset) for own in set(map(type, keys))):
        key = next(key for key in keys if not _is_term(key))
        raise InputError(f"a term must be a tuple of labels, as in ({shown(key)},), not {shown(key)}")
    if is_table:
        keys = [tuple(_whole_if_it_is(label) for label in key if label == label) for key in keys]
    constants = [] if type(offset) is int and not offset else [offset]
    model = of_terms(kind, sense, keys + [()] * len(constants), weights + constants)
    if is_table:
        notes += table_doubts(kind, keys, model.labels)
    if is_table and not is_frame(terms) and column_names(terms) is None:
        notes += last_column_doubts(keys, weights, model.labels, "write each term as (labels, weight)")
    if not hasattr(terms, "vartype"):
        notes += sharing_doubts(model, "if they are, pass the terms as dimod's BinaryPolynomial")
    return model.with_notes(notes)
