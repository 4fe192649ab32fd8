"""From the Python objects that people keep problems in, to labels and terms."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._terms import Terms, canonical, coefficients
from ..core.limits import check_size
from ..core.model import Model, Sense, build

Labels = Sequence[Hashable]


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
    return sorted(
        (label.item() if isinstance(label, np.generic) else label for label in labels), key=_sort_key
    )


def from_triples(triples: Sequence[tuple[Any, Any, Any]], extra: Iterable[Any] = ()) -> tuple[Labels, Terms]:
    try:
        distinct = {label for triple in triples for label in triple[:2]}.union(extra)
    except TypeError as error:
        raise InputError(f"a label must be hashable: {error}") from None
    labels = tuple(sorted_labels(distinct))
    number = {label: index for index, label in enumerate(labels)}
    tails = np.array([number[triple[0]] for triple in triples], np.int32)
    heads = np.array([number[triple[1]] for triple in triples], np.int32)
    weights = coefficients(np.fromiter((triple[2] for triple in triples), object, len(triples)))
    return labels, Terms(tails, heads, weights)


def is_matrix(model: Any) -> bool:
    return isinstance(model, np.ndarray) or hasattr(model, "tocoo")


def from_matrix(matrix: Any) -> tuple[Labels, Terms]:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix must be square, but this one has the shape {matrix.shape}")
    check_size(matrix.shape[0])
    if isinstance(matrix, np.ndarray):
        dense = coefficients(matrix)
        rows, columns = np.nonzero(dense)
        return range(len(dense)), Terms(rows, columns, dense[rows, columns])
    entries = matrix.tocoo()
    return range(matrix.shape[0]), Terms(entries.row, entries.col, coefficients(entries.data).copy())


def _triple(edge: Any) -> tuple[Any, Any, Any]:
    if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) not in (2, 3):
        raise InputError(f"an edge must be (u, v) or (u, v, weight), not {edge!r}")
    tail, head, weight = (*edge, 1)[:3]
    return tail, head, weight.get("weight", 1) if isinstance(weight, Mapping) else weight


def triples_of(model: Any) -> tuple[list[tuple[Any, Any, Any]], Iterable[Any]]:
    """The terms of a networkx graph, a dict or an edge list, and any labels that have none."""
    if hasattr(model, "nodes") and hasattr(model, "edges"):
        return list(model.edges(data="weight", default=1)), model.nodes
    if isinstance(model, Mapping):
        for pair in model:
            if not isinstance(pair, tuple | str | frozenset) or len(pair) != 2:
                raise InputError(f"a key must be a pair of labels, not {pair!r}")
        return [(*pair, weight) for pair, weight in model.items()], ()
    if isinstance(model, str | bytes) or not isinstance(model, Iterable):
        raise InputError(
            f"expected an array, a sparse matrix, a dict, an edge list or a graph, not {type(model).__name__}"
        )
    edges = list(model)
    if edges and all(isinstance(row, list) and len(row) == len(edges) for row in edges):
        raise InputError(
            "a square list of lists could be a matrix or edges: pass numpy.array(...) or a list of tuples"
        )
    return [_triple(edge) for edge in edges], ()


def read_pairs(model: Any) -> tuple[Labels, Terms]:
    return from_matrix(model) if is_matrix(model) else from_triples(*triples_of(model))


def read_ising(fields: Any, couplings: Any) -> tuple[Labels, Terms]:
    """The fields become the diagonal terms."""
    if not isinstance(fields, Mapping):
        if isinstance(fields, str) or not isinstance(fields, Iterable | None):
            raise InputError(f"h must be a dict or a sequence, not {type(fields).__name__}")
        fields = dict(enumerate(() if fields is None else fields))
    if is_matrix(couplings):
        labels, terms = from_matrix(couplings)
        if not all(label in labels for label in fields):
            raise InputError(f"h has entries beyond the {len(labels)} rows of J")
        own = np.array(list(fields), np.int32)
        weights = np.concatenate([terms.weights, coefficients(list(fields.values()))])
        diagonal = ((terms.tails == terms.heads) & (terms.weights != 0)).any()
        terms = Terms(np.append(terms.tails, own), np.append(terms.heads, own), coefficients(weights))
    else:
        triples, extra = triples_of(couplings)
        diagonal = any(tail == head and weight != 0 for tail, head, weight in triples)
        labels, terms = from_triples(triples + [(label, label, h) for label, h in fields.items()], extra)
    if diagonal:
        raise InputError("J couples a spin to itself: put fields in h, and constants in offset")
    return labels, terms


def _is_adjacency(terms: Terms) -> bool:
    upper, lower = (
        canonical(terms.select(s)) for s in (terms.tails < terms.heads, terms.tails > terms.heads)
    )
    return not (len(upper.weights) and len(lower.weights)) or all(map(np.array_equal, upper, lower))


def maxcut(graph: Any, sense: Sense = "max", offset: Any = 0) -> Model:
    labels, terms = read_pairs(graph)
    if is_matrix(graph) and not _is_adjacency(terms):
        raise InputError("an adjacency matrix must be symmetric or triangular; is this one a QUBO?")
    return build("maxcut", sense, labels, terms, offset)


def qubo(matrix: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    return build("qubo", sense, *read_pairs(matrix), offset)


def ising(fields: Any, couplings: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    return build("ising", sense, *read_ising(fields, couplings), offset)
