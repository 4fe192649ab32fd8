"""From Python objects to a Max-Cut, QUBO or Ising problem."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Terms, canonical, coefficients, exact_sum, joined
from ...core.model import Kind, Model, Sense, build, is_frame, is_series
from ..common.labels import Labels, from_triples, relabelled, sorted_labels
from .pairs import Pairs, read_pairs

NOISE = 1e-6  # of an entry, which covers single precision; and its square, of the largest entry


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError) as error:
        remedy = "pass a square array or {(u, v): weight}"
        raise InputError(f"{what} cannot be read ({error}): {remedy}") from None


def _one_triangle(terms: Terms) -> Terms:
    """The edges of an adjacency matrix, with its diagonal."""
    upper, lower = terms.select(terms.tails <= terms.heads), terms.select(terms.tails > terms.heads)
    above = upper.select(upper.tails < upper.heads)
    if not (above.weights.any() and lower.weights.any()):
        return terms
    keys = [part.tails.astype(np.int64) << 32 | part.heads for part in (canonical(above), canonical(lower))]
    distinct, pair = np.unique(np.concatenate(keys), return_inverse=True)
    sums = np.zeros((2, len(distinct)), terms.weights.dtype)
    for row, part, own in zip(sums, (above, lower), np.split(pair, [len(keys[0])])):
        np.add.at(row, own, canonical(part).weights)
    allowed = NOISE * abs(sums).max(axis=0) + NOISE**2 * abs(sums).max() if sums.dtype == np.float64 else 0
    if (abs(sums[0] - sums[1]) > allowed).any():
        raise InputError("an adjacency matrix must be symmetric or triangular; is this one for Problem.qubo?")
    return upper


def _built(kind: Kind, sense: Sense, pairs: Pairs, offset: Any) -> Model:
    constant = exact_sum(coefficients([offset, pairs.offset])) if pairs.offset else offset
    model = build(kind, sense, pairs.labels, pairs.terms, constant)
    return replace(model, notes=(*pairs.notes, *model.notes))


def _add_linear(pairs: Pairs, linear: Mapping[Any, Any]) -> None:
    labels, own = from_triples([(label, label, weight) for label, weight in linear.items()])
    known, terms = pairs.labels, pairs.terms
    if not isinstance(known, range) or not all(label in known for label in labels):
        pairs.labels = tuple(sorted_labels([*known, *labels]))
    number = {label: index for index, label in enumerate(pairs.labels)}
    old, new = (np.array([number[label] for label in part], np.int32) for part in (known, labels))
    terms = Terms(old[terms.tails], old[terms.heads], terms.weights)
    pairs.terms = joined(terms, Terms(new[own.tails], new[own.heads], own.weights))


def vartype_of(model: Any) -> Kind | None:
    """Of a dimod binary quadratic model, or of the networkx graph that dimod makes of one."""
    vartype = None if is_frame(model) or is_series(model) else getattr(model, "vartype", None)
    name = getattr(vartype, "name", None)
    return "ising" if name == "SPIN" else "qubo" if name == "BINARY" else None


def _as_other_kind(pairs: Pairs, kind: Kind) -> None:
    """The same energies, with s = 2x - 1."""
    (tails, heads, weights), (factor, shift) = pairs.terms, (2, -1) if kind == "qubo" else (0.5, 0.5)
    linear, couplings = (pairs.terms.select(which) for which in (tails == heads, tails != heads))
    sides = [Terms(end, end, couplings.weights * (factor * shift)) for end in couplings[:2]]
    linear = linear._replace(weights=linear.weights * factor)
    couplings = couplings._replace(weights=couplings.weights * factor**2)
    pairs.terms = joined(linear, couplings, *sides)
    constants = np.where(tails == heads, shift, shift**2) * weights
    pairs.offset = exact_sum(coefficients(constants), coefficients([pairs.offset]))


def _from_bqm(bqm: Any) -> Pairs:
    order = sorted_labels(bqm.variables)
    linear, (rows, columns, couplings), offset = bqm.to_numpy_vectors(order)
    own = np.arange(len(order))
    terms = Terms(np.append(rows, own), np.append(columns, own), coefficients(np.append(couplings, linear)))
    return Pairs(tuple(order), terms, offset=offset)


def binary_quadratic(model: Any, kind: Kind, sense: Sense = "min", offset: Any = 0) -> Model:
    """A model that knows its vartype, as a problem of this kind."""
    pairs = _from_bqm(model) if hasattr(model, "to_numpy_vectors") else read_pairs(model, kind)
    if pairs.biases:
        _add_linear(pairs, pairs.biases)
    if vartype_of(model) != kind:
        _as_other_kind(pairs, kind)
    return _built(kind, sense, pairs, offset)


def maxcut(graph: Any, sense: Sense = "max", offset: Any = 0) -> Model:
    if vartype_of(graph):
        raise InputError("this is a dimod model, not a graph to cut: pass it to Problem.qubo, or to solve")
    with _reading("the graph"):
        pairs = read_pairs(graph, "maxcut")
        if pairs.rows is not None:
            pairs.terms = _one_triangle(pairs.terms)
        if any(pairs.biases.values()):
            pairs.notes.append("ignored the nodes' biases, which do not affect a cut")
        return _built("maxcut", sense, pairs, offset)


def qubo(matrix: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    with _reading("Q"):
        if vartype_of(matrix):
            return binary_quadratic(matrix, "qubo", sense, offset)
        pairs = read_pairs(matrix, "qubo")
        if pairs.biases:
            _add_linear(pairs, pairs.biases)
        return _built("qubo", sense, pairs, offset)


def _by_position(values: Array, pairs: Pairs) -> dict[Any, Any]:
    if values.ndim > 2 or values.size != max(values.shape, default=0) > 0 or not values.ndim:
        raise InputError(f"h must be a dict or a flat sequence, but it has the shape {values.shape}")
    labels: Labels = range(values.size) if pairs.rows is None else pairs.rows
    if values.size > len(labels):
        raise InputError(f"h has entries beyond the {len(labels)} rows of J")
    if pairs.rows is None and values.size and not all(isinstance(label, int) for label in pairs.labels):
        if values.any():
            raise InputError("J has labels, but h has none: pass h as a dict {label: field}")
        return {}
    return dict(zip(labels, values.ravel().tolist()))


def _fields(fields: Any, pairs: Pairs) -> Mapping[Any, Any]:
    if is_frame(fields):
        if 1 not in fields.shape:
            raise InputError(f"h must be one column or one row, but it has the shape {fields.shape}")
        is_row = fields.shape[1] > 1 or (
            len(fields) == 1 and fields.columns[0] in pairs.labels and fields.index[0] not in pairs.labels
        )
        fields = fields.iloc[0] if is_row else fields.iloc[:, 0]
    if is_series(fields):
        index = fields.index.tolist()
        if len(set(index)) < len(index):
            raise InputError("a label occurs twice in h: make them distinct")
        if isinstance(pairs.rows, range) and len(index) == len(pairs.rows) and set(index) != set(pairs.rows):
            pairs.labels, pairs.terms = relabelled(pairs.terms, index, index)  # J is in the order of h
            pairs.rows = index
        is_counted = index == list(range(len(index))) and not any(label in pairs.labels for label in index)
        fields = fields.to_numpy() if is_counted else dict(fields.items())
    if isinstance(fields, Mapping):
        if isinstance(pairs.rows, range) and not all(label in pairs.rows for label in fields):
            raise InputError(f"h has entries beyond the {len(pairs.rows)} rows of J")
        return fields
    if isinstance(fields, str) or not isinstance(fields, Iterable | None):
        raise InputError(f"h must be a dict or a sequence, not {type(fields).__name__}")
    if fields is not None and hasattr(fields, "toarray"):
        fields = fields.toarray()
    listed = fields if isinstance(fields, np.ndarray) else [] if fields is None else list(fields)
    return _by_position(coefficients(listed), pairs)


def ising(fields: Any, couplings: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    with _reading("h or J"):
        if vartype_of(couplings) and (fields is None or not len(fields)):
            return binary_quadratic(couplings, "ising", sense, offset)
        if vartype_of(couplings):
            raise InputError("a dimod model has its own fields: pass None for h")
        pairs = read_pairs(couplings, "ising")
        if ((pairs.terms.tails == pairs.terms.heads) & (pairs.terms.weights != 0)).any():
            raise InputError("J couples a spin to itself: put fields in h, and constants in offset")
        linear = _fields(fields, pairs)
        if any(linear.get(node, bias) != bias for node, bias in pairs.biases.items()):
            raise InputError("h differs from the 'bias' of J's nodes: give the fields in one place")
        _add_linear(pairs, {**pairs.biases, **linear})
        return _built("ising", sense, pairs, offset)
