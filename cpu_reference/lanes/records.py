"""How byte lanes hold a graph. Each row is scaled to fit a byte, and has a temperature of its own.

The rounded rows only propose flips. Lanes are scored on the graph's own edges.
"""

from typing import NamedTuple

import numpy as np

from ..support.graph import Edges
from ..support.jit import Array

# A short row is summed in bytes, a pair of entries at a time. A long one is summed in bytes within each
# chunk, and in 16 bits across them. Rows are padded with zeros to whole pairs or chunks.
PAIR = 2
CHUNK = 8
MAX_BYTE = 127
SHORT = -1  # the `shift` of a short row

# Each weight is rounded in so many ways, and lane k sees the way k % 4. Where the rounding decides a vertex,
# the lanes then disagree, and so leave it to a contracted graph with finer weights.
ROUNDINGS = 4

ROW = np.dtype(
    [
        ("begin", np.uint32),  # of its entries
        ("end", np.uint32),
        # The gain of a flip while all sides are 0. A short row has a byte for each rounding. A long one has
        # 16 bits for each: first those of the even lanes, and then those of the odd ones.
        ("bias", np.int32),
        ("odd_bias", np.int32),
        ("level", np.int16),  # of its thresholds, at a temperature of 1
        ("extra_levels", np.int8),  # while it is warm
        ("shift", np.int8),  # by which a long row's gain is divided to fit a byte, or SHORT
    ]
)
ENTRY = np.dtype(
    [
        ("lanes", np.uint32),  # where the neighbour's begin: its position, times LANES
        ("weights", np.int32),  # a byte for each rounding
    ]
)


class LaneLayout(NamedTuple):
    """Rows are in the order of a sweep, which takes a colour at a time. No edge lies within a colour."""

    edges: Edges  # the last vertex is the reference, which stays on side 0, is no tail and has no row
    vertex: Array  # uint32: the graph's vertex at each position
    colours: Array  # uint32: the position at which each colour begins, then the number of rows
    rows: Array
    entries: Array
    thresholds: Array
