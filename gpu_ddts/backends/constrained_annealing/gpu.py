"""Constrained anneals on one GPU."""

from typing import Any

import numpy as np

from cpu_reference.constrained.cooling import THRESHOLDS, row_scales
from cpu_reference.constrained.model import RowModel
from cpu_reference.constrained.proposals import MAX_FLIPS
from ..._terms import Array
from ..constrained.cpu import host_warm_ups
from ..constrained.gpu import RowProgram, entries_of, matrix_of
from ..contract import Plan
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch, as_records
from ..gpu.shares import BLOCK_STARTS, in_equal_shares
from ..gpu.source import WARP
from ..inputs import KernelInput

WEIGHTED_ROW = np.dtype([("bytes", "V16")])
PROGRESS = np.dtype(
    [(name, "i8") for name in ("attempt", "energy", "excess", "unsaved", "best_score", "has_begun")]
)
SHARED_BYTES = WARP * 4 * (1 + MAX_FLIPS)  # a proposal for each lane

split, warm_ups = in_equal_shares, host_warm_ups


def _arrays(model: RowModel) -> list[Array]:
    """The kernel's arguments from `sizes` to `thresholds`."""
    matrix, counts = matrix_of(model), (model.linear, model.limits, model.tangled, model.cell.T, model.units)
    sizes = [*map(len, counts), model.is_permutation, model.has_objective, len(matrix) > 0]
    return [
        as_records(np.array([sizes], np.int32)),
        *(model.linear, matrix, model.offsets, model.row_offsets, model.column_offsets),
        *(model.group_offsets, model.grouped, model.units, *entries_of(model), as_records(model.limits)),
        *(model.group, model.place, model.cell, model.position, model.span, model.remainder),
        *(row_scales(model), THRESHOLDS),
    ]


class Program(RowProgram):
    """A step of its launch budget is 32 attempts."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        model = inputs.layout("constrained")
        each = 18 * len(model.linear) + WEIGHTED_ROW.itemsize * len(model.limits)
        super().__init__(model, driver, stop, _arrays(model), each)

    def _search(self, plan: Plan, batch: DeviceBatch, rows: slice, sides: Buffer) -> Array:
        model, driver, schedules = self._model, self._driver, plan.schedules[rows]
        sizes = (model.linear, np.uint8), (model.linear, np.int64), (model.limits, WEIGHTED_ROW)
        sizes += (model.tangled, np.int32), (model.linear, np.int32)  # type: ignore[assignment]
        scratch = [driver.allocate((len(schedules) * len(like) + 1,), dtype) for like, dtype in sizes]
        at, working = np.zeros(len(schedules), PROGRESS), len(schedules)
        progress = driver.upload(at)
        fixed = *self._arrays, driver.upload(schedules), *scratch, sides, progress

        def launch(budget: Any) -> Launch:
            return driver.launch("anneal_rows", len(schedules), WARP, (budget, *fixed), SHARED_BYTES)

        while working:
            before, budget = at["attempt"], self._budget.budget(working, launch)
            last, at = launch(np.int32(budget)), driver.download(progress)
            self._budget.learn(last, np.minimum((at["attempt"] - before) // WARP, budget))
            working = (
                0 if self._stop[0] else int((at["attempt"] < schedules["sweeps"] * len(model.units)).sum())
            )
        return at["best_score"]


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return BLOCK_STARTS
