"""From terms of any degree, each a tuple of labels with a coefficient, to a model."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ..._arrays import as_scalar
from ..._errors import Doubt, InputError
from ..._terms import Array, Products, coefficients
from ...core.model import Kind, Model, Sense
from ...core.products import polynomial
from ...core.scaling import scaled
from ..common.doubts import filling_doubts, last_column_doubts, sharing_doubts, shown, spelling_doubts
from ..common.labels import Labels, are_plain, is_reordered, sorted_labels
from . import paulis
from .term_lists import term_list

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
    model = _model(kind, sense, labels, keys, numbers, weights).with_notes(spelling_doubts(labels))
    if len(keys) > 1 and min(map(len, keys)) > len(labels) > 1:
        found = f"each term, such as {shown(keys[0])}, is longer than there are variables"
        model = model.with_notes([Doubt(f"{found}: if these are exponents, list the variables instead")])
    return replace(model, is_reordered=is_reordered(members, labels))


def _of_paulis(model: Model, vartype: Any, offset: Any) -> Model:
    if vartype is not None and kind_of(None, vartype) != "ising":
        raise InputError("a sum of Z strings is in spins: leave out the vartype")
    return scaled(model, 1, offset)


def from_object(terms: Any, vartype: Any = None, sense: Sense = "min", offset: Any = 0) -> Model:
    if isinstance(terms, list) and paulis.are_sparse_terms(terms):
        return _of_paulis(paulis.of_sparse_terms(terms, None, sense), vartype, offset)
    notes: list[str] = []
    keys, weights, is_a_table, names_its_weights = term_list(terms, notes)
    if paulis.are_pauli_strings(keys):
        return _of_paulis(paulis.of_strings(keys, weights, sense), vartype, offset).with_notes(notes)
    is_of_dimod = isinstance(terms, Mapping) and hasattr(terms, "vartype")
    kind = kind_of(terms if is_of_dimod else None, vartype)
    if strange := {own for own in set(map(type, keys)) if not issubclass(own, tuple | frozenset)}:
        key = shown(next(key for key in keys if type(key) in strange))
        raise InputError(f"a term must be a tuple of labels, as in ({key},), not {key}")
    constants = [] if type(offset) is int and not offset else [offset]
    model = of_terms(kind, sense, keys + [()] * len(constants), weights + constants)
    if is_a_table:
        notes += filling_doubts(kind, keys, model.labels)
    if not names_its_weights:
        notes += last_column_doubts(keys, weights, model.labels, "write each term as (labels, weight)")
    if not is_of_dimod:
        notes += sharing_doubts(model, "if they are, pass the terms as dimod's BinaryPolynomial")
    return model.with_notes(notes)
