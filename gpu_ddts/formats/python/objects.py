"""From Python objects to a Max-Cut, QUBO or Ising problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from ..._arrays import as_numpy, is_foreign_array
from ..._errors import InputError
from ..._terms import Terms, canonical, coefficients, exact_sum, joined
from ...core.dense import is_plain, with_pairs
from ...core.model import Kind, Model, Sense, build, is_frame, is_series
from ...core.triangles import is_worth_holding
from ..common.doubts import sharing_doubts, spelling_doubts
from ..common.labels import from_triples, is_reordered, sorted_labels
from .arrays import from_array, from_rows
from .fields import Fields, read_fields
from .frames import column_names, from_frame, from_named_columns, with_labels
from .graphs import from_graph, has_biases, is_graph
from .mappings import from_items
from .pairs import NOISE, Pairs, from_edge_data
from .paulis import is_operator
from .squares import as_square, coupled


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


def _is_list_of_edges(model: Any) -> bool:
    """rustworkx's lists of edges offer to be arrays too, and one of three edges would then be a matrix."""
    is_sequence = not hasattr(model, "shape") and hasattr(model, "__len__") and hasattr(model, "__getitem__")
    return is_sequence and (len(model) == 0 or isinstance(model[0], tuple))


def read_pairs(model: Any, kind: Kind) -> Pairs:
    """Choose the reader by what the object offers. No reader takes what is none of these."""
    if isinstance(model, Pairs):
        return model
    model = with_labels(model)
    if is_frame(model):
        return from_frame(model, kind)
    if is_series(model):
        return from_items(model.items(), kind)
    if is_operator(model):
        raise InputError(f"a {type(model).__name__} is no table of pairs: pass it to load or solve")
    if is_graph(model):
        return from_graph(model)
    if column_names(model) is not None:
        return from_named_columns(model, kind)
    if is_foreign_array(model) and not _is_list_of_edges(model):
        model = as_numpy(model)
    holds_rows = isinstance(model, np.ndarray) and model.ndim == 1 and model.dtype == object
    if (isinstance(model, np.ndarray) and not holds_rows) or hasattr(model, "tocoo"):
        return from_array(model, kind)
    if isinstance(model, Mapping) and callable(model):  # one of networkx's edge views
        return from_edge_data(list(model(data=True)))
    if isinstance(model, Mapping):
        return from_items(model.items(), kind)
    if (isinstance(model, Iterable) or is_foreign_array(model)) and not isinstance(model, str | bytes):
        return from_rows(model, kind)
    expected = "an array, a frame, a dict, an edge list or a graph"
    remedy = ": pass a name, a path or a model to load or solve" * isinstance(model, str | PathLike)
    raise InputError(f"expected {expected}, not {type(model).__name__}{remedy}")


def _built(kind: Kind, sense: Sense, pairs: Pairs, offset: Any, is_a_model: bool = False) -> Model:
    """A model of dimod's has declared its variables, so only labels of several types leave a doubt."""
    constant = exact_sum(coefficients([offset, pairs.offset])) if pairs.offset else offset
    model = build(kind, sense, pairs.labels, pairs.terms, constant)
    notes = [*pairs.notes, *model.notes]
    if not is_a_model or len(set(map(type, pairs.labels))) > 1:
        notes += spelling_doubts(pairs.labels)
    if not is_a_model and pairs.rows is None:
        notes += sharing_doubts(model, "if they are, pass the problem as a matrix")
    return replace(model, notes=tuple(notes), is_reordered=pairs.is_reordered)


def _add_linear(pairs: Pairs, linear: Fields) -> None:
    labels, added = from_triples([(label, label, weight) for label, weight in linear])
    known, terms = pairs.labels, pairs.terms
    if not isinstance(known, range) or not all(label in known for label in labels):
        pairs.labels = tuple(sorted_labels([*known, *labels]))
    number = {label: index for index, label in enumerate(pairs.labels)}
    old, new = (np.array([number[label] for label in part], np.int32) for part in (known, labels))
    terms = Terms(old[terms.tails], old[terms.heads], terms.weights)
    pairs.terms = joined(terms, Terms(new[added.tails], new[added.heads], added.weights))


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
    return Pairs(tuple(order), terms, offset=offset, is_reordered=is_reordered(bqm.variables, order))


def _dense_bqm(kind: Kind, sense: Sense, pairs: Pairs, offset: Any) -> Model | None:
    """dimod gives each pair once, so those of a large dense model go to their places without being sorted."""
    count = len(pairs.terms.weights) - len(pairs.labels)
    couplings = pairs.terms.select(slice(count))
    if not is_worth_holding(len(pairs.labels), int(np.count_nonzero(couplings.weights))):
        return None
    linear = replace(pairs, terms=pairs.terms.select(slice(count, None)))
    model = _built(kind, sense, linear, offset, is_a_model=True)
    return with_pairs(model, model.terms, [couplings]) if is_plain(model) else None


def binary_quadratic(model: Any, kind: Kind, sense: Sense = "min", offset: Any = 0) -> Model:
    """A model that knows its vartype, as a problem of this kind."""
    pairs = _from_bqm(model) if hasattr(model, "to_numpy_vectors") else read_pairs(model, kind)
    if pairs.biases:
        _add_linear(pairs, list(pairs.biases.items()))
    if vartype_of(model) != kind:
        _as_other_kind(pairs, kind)
    elif hasattr(model, "to_numpy_vectors") and (dense := _dense_bqm(kind, sense, pairs, offset)):
        return dense
    return _built(kind, sense, pairs, offset, is_a_model=True)


def _maxcut(graph: Any, sense: Sense, offset: Any) -> Model:
    if vartype_of(graph):
        raise InputError("this is a dimod model, not a graph to cut: pass it to Problem.qubo, or to solve")
    with _reading("the graph"):
        pairs = read_pairs(graph, "maxcut")
        if pairs.rows is not None:
            pairs.terms = _one_triangle(pairs.terms)
        if any(pairs.biases.values()):
            pairs.notes.append("ignored the nodes' biases, which do not affect a cut")
        return _built("maxcut", sense, pairs, offset)


def _qubo(matrix: Any, sense: Sense, offset: Any) -> Model:
    with _reading("Q"):
        if vartype_of(matrix):
            return binary_quadratic(matrix, "qubo", sense, offset)
        pairs = read_pairs(matrix, "qubo")
        if pairs.biases:
            _add_linear(pairs, list(pairs.biases.items()))
        return _built("qubo", sense, pairs, offset)


def _ising(fields: Any, couplings: Any, sense: Sense, offset: Any) -> Model:
    with _reading("h or J"):
        if vartype_of(couplings) and (fields is None or not len(fields)):
            return binary_quadratic(couplings, "ising", sense, offset)
        if vartype_of(couplings):
            raise InputError("a dimod model has its own fields: pass None for h")
        pairs = read_pairs(couplings, "ising")
        if ((pairs.terms.tails == pairs.terms.heads) & (pairs.terms.weights != 0)).any():
            raise InputError("J couples a spin to itself: put fields in h, and constants in offset")
        linear = read_fields(fields, pairs)
        given = dict(linear)
        if any(given.get(node, bias) != bias for node, bias in pairs.biases.items()):
            raise InputError("h differs from the 'bias' of J's nodes: give the fields in one place")
        linear += [(node, bias) for node, bias in pairs.biases.items() if node not in given]
        _add_linear(pairs, linear)
        if pairs.rows is None and len(given) == len(pairs.labels):  # h then shows the user's order best
            pairs.is_reordered = is_reordered(given, pairs.labels)
        return _built("ising", sense, pairs, offset)


def _from_either(matrix: Any, read: Callable[[Any], Model]) -> Model:
    """Of a large dense array, only the diagonal goes through the reader. Its couplings are added after."""
    if is_foreign_array(matrix) and hasattr(matrix, "__dlpack__") and getattr(matrix, "ndim", 0) == 2:
        matrix = as_numpy(matrix)
    square = as_square(matrix)
    return (square and coupled(read(square.diagonal()), square)) or read(matrix)


def maxcut(graph: Any, sense: Sense = "max", offset: Any = 0) -> Model:
    return _from_either(graph, lambda given: _maxcut(given, sense, offset))


def qubo(matrix: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    return _from_either(matrix, lambda given: _qubo(given, sense, offset))


def ising(fields: Any, couplings: Any, sense: Sense = "min", offset: Any = 0) -> Model:
    fields = list(fields) if isinstance(fields, Iterator) else fields  # since they may be read twice
    return _from_either(couplings, lambda given: _ising(fields, given, sense, offset))


def of_graph(graph: Any, kind: Kind | None) -> Model:
    """A graph is one to cut, unless its nodes have biases or the user says otherwise."""
    kind = kind or vartype_of(graph)
    with _reading("the graph"):
        if kind is None and has_biases(graph):
            raise InputError("its nodes have biases: say what it is with --kind qubo, ising or maxcut")
    if kind == "ising":
        return ising(None, graph)
    return qubo(graph) if kind == "qubo" else maxcut(graph)
