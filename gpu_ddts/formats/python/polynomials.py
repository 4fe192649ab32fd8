"""From a mapping of tuples of labels to coefficients, such as dimod's BinaryPolynomial, to a model."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products, coefficients
from ...core.model import Kind, Model, Sense
from ...core.products import polynomial
from ..common.labels import Labels, sorted_labels

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("spin", "spins", "ising"), "ising"),
    **dict.fromkeys(("binary", "bit", "bits", "qubo"), "qubo"),
}


def _kind(terms: Any, vartype: Any) -> Kind:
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


def of_terms(kind: Kind, sense: Sense, keys: list[Any], weights: list[Any]) -> Model:
    """Each key is a collection of labels, and may occur twice."""
    labels, variables = _numbered(list(chain.from_iterable(keys)))
    lengths = np.fromiter(map(len, keys), np.int64, len(keys))
    return polynomial(kind, sense, labels, Products.of_lengths(lengths, 2 * variables, _checked(weights)))


def from_mapping(terms: Any, vartype: Any = None, sense: Sense = "min", offset: Any = 0) -> Model:
    if not isinstance(terms, Mapping):
        form = "a mapping such as {('a', 'b', 'c'): 2, ('a',): -1}"
        raise InputError(f"a polynomial must be {form}, not {type(terms).__name__}")
    kind, keys = _kind(terms, vartype), list(terms)
    if strange := {own for own in set(map(type, keys)) if not issubclass(own, tuple | frozenset)}:
        key = next(key for key in keys if type(key) in strange)
        raise InputError(f"a term must be a tuple of labels, as in ({key!r},), not {key!r}")
    constants = [] if type(offset) is int and not offset else [offset]
    return of_terms(kind, sense, keys + [()] * len(constants), [*terms.values(), *constants])
