"""Variables with names: their order, and terms that refer to them."""

import numbers
from collections.abc import Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from ..._arrays import as_scalar
from ..._errors import InputError
from ..._terms import Array, Terms, coefficients

Labels = Sequence[Hashable]
Triple = tuple[Any, Any, Any]


def _sort_key(label: Any) -> tuple[Any, ...]:
    if isinstance(label, numbers.Real):
        return (0, label)
    if isinstance(label, str):
        return (1, label)
    if isinstance(label, tuple):
        return (2, tuple(map(_sort_key, label)))
    if isinstance(label, frozenset):
        return (3, tuple(sorted(map(_sort_key, label))))
    return (4, type(label).__name__, repr(label))


def sorted_labels(labels: Iterable[Any]) -> list[Any]:
    """Variables are numbered in this order, so the order of insertion does not matter."""
    try:
        distinct = set(labels)
        if set(map(type, distinct)) in ({int}, {str}):
            return sorted(distinct)
        distinct = {label.item() if isinstance(label, np.generic) else label for label in distinct}
    except TypeError as error:
        raise InputError(f"a label must be hashable: {error}") from None
    if any(label != label for label in distinct):
        raise InputError("a label is NaN, which stands for a missing value: drop or fill those rows")
    return sorted(distinct, key=_sort_key)


def in_label_order(labels: Labels, places: Array) -> Array:
    """These places among distinct labels."""
    keys = labels if set(map(type, labels)) == {str} else list(map(_sort_key, labels))
    return np.array(sorted(places.tolist(), key=keys.__getitem__), np.intp)  # type: ignore[arg-type]


def is_reordered(given: Iterable[Any], labels: Labels) -> bool:
    """Say whether sorting changed the order in which the labels first occur. Numbers are their own order."""
    return not set(map(type, labels)) <= {int} and tuple(dict.fromkeys(given)) != tuple(labels)


def are_plain(labels: Iterable[Any]) -> bool:
    """Say whether none of these can be an element of a tensor, which equals no other label as a key."""
    types = set(map(type, labels))
    return all(issubclass(label_type, int | str | tuple | float | np.generic) for label_type in types)


def plain_triples(triples: list[Triple]) -> list[Triple]:
    """Return them with numbers in place of the elements of tensors."""
    if all(are_plain(map(itemgetter(at), triples)) for at in (0, 1)):
        return triples
    return [(as_scalar(tail), as_scalar(head), weight) for tail, head, weight in triples]


def from_triples(triples: Sequence[Triple], extra: Iterable[Any] = ()) -> tuple[Labels, Terms]:
    labels = tuple(sorted_labels([*(label for triple in triples for label in triple[:2]), *extra]))
    number = {label: index for index, label in enumerate(labels)}
    tails = np.array([number[triple[0]] for triple in triples], np.int32)
    heads = np.array([number[triple[1]] for triple in triples], np.int32)
    weights = coefficients(np.fromiter((triple[2] for triple in triples), object, len(triples)))
    return labels, Terms(tails, heads, weights)


def relabelled(terms: Terms, rows: Sequence[Any], columns: Sequence[Any]) -> tuple[Labels, Terms]:
    """Terms whose tails count `rows` and whose heads count `columns`, in the order of the labels."""
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise InputError("a label occurs twice among a matrix's rows or columns: make them distinct")
    labels = tuple(sorted_labels([*rows, *columns]))
    number = {label: index for index, label in enumerate(labels)}
    tails, heads = (np.array([number[label] for label in own], np.int32) for own in (rows, columns))
    return labels, Terms(tails[terms.tails], heads[terms.heads], terms.weights)
