"""The Python objects that hold weights for pairs of variables: matrices, frames, graphs, dicts and lists."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Terms, coefficients
from ...core.limits import check_size
from ...core.model import Kind, is_frame, is_series
from ..common.columns import edge_columns, names_the_ends
from ..common.labels import Labels, Triple, from_triples, relabelled
from ..common.square_tables import shape_by_evidence

_EITHER = "could be a matrix or a list of edges: pass numpy.array(...) for a matrix, or a list of tuples"


@dataclass
class Pairs:
    labels: Labels
    terms: Terms
    rows: Labels | None = None  # of a matrix, in its own order
    biases: dict[Any, Any] = field(default_factory=dict)  # of a graph's nodes
    offset: Any = 0
    notes: list[str] = field(default_factory=list)


def _from_matrix(matrix: Any, kind: Kind) -> Pairs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        remedy = "; pass rows of edges as a list of tuples" * (matrix.shape[1:] in ((2,), (3,)))
        raise InputError(f"a matrix must be square, but this one has the shape {matrix.shape}{remedy}")
    check_size(matrix.shape[0])
    labels = range(matrix.shape[0])
    if not isinstance(matrix, np.ndarray):
        entries = matrix.tocoo()
        return Pairs(labels, Terms(entries.row, entries.col, coefficients(entries.data).copy()), labels)
    dense = coefficients(np.ma.filled(matrix, 0) if hasattr(matrix, "mask") else matrix)
    if kind == "maxcut" and dense.diagonal().any() and shape_by_evidence(dense, kind, "matrix") is None:
        raise InputError("this array may be a list of edges: pass a list of tuples, or a zero diagonal")
    rows, columns = np.nonzero(dense)
    return Pairs(labels, Terms(rows, columns, dense[rows, columns]), labels)


def _edge_table(frame: Any, names: list[str]) -> Pairs:
    def holds(at: int) -> str:
        column = frame.iloc[:, at]
        if len(column) and column.isna().all():
            return "nothing"
        return "numbers" if column.infer_objects().dtype.kind in "iuf" else "text"

    notes: list[str] = []
    chosen = frame.iloc[:, edge_columns(names, holds, notes)]
    if chosen.isna().any(axis=None):
        raise InputError("the table of edges has missing values: use dropna() or fillna()")
    columns = [chosen.iloc[:, at].tolist() for at in range(chosen.shape[1])]
    return Pairs(*from_triples([(u, v, (*rest, 1)[0]) for u, v, *rest in zip(*columns)]), notes=notes)


def _from_frame(frame: Any, kind: Kind) -> Pairs:
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    names = [str(name) for name in columns]
    counted = [own == list(range(len(own))) for own in (rows, columns)]
    if frame.index.nlevels == 2 and len(columns) == 1 < len(rows):
        return _from_mapping(frame.iloc[:, 0].items(), kind)
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.infer_objects().dtypes)
    if not is_numeric or (names_the_ends(names) and not set(rows) & set(columns)):
        return _edge_table(frame, names)
    has_an_edge_a_row = len(rows) != len(columns) and len(columns) in (2, 3) and counted[0]
    if has_an_edge_a_row and (counted[1] or not set(rows) & set(columns)):
        return _edge_table(frame, [f"column{name}" for name in names] if counted[1] else names)
    if frame.isna().any(axis=None):
        raise InputError("the matrix has missing values: use fillna(0) if they stand for zeros")
    dense = coefficients(frame.to_numpy(object if frame.dtypes.nunique() > 1 else None))
    if len(rows) == len(columns) and counted[0] and shape_by_evidence(dense, kind, "matrix") is None:
        remedy = "pass frame.to_numpy() for a matrix, or name the columns source, target and weight"
        raise InputError(f"this frame could be a matrix or a table of edges: {remedy}")
    if len(rows) == len(columns) and counted[0] != counted[1] and set(rows) != set(columns):
        rows = columns = columns if counted[0] else rows  # one axis was left unnamed
    elif set(rows) != set(columns) and (any(counted) or kind == "maxcut"):
        remedy = "reindex both, or pass frame.stack()"
        raise InputError(f"the frame's rows and columns have different labels: {remedy}")
    tails, heads = np.nonzero(dense)
    pairs = Pairs(*relabelled(Terms(tails, heads, dense[tails, heads]), rows, columns), rows)
    if set(rows) != set(columns) and {str(own).casefold() for own in rows} == {
        own.casefold() for own in names
    }:
        pairs.notes.append("row and column labels that differ in case or type are different variables")
    return pairs


def _weight(data: Any) -> Any:
    if not isinstance(data, Mapping):
        return data
    if any(isinstance(value, Mapping) or not isinstance(key, str) for key, value in data.items()):
        raise InputError("a dict of dicts is not read: pass {(u, v): weight}, or a networkx graph")
    return data.get("weight", data.get("bias", 1))


def _from_edge_data(edges: list[Triple], nodes: Iterable[Any] = ()) -> Pairs:
    pairs = Pairs(*from_triples([(tail, head, _weight(data)) for tail, head, data in edges], nodes))
    for _, _, data in edges:
        if isinstance(data, Mapping) and data and not {"weight", "bias"} & data.keys():
            pairs.notes.append(f"edges with no 'weight' count 1; ignored their {', '.join(map(repr, data))}")
            break
    return pairs


def _from_graph(graph: Any) -> Pairs:
    pairs = _from_edge_data(list(graph.edges(data=True)), graph.nodes)
    pairs.biases = {node: bias for node, bias in graph.nodes(data="bias") if bias is not None}
    pairs.offset = getattr(graph, "offset", 0)
    return pairs


def _letter_pairs(keys: list[Any], kind: Kind) -> bool:
    """Whether keys such as "ab" are pairs, as dimod's examples write them, rather than names."""
    texts = [key for key in keys if isinstance(key, str)]
    if not texts or not all(len(text) == 2 for text in texts):
        return False
    if kind != "qubo":
        return all(text.isalpha() or text.isdigit() for text in texts)
    ends = {end for key in keys if isinstance(key, tuple | frozenset) for end in key}
    if ends & set(texts) or not all(text.isalpha() for text in texts):
        return False
    if any(text[0] == text[1] for text in texts) or ends & set("".join(texts)):
        return True
    raise InputError(f"the key {texts[0]!r} may be one variable or two: write each key as a pair (u, v)")


def _from_mapping(entries: Iterable[tuple[Any, Any]], kind: Kind) -> Pairs:
    items, triples, offset = list(entries), [], 0
    keys = [key for key, _ in items]
    splits = _letter_pairs(keys, kind)
    nested = {end for key in keys if isinstance(key, tuple) for end in key if isinstance(end, tuple)}
    for key, weight in items:
        is_group = isinstance(key, tuple | frozenset) and key not in nested
        ends = tuple(key) if is_group or (splits and isinstance(key, str)) else (key,)
        if len(ends) > 2 or (len(ends) < 2 and (kind != "qubo" or isinstance(weight, Mapping))):
            remedy = "; Problem.from_polynomial takes longer terms" * (len(ends) > 2)
            raise InputError(f"a key must be a pair of labels, as in {{(u, v): weight}}, not {key!r}{remedy}")
        if ends:
            triples.append((ends[0], ends[-1], weight))
        else:
            offset = weight
    pairs = _from_edge_data(triples)
    pairs.offset = offset
    return pairs


def _is_row(row: Any, length: int) -> bool:
    is_sequence = isinstance(row, list | tuple | np.ndarray) and len(row) == length
    return is_sequence and all(isinstance(value, numbers.Real | np.bool_) for value in row)


def _from_rows(model: Any, kind: Kind) -> Pairs:
    rows = list(model)
    if rows and all(_is_row(row, len(rows)) for row in rows):
        square = coefficients([list(row) for row in rows])
        shape = shape_by_evidence(square, kind, "edges")
        if len(rows) not in (2, 3):
            return _from_matrix(square, kind)
        if isinstance(model, tuple) or not all(isinstance(row, tuple) for row in rows):
            if shape == "matrix":
                return _from_matrix(square, kind)
            if shape is None or not isinstance(rows[0], tuple):
                raise InputError(f"a square {type(model).__name__} of rows {_EITHER}")
        elif isinstance(model, list) and square[:, :2].min() < 0:
            remedy = "pass numpy.array(...) or {(u, v): weight}"
            raise InputError(f"these rows could be a matrix or terms: {remedy}")
    for row in rows:
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"an edge must be (u, v) or (u, v, weight), not {row!r}")
    return _from_edge_data([(*row, 1)[:3] for row in rows])


def read_pairs(model: Any, kind: Kind) -> Pairs:
    if isinstance(model, np.ndarray) or hasattr(model, "tocoo"):
        return _from_matrix(model, kind)
    if is_frame(model):
        return _from_frame(model, kind)
    if is_series(model):
        return _from_mapping(model.items(), kind)
    if hasattr(model, "nodes") and hasattr(model, "edges"):
        return _from_graph(model)
    if isinstance(model, Mapping) and callable(model):  # one of networkx's edge views
        return _from_edge_data(list(model(data=True)))
    if isinstance(model, Mapping):
        return _from_mapping(model.items(), kind)
    if isinstance(model, str | bytes) or not isinstance(model, Iterable):
        expected = "an array, a frame, a dict, an edge list or a graph"
        raise InputError(f"expected {expected}, not {type(model).__name__}")
    return _from_rows(model, kind)
