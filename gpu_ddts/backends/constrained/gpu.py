"""Constrained trajectories on one GPU."""

from typing import Any

import numpy as np

from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import INFEASIBLE
from ..._terms import Array
from ..contract import Plan
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch, as_records
from ..gpu.launch_budget import moves_left
from ..gpu.shares import BLOCK_STARTS, in_equal_shares
from ..gpu.source import BLOCK
from ..gpu.waves import WaveProgram
from ..inputs import KernelInput
from .cpu import first_solutions, host_warm_ups

VARIABLE, ROW_ACTIVITY = np.dtype([("bytes", "V32")]), np.dtype([("bytes", "V16")])
_TOTALS = ("energy", "weighted_violation", "excess", "broken", "gained", "total_gain", "best_score", "lowest")
ROW_PROGRESS = np.dtype(
    [(name, "i8") for name in _TOTALS]
    + [(name, "f8") for name in ("penalty", "first_penalty")]
    + [(name, "i4") for name in ("moves", "best_at", "lowest_at", "newest", "kicks", "has_begun")]
)
SHARED_BYTES = ROW_PROGRESS.itemsize + 24 * BLOCK  # and a bid for each thread


def matrix_of(model: RowModel) -> Array:
    return model.matrix.astype(np.int64) if len(model.cell) else np.zeros(0, np.int64)


def entries_of(model: RowModel) -> list[Array]:
    """Of the couplings, the rows and the columns."""
    entries = (
        (model.neighbours, model.couplings),
        (model.members, model.coefficients),
        (model.rows, model.column_coefficients),
    )
    return [as_records(np.column_stack(pair)) for pair in entries]


def _arrays(model: RowModel) -> list[Array]:
    """The kernel's arguments from `sizes` to `styles`."""
    matrix = matrix_of(model)
    counts = (model.linear, model.limits, model.free, model.tangled, model.cell.T)
    sizes = [*map(len, counts), model.is_permutation, model.has_objective, len(matrix) > 0]
    return [
        as_records(np.array([sizes], np.int32)),
        *(model.linear, matrix, model.offsets, model.row_offsets, model.column_offsets),
        *(model.free, model.group_offsets, model.grouped),
        *entries_of(model),
        as_records(model.limits),
        *(model.group, model.place, model.cell, model.tangled, model.styles),
    ]


split, warm_ups = in_equal_shares, host_warm_ups


class RowProgram(WaveProgram):
    def __init__(
        self, model: RowModel, driver: CupyDriver, stop: Array, arrays: list[Array], each: int
    ) -> None:
        super().__init__(driver, stop, arrays, each)
        self._model = model

    def _start(self, rules: Array, elites: Array, starts: Array) -> None:
        first_solutions(self._model, rules, elites, starts)


class Program(RowProgram):
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        model = inputs.layout("constrained")
        each = (VARIABLE.itemsize + 5) * len(model.linear) + ROW_ACTIVITY.itemsize * len(model.limits)
        super().__init__(model, driver, stop, _arrays(model), each)

    def _search(self, plan: Plan, batch: DeviceBatch, rows: slice, sides: Buffer) -> Array:
        model, driver, rules = self._model, self._driver, plan.rules[rows]
        sizes = ((model.linear, VARIABLE), (model.limits, ROW_ACTIVITY), (model.tangled, np.int32))
        scratch = [driver.allocate((len(rules) * len(like) + 1,), dtype) for like, dtype in sizes]
        progress = driver.upload(np.zeros(len(rules), ROW_PROGRESS))
        fixed, working = (*self._arrays, driver.upload(rules), *scratch, sides, progress), len(rules)

        def launch(budget: Any) -> Launch:
            return driver.launch("search_rows", len(rules), BLOCK, (budget, *fixed), SHARED_BYTES)

        while working:
            at = self._moved(launch, working, progress, batch.moves[rows])
            is_unsolved = model.has_objective | (at["best_score"] < INFEASIBLE)
            working = 0 if self._stop[0] else int(((moves_left(rules, at) > 0) & is_unsolved).sum())
        return at["best_score"]


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return BLOCK_STARTS
