"""Small random models with rows, which between them need every move of the constrained kernel."""

import numpy as np
from scipy import sparse

from cpu_reference.constrained.model import RowModel
from cpu_reference.support.jit import Array
from cpu_reference.support.rules import STYLE

from ...presolve.constraints.constrained_model import steered
from ...presolve.constraints.energy import Energy
from ...presolve.constraints.integer_rows import IntegerRows, tidied

ROW_SHAPES = ("knapsacks", "conflicts", "groups", "colouring", "places", "permutation")
STYLES = np.array(
    [
        (16, 16, 1, 0, 0, 0, 8, 0),
        (16, 64, 8, 1, 1, 10, 0, 0),
        (16, 0, 1, 0, 2, 0, 16, 0),
        (24, 0, 2, 9, 3, 0, 5, 2),
    ],
    STYLE,
)


def _rows(random: np.random.Generator, shape: str, side: int) -> list[tuple[Array, int, int]]:
    size, eye = side * side, np.eye(side, dtype=np.int64)
    across, down = np.repeat(eye, side, axis=1), np.tile(eye, side)
    weights = random.integers(-3, 10, (2, size)) * np.array([[1], [1 << 20]]) + 1
    budgets = [(own, 0, int(own.sum()) // (3 if shape == "knapsacks" else side)) for own in weights]
    pairs = [(np.bincount(random.permutation(size)[:2], minlength=size), 0, 1) for _ in range(3 * size)]
    groups = [(own, 1, 1) for own in across]
    return {
        "knapsacks": budgets,
        "conflicts": pairs,
        "groups": groups[1:] + budgets + pairs[:3],
        "colouring": groups + pairs,
        "places": groups + [(own * random.integers(1, 9, size), 0, 6) for own in down],
        "permutation": groups + [(own, 1, 1) for own in down] + budgets[: side % 2],
    }[shape]


def random_row_model(random: np.random.Generator, shape: str, side: int, largest: int = 50) -> RowModel:
    """Of `side` squared variables."""
    size = side * side
    entries = random.integers(-largest, largest, (size, size)) * (
        random.random((size, size)) < random.choice([0.15, 0.9])
    )
    entries *= shape != "colouring"
    energy = Energy(entries.diagonal().copy(), sparse.csr_array(np.triu(entries, 1) + np.triu(entries, 1).T))
    matrix, low, high = map(np.array, zip(*_rows(random, shape, side)))
    rows = tidied(IntegerRows(sparse.csr_array(matrix), low, high, np.ones(len(low))))
    return steered(energy, rows).model._replace(styles=STYLES)
