"""Tabu search under rows works on a `RowModel`, and a problem may have several of those."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..contract import Plan
from ..inputs import KernelInput

if TYPE_CHECKING:
    from cpu_reference.constrained.model import RowModel


def row_input(models: Sequence["RowModel"]) -> KernelInput:
    """Return the input for both kernels under rows. Each model is a variant."""
    return KernelInput(len(models[0].linear), {"constrained": models, "constrained_annealing": models})


def row_models(inputs: KernelInput) -> Sequence["RowModel"]:
    models = inputs.layouts["constrained"]
    assert isinstance(models, Sequence)
    return models


def move_cost(model: "RowModel") -> float:
    """Estimate the CPU cycles of a move, which scans all candidates and then flips some bits."""
    size = len(model.linear)
    candidates = len(model.free) + len(model.cell) ** 2
    if not model.is_permutation:
        candidates += len(model.grouped)
    row_lengths = np.diff(model.row_offsets).astype(np.float64)
    flip_cost = min(size / 2, 2 * len(model.couplings) / size) + 3 * (row_lengths**2).sum() / size
    flips = 4 if len(model.cell) else 2 if len(model.grouped) else 1
    return 100 + 5 * candidates + flip_cost * flips


def sweeps(plan: Plan) -> int:
    return 0
