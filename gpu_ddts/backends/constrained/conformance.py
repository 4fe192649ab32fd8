"""What tests and times constrained trajectories: random models that between them need every move."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from cpu_reference.plain.constrained import search_rows
from cpu_reference.support.rules import PERTURB, STYLE
from ..._terms import Array
from ...presolve.constraints.constrained_model import constrained_model
from ...presolve.constraints.energy import Energy
from ...presolve.constraints.integer_rows import IntegerRows, tidied
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload, of_length, random_plan
from .cpu import first_solutions
from .layout import row_input

# A kind of rows, the root of the number of variables, and the largest weight.
_KINDS = ("knapsacks", "conflicts", "groups", "colouring", "places", "permutation")
CHECKED_SHAPES = tuple((kind, 5, 50) for kind in _KINDS)
SHAPES = (*CHECKED_SHAPES, *((kind, *size) for kind in _KINDS for size in ((3, 9), (4, 10**12))))
TIMED = ("knapsacks", 20, 50)
_STYLES = [
    (16, 16, 1, 0, 0, 0, 8, 0),
    (16, 64, 8, 1, 1, 10, 0, 0),
    (16, 0, 1, 0, 2, 0, 16, 0),
    (24, 0, 2, 9, 3, 0, 5, 2),
]


def _steps(side: int) -> Array:
    """Of `side` integers of as many bits."""
    return np.tile([*(1 << np.arange(side - 1)), 3], side)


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
        "integers": [
            (np.repeat(own[:side], side) * _steps(side), 0, 3 * int(own[:side].sum())) for own in abs(weights)
        ],
        "bare groups": groups,
        "groups": groups[1:] + budgets + pairs[:3],
        "colouring": groups + pairs,
        "places": groups + [(own * random.integers(1, 9, size), 0, 6) for own in down],
        "permutation": groups + [(own, 1, 1) for own in down] + budgets[: side % 2],
    }[shape]


def random_input(random: np.random.Generator, shape: str, side: int, largest: int) -> KernelInput:
    """Of `side` squared variables."""
    size = side * side
    entries = random.integers(-largest, largest, (size, size))
    entries *= random.random((size, size)) < random.choice([0.15, 0.9])
    entries *= shape != "colouring"
    energy = Energy(entries.diagonal().copy(), sparse.csr_array(np.triu(entries, 1) + np.triu(entries, 1).T))
    matrix, low, high = map(np.array, zip(*_rows(random, shape, side)))
    rows = tidied(IntegerRows(sparse.csr_array(matrix), low, high, np.ones(len(low))))
    integers = (np.arange(size) // side, _steps(side)) if shape == "integers" else None
    model = constrained_model(energy, rows, integers).model._replace(styles=np.array(_STYLES, STYLE))
    return row_input([model])


def _plan(random: np.random.Generator, size: int, count: int, moves: int) -> Plan:
    wide = random_plan(random, size, count, moves, 0)
    rules = wide.rules
    rules["start"], rules["style"] = np.arange(count) % PERTURB, np.arange(count) % len(_STYLES)
    rules["tenure_base"], rules["tenure_span"], rules["flips"] = random.integers(1, [4, 5, 100], (count, 3)).T
    return Plan("constrained", rules, wide.schedules[:0], wide.memory, variant=0)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    first_solutions(inputs.layout("constrained"), plan.rules, plan.memory.elites, batch.sides)
    for row, (rule, side) in enumerate(zip(plan.rules, batch.sides)):
        batch.scores[row], batch.moves[row] = search_rows(inputs.layout("constrained"), rule, side)


def case(random: np.random.Generator, shape: tuple[str, int, int], effort: Effort) -> Case:
    """Few trajectories, since the plain form is Python's."""
    inputs = random_input(random, *shape)
    return inputs, [_plan(random, inputs.size, min(effort.trajectories, 8), effort.moves)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = random_input(random, *TIMED)

    def plan(count: int, moves: int) -> Plan:
        return of_length(_plan(random, inputs.size, count, 1), moves)

    yield Workload("constrained tabu", "moves", inputs, plan)
