"""Lists of odd-cycle inequalities on the host."""

import numpy as np

from cpu_reference.cycles.inequalities import EDGE_SHIFT, Cycles, copy_chosen, fill_keys
from cpu_reference.cycles.merging import carry_over
from ..._terms import Array

NO_CYCLES = Cycles(np.zeros(1, np.int64), np.zeros(0, np.uint32))


def with_room(count: int, literals: int) -> Cycles:
    """Return a list for a kernel to fill."""
    cycles = Cycles(np.empty(count + 1, np.int64), np.empty(literals, np.uint32))
    cycles.starts[0] = 0
    return cycles


def first_of(cycles: Cycles, count: int) -> Cycles:
    return Cycles(cycles.starts[: count + 1], cycles.literals[: cycles.starts[count]])


def lengths_of(cycles: Cycles) -> Array:
    return cycles.starts[1:] - cycles.starts[:-1]


def keys_of(cycles: Cycles) -> Array:
    keys = np.empty(cycles.total, np.uint64)
    fill_keys(cycles, keys)
    return keys


def joined(first: Cycles, second: Cycles) -> Cycles:
    starts = np.concatenate([first.starts, first.starts[-1] + second.starts[1:]])
    return Cycles(starts, np.concatenate([first.literals, second.literals]))


def selected(cycles: Cycles, chosen: Array) -> Cycles:
    out = with_room(len(chosen), int(lengths_of(cycles)[chosen].sum()))
    copy_chosen(cycles, chosen, out)
    return out


def carried_over(cycles: Cycles, images: Array, edge_count: int) -> tuple[Cycles, Array]:
    """Return the cycles of a contracted graph with so many edges, and the place that each had before."""
    out = with_room(cycles.total, len(cycles.literals))
    kept = np.empty(cycles.total, np.int64)
    count = carry_over(cycles, images, np.full(edge_count << EDGE_SHIFT, -1, np.int32), out, kept)
    return first_of(out, count), kept[:count]
