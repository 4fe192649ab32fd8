"""A bit-sliced layout as the records that the .cu files expect."""

import numpy as np

from cpu_reference.sliced.layout import DIGITS, SlicedLayout
from cpu_reference.sliced.thresholds import OCTAVE, PLANES, ROW_BYTES
from cpu_reference.support.rules import SLICES
from ..._terms import Array
from ..gpu.cupy_driver import as_records
from ..gpu.source import WARP

ROW = np.dtype(
    [("begin", "u4"), ("entries", "u2", DIGITS), ("run", "u2"), ("strength", "u2"), ("planes", "u2")]
)
HUB_PLANES = PLANES[-1]  # a warp takes such a row. They end their colour
POSITIVE = 1 << 15


def shared_bytes(size: int, shared_limit: int) -> int:
    """Of a block: a word for each row and the reference. 0 if they must lie in global memory."""
    needed = 4 * (size + 1)
    return needed if needed <= shared_limit else 0


def _run_of_rows(layout: SlicedLayout) -> Array:
    return np.repeat(np.arange(len(layout.runs)), layout.runs["end"] - layout.runs["begin"])


def _colours(layout: SlicedLayout) -> Array:
    begins, ends = layout.colours[:-1].astype(np.intp), layout.colours[1:]
    is_hub = layout.runs["planes"][_run_of_rows(layout)] == HUB_PLANES
    hubs = ends - np.add.reduceat(is_hub.astype(np.int64), begins)
    return as_records(np.column_stack([begins, hubs, ends, 0 * ends]).astype(np.int32))


def rows_and_entries(layout: SlicedLayout) -> tuple[Array, Array]:
    """Each 32 rows are stored by column, as long as their longest. Hubs follow, each in one piece."""
    size, run = len(layout.vertex), _run_of_rows(layout)
    runs = layout.runs[run]
    is_hub = runs["planes"] == HUB_PLANES
    lengths = np.column_stack([runs["ones"], runs["twos"], runs["fours"]]).astype(np.int64)
    turns = -(-lengths // np.where(is_hub, 2 * WARP, 2)[:, None])  # of a thread's loop, for each digit
    columns = WARP * np.maximum.reduceat(turns.sum(axis=1) * ~is_hub, np.arange(0, size, WARP))
    begin = np.repeat(np.cumsum(columns) - columns, WARP)[:size] + np.arange(size) % WARP
    pieces = WARP * turns[is_hub].sum(axis=1)
    begin[is_hub] = columns.sum() + np.cumsum(pieces) - pieces

    entries = np.zeros((columns.sum() + pieces.sum() + 1, 2), np.uint16)
    entries[columns.sum() : -1] = np.repeat(np.flatnonzero(is_hub), pieces)[:, None]  # negative loops
    group = np.repeat(np.arange(size * DIGITS), lengths.ravel())
    place, row = np.arange(len(group)) - (np.cumsum(lengths) - lengths.ravel())[group], group // DIGITS
    first = (begin[:, None] + WARP * (np.cumsum(turns, axis=1) - turns)).ravel()[group]
    signs = layout.signs[layout.first_sign[group] + place] & POSITIVE
    entries[first + place // 2 * np.where(is_hub[row], 1, WARP), place % 2] = layout.inputs // SLICES | signs

    rows = np.empty(size, ROW)
    rows["begin"], rows["entries"], rows["run"] = begin, turns, run
    rows["strength"], rows["planes"] = runs["strength"], runs["planes"]
    return rows, entries.view(np.uint32).ravel()


def _ladder_and_thresholds(layout: SlicedLayout) -> tuple[Array, Array]:
    """Only the levels that this graph reads, with a uint32 for each byte at which one begins."""
    lowest = (int(layout.ladder.min()) >> 8) - OCTAVE * int(layout.runs["planes"].max())
    levels = layout.thresholds.reshape(-1, ROW_BYTES)[lowest : (int(layout.ladder.max()) + 255 >> 8) + 1]
    windows = np.lib.stride_tricks.sliding_window_view(levels, 4, axis=1)
    return layout.ladder - np.int32(256 * lowest), np.ascontiguousarray(windows).view(np.uint32).ravel()


def _scored_edges(layout: SlicedLayout) -> Array:
    """Each chunk is padded with loops to whole warps, and one more warp keeps the array from being empty."""
    ends = layout.chunks[:, 0] // 2
    counts = np.diff(ends, prepend=0)
    edges = (layout.pairs // SLICES).astype(np.uint16).view(np.int32)
    padded = np.insert(edges, np.repeat(ends, -counts % WARP), 0)
    weights = np.repeat(layout.chunks[:, 1], counts + -counts % WARP)
    return as_records(np.pad(np.column_stack([padded, weights]), ((0, WARP), (0, 0))))


def annealing_arrays(layout: SlicedLayout) -> list[Array]:
    """The arguments of the annealing kernels from `colours` to `edges`."""
    return [
        _colours(layout),
        *rows_and_entries(layout),
        *_ladder_and_thresholds(layout),
        _scored_edges(layout),
    ]
