"""A square table of numbers may be a matrix, or have an edge or a term in each row."""

from typing import Literal

import numpy as np

from ..._terms import Array

Shape = Literal["matrix", "edges"]

LARGEST_INDEX = 6  # that three terms can need if their variables are numbered from 0 or 1


def shape_by_evidence(square: Array, kind: str | None, usual: Shape) -> Shape | None:
    """None if both readings make sense. `usual` is what the container holds more often."""
    square, is_graph = square.astype(np.float64), kind in (None, "maxcut")
    ends, size = square[:, :2], len(square)
    are_indices = (ends >= 0).all() and (ends == np.rint(ends)).all()
    if size not in (2, 3) or not are_indices or (size == 2 and not is_graph):
        return "matrix"
    pairs = [tuple(pair) for pair in ends.tolist()]
    is_symmetric = bool((square == square.T).all())
    is_orderly = is_symmetric or not np.tril(square, -1).any() or not np.triu(square, 1).any()
    is_adjacency = is_orderly and not square.diagonal().any()
    is_simple = len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) == size
    repeats = len(set(pairs)) < size
    if usual == "matrix":
        might_be_terms = kind != "maxcut" and size == 3 and not repeats and ends.max() <= LARGEST_INDEX
        return None if (is_graph and is_simple) or (might_be_terms and not is_adjacency) else "matrix"
    signs_of_edges = is_simple + (size == 2) + (not is_orderly)
    if is_graph and not is_adjacency and (kind == "maxcut" or signs_of_edges > 1):
        return "edges"
    if is_orderly and (repeats or (is_graph and is_adjacency and size == 3 and not is_simple)):
        return "matrix"
    return "edges" if pairs == [(0, 1), (1, 0)] and size == 2 else None  # one edge, either way


def may_be_terms(square: Array) -> bool:
    """Say whether a table of four columns or more has distinct indices in each row, and then a weight."""
    if len(square) < 4 or square.dtype.kind not in "iuf" or (square == square.T).all():
        return False
    if len(np.unique(square[0, :-1])) < len(square) - 1:  # which spares a large matrix the rest
        return False
    indices = np.sort(square[:, :-1], axis=1)
    return bool((indices >= 0).all() and (indices == np.rint(indices)).all() and np.diff(indices).all())
