"""How hot a constrained anneal begins, what its rows cost, and which moves it tries."""

from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.rules import ROW_SCHEDULE
from ..._terms import Array
from .rules import Random, keys

if TYPE_CHECKING:
    from cpu_reference.constrained.model import RowModel

HOT = 0.35  # of the spread of a field, as for a cut without rows
BIAS_SHARE = 0.25  # what a field's mean counts for beside its spread. The rows take up most of it
# In units of the first temperature, for a row that is broken by a typical coefficient.
FIRST_WEIGHT, SQUARE = 1.0, 0.03
# Of a broken row's weight: in a tick, and at least in a whole anneal. Faster ones cost G55 0.1%.
RISE, WHOLE_RISE = 0.0005, 70.0
LONE_STRICTNESS = 0.1  # one row may be broken most of the time. Each further one adds 1
PAIRS = 128  # of 256 moves
SAMPLE = 4096  # units


def first_temperature(model: "RowModel", density: float) -> float:
    """From how much the fields of some units vary while that share of the bits are 1."""
    units = model.units[:: len(model.units) // SAMPLE + 1].astype(np.int64)
    density, totals = min(max(density, 0.02), 0.98), np.zeros((2, len(units)))
    for at, unit in enumerate(units.tolist() if len(model.couplings) else ()):
        couplings = model.couplings[model.offsets[unit] : model.offsets[unit + 1]].astype(np.float64)
        totals[:, at] = couplings.sum(), couplings @ couplings
    means = model.linear[units] + density * totals[0]
    spreads = np.sqrt(density * (1 - density) * totals[1] + (BIAS_SHARE * means) ** 2)
    return HOT * float(np.median(spreads[spreads > 0])) if spreads.any() else 1.0


def _pairs(model: "RowModel") -> int:
    """One row alone lets single moves pass through it at little cost."""
    return PAIRS if len(model.limits) > 1 or (len(model.limits) and model.span.max() > 1) else 0


def attempt_cost(model: "RowModel") -> float:
    """Roughly, in CPU cycles."""
    size = max(len(model.linear), 1)
    flips = 4 if model.is_permutation else 2 if len(model.grouped) or model.span.max(initial=1) > 1 else 1
    accepted = 1.5 if model.is_permutation else 0.2  # cycles for each coupling, times the share of moves made
    touched = 16 * len(model.rows) / size + accepted * min(size / 2, len(model.couplings) / size)
    return flips * (1 + _pairs(model) / 256) * (45 + touched)


def row_schedules(
    random: Random, model: "RowModel", temperatures: Array, sweeps: int, urgency: float = 1
) -> Array:
    from cpu_reference.constrained.cooling import tick_length

    own, tick = np.zeros(len(temperatures), ROW_SCHEDULE), tick_length(len(model.limits))
    own["key"], own["sweeps"], own["tick"], own["pairs"] = keys(random, len(own)), sweeps, tick, _pairs(model)
    own["hot"], own["first_weight"], own["square"] = np.outer([1, FIRST_WEIGHT, SQUARE], temperatures)
    own["rise"] = min(urgency * max(RISE, WHOLE_RISE * tick / (sweeps * len(model.units) + 1)), 1)
    own["strictness"] = max(len(model.limits) - 1, 0) + LONE_STRICTNESS
    return own
