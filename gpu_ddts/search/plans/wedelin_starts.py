"""Starts from Wedelin's heuristic, which runs on the host."""

from typing import Any

import numpy as np

from cpu_reference.constrained.model import HIGH, LOW, RowModel
from cpu_reference.constrained.wedelin import ROW, SETTINGS, Program, allocate, wedelin
from ..._terms import Array
from .styles import has_dense_conflicts

NOISE = 0.003  # on each cost, in units of the scale. It breaks ties


def suits_wedelin(model: RowModel) -> bool:
    """It needs a linear objective over bits. Under one row, or groups alone, it would only repeat greedy."""
    has_rows = len(model.limits) > 0 and len(model.limits) + len(model.tangled) > 1
    is_linear_in_bits = model.span.max(initial=1) == 1 and not len(model.couplings)
    has_empty_row = not np.diff(model.row_offsets).all()
    return bool(has_rows and is_linear_in_bits and not has_empty_row and not has_dense_conflicts(model))


def program_of(model: RowModel) -> Program:
    """Return the model with its groups as rows again, and its costs scaled so that a typical one is 1."""
    offsets = np.append(model.row_offsets[:-1], model.group_offsets + len(model.members)).astype(np.uint32)
    coefficients = np.append(model.coefficients, np.ones(len(model.grouped)))
    firsts = offsets[:-1]
    least_activity = np.add.reduceat(np.minimum(coefficients, 0), firsts)
    rows = np.zeros(len(firsts), ROW)
    rows["total"] = np.add.reduceat(abs(coefficients), firsts)
    rows["lightest"] = np.minimum.reduceat(abs(coefficients), firsts)
    rows["typical"] = rows["total"] / np.diff(offsets)
    for name, column in (("low", LOW), ("high", HIGH)):
        rows[name] = np.append(model.limits[:, column], np.ones(len(model.tangled))) - least_activity
    typical_cost = np.median(abs(model.linear[model.linear != 0])) if model.linear.any() else 1
    return Program(
        model.linear / typical_cost, offsets, np.append(model.members, model.grouped), coefficients, rows
    )


def wedelin_start(program: Program, stop: Array, settings: Any) -> tuple[Array, int]:
    """Return a solution, and the number of sweeps that it took."""
    noise = NOISE * settings["scale"] * np.random.default_rng(settings["key"]).random(len(program.costs))
    side = np.zeros(len(noise), np.uint8)
    sweeps = wedelin(program, allocate(program, program.costs + noise), settings, side, stop)
    return side, sweeps


def warm_up_wedelin(model: RowModel) -> None:
    wedelin_start(program_of(model), np.ones(1, np.uint8), np.ones(1, SETTINGS)[0])
