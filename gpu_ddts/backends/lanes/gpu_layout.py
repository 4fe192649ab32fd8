"""What anneal.cu needs beside the layout that the CPU has."""

from functools import cache

import numpy as np

from cpu_reference.lanes.records import ROUNDINGS, SHORT, LaneLayout
from cpu_reference.lanes.thresholds import threshold_tables
from ..._terms import Array
from ..gpu.cupy_driver import as_records

GROUP = 8  # lanes that one thread anneals
HUB_ENTRIES = 128  # from here on a warp anneals a row. Such rows end their colour, which is sorted by length

COLOUR = np.dtype([(name, np.int32) for name in ("begin", "long_rows", "hubs", "end")])


def colour_bounds(layout: LaneLayout) -> Array:
    rows = layout.rows
    begins = layout.colours[:-1].astype(np.intp)
    colours = np.empty(len(begins), COLOUR)
    colours["begin"] = begins
    colours["end"] = layout.colours[1:]
    is_hub = rows["end"] - rows["begin"] >= HUB_ENTRIES
    colours["long_rows"] = colours["end"] - np.add.reduceat(rows["shift"] != SHORT, begins, dtype=np.int32)
    colours["hubs"] = colours["end"] - np.add.reduceat(is_hub, begins, dtype=np.int32)
    return colours


@cache
def group_thresholds() -> Array:
    """Return for each offset in the tables the thresholds of a group that begins there, even lanes first."""
    tables = threshold_tables()
    lanes = ROUNDINGS * np.array([0, 2, 4, 6, 1, 3, 5, 7])
    return as_records(tables.take(np.arange(len(tables))[:, None] + lanes, mode="clip"))
