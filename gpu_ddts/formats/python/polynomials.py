"""From a mapping of tuples of labels to coefficients, such as dimod's BinaryPolynomial, to a model."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products, coefficients
from ...core.model import Kind, Model, Sense
from ...core.products import polynomial
from ..common.labels import sorted_labels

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


def of_terms(kind: Kind, sense: Sense, keys: list[Any], weights: list[Any]) -> Model:
    """Each key is a collection of labels, and may occur twice."""
    members = list(chain.from_iterable(keys))
    labels = tuple(sorted_labels(members))
    literal = dict(zip(labels, range(0, 2 * len(labels), 2)))
    literals = np.fromiter(map(literal.__getitem__, members), np.int32, len(members))
    lengths = np.fromiter(map(len, keys), np.int64, len(keys))
    return polynomial(kind, sense, labels, Products.of_lengths(lengths, literals, _checked(weights)))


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
