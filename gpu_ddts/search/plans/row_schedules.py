"""How hot a constrained anneal begins, what its rows cost, and which moves it tries."""

import numpy as np

from cpu_reference.constrained.cooling import tick_length
from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import ROW_SCHEDULE
from ..._terms import Array
from .rules import Random, keys

HOT = 0.35  # of the spread of a field, as for a cut without rows
BIAS_SHARE = 0.25  # what a field's mean counts for beside its spread. The rows take up most of it
SAMPLE = 4096  # units, from which the first temperature is guessed

# A row that is broken by a typical coefficient has this first weight and this square term, in units of the
# first temperature.
FIRST_WEIGHT = 1.0
SQUARE = 0.03
# A broken row's weight rises by this in a tick, and at least by this in a whole anneal. Faster cost G55 0.1%.
RISE = 0.0005
WHOLE_RISE = 70.0
LONE_STRICTNESS = 0.1  # one row may be broken most of the time. Each further one adds 1
PAIRS = 128  # so many of 256 moves change two units


def first_temperature(model: RowModel, density: float) -> float:
    """Guess it from how much the fields of some units vary while that share of the bits are 1."""
    units = model.units[:: len(model.units) // SAMPLE + 1].astype(np.int64)
    density = min(max(density, 0.02), 0.98)
    sums, squares = np.zeros((2, len(units)))
    if len(model.couplings):
        for place, unit in enumerate(units.tolist()):
            couplings = model.couplings[model.offsets[unit] : model.offsets[unit + 1]].astype(np.float64)
            sums[place] = couplings.sum()
            squares[place] = couplings @ couplings
    means = model.linear[units] + density * sums
    spreads = np.sqrt(density * (1 - density) * squares + (BIAS_SHARE * means) ** 2)
    return HOT * float(np.median(spreads[spreads > 0])) if spreads.any() else 1.0


def _pairs(model: RowModel) -> int:
    """One row over bits lets single moves pass through it at little cost, so it needs no pairs."""
    needs_pairs = len(model.limits) > 1 or (len(model.limits) and model.span.max() > 1)
    return PAIRS if needs_pairs else 0


def attempt_cost(model: RowModel) -> float:
    """Estimate the CPU cycles of one attempted move."""
    size = max(len(model.linear), 1)
    flips = 4 if model.is_permutation else 2 if len(model.grouped) or model.span.max(initial=1) > 1 else 1
    accepted = 1.5 if model.is_permutation else 0.2  # cycles for each coupling, times the share of moves made
    touched = 16 * len(model.rows) / size + accepted * min(size / 2, len(model.couplings) / size)
    return flips * (1 + _pairs(model) / 256) * (45 + touched)


def row_schedules(
    random: Random, model: RowModel, temperatures: Array, sweeps: int, urgency: float = 1
) -> Array:
    """Return one for each start temperature. Broken rows gain weight `urgency` times as fast as usual."""
    tick = tick_length(len(model.limits))
    cooling = np.zeros(len(temperatures), ROW_SCHEDULE)
    cooling["key"] = keys(random, len(cooling))
    cooling["sweeps"] = sweeps
    cooling["tick"] = tick
    cooling["pairs"] = _pairs(model)
    cooling["hot"] = temperatures
    cooling["first_weight"] = FIRST_WEIGHT * temperatures
    cooling["square"] = SQUARE * temperatures
    cooling["rise"] = min(urgency * max(RISE, WHOLE_RISE * tick / (sweeps * len(model.units) + 1)), 1)
    cooling["strictness"] = max(len(model.limits) - 1, 0) + LONE_STRICTNESS
    return cooling
