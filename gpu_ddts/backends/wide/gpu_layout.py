"""The records that anneal.cu expects."""

import numpy as np

from cpu_reference.anneal.wide_layout import SweepLayout
from ..._terms import Array
from ..gpu.cupy_driver import as_records
from ..gpu.source import WARP

GROUP = 8  # trajectories that one thread anneals
HUB_DEGREE = 128  # from here on a warp anneals a vertex; such rows are wide, so they end their colour


def _records(dtype: type, **columns: Array) -> Array:
    records = np.empty(len(next(iter(columns.values()))), [(name, dtype) for name in columns])
    for name, column in columns.items():
        records[name] = column
    return records


def _hubs(layout: SweepLayout) -> Array:
    return (np.diff(layout.offsets) >= HUB_DEGREE) & (layout.wide == 1)


def colour_bounds(layout: SweepLayout) -> Array:
    begins, ends = layout.colours[:-1].astype(np.intp), layout.colours[1:]
    wide = ends - np.add.reduceat(layout.wide.astype(np.int64), begins)
    hubs = ends - np.add.reduceat(_hubs(layout).astype(np.int64), begins)
    return _records(np.int32, begin=begins, wide=wide, hubs=hubs, end=ends)


def _rows_and_entries(layout: SweepLayout) -> tuple[Array, Array]:
    """Each slice of 32 rows is stored by column, as long as its longest. Hubs follow, each in one piece."""
    size, wide, hub, degree = len(layout.wide), layout.wide == 1, _hubs(layout), np.diff(layout.offsets)
    count = np.where(wide, degree, (degree + 1) // 2).astype(np.int64)
    slices = WARP * np.maximum.reduceat(count * ~hub, np.arange(0, size, WARP))
    begin = np.repeat(np.cumsum(slices) - slices, WARP)[:size] + np.arange(size) % WARP
    begin[hub] = slices.sum() + np.cumsum(count[hub]) - count[hub]
    stride = np.where(hub, 1, WARP)

    row = np.repeat(np.arange(size), degree)
    place, is_wide = np.arange(len(row)) - layout.offsets[row], wide[row]
    half_range = np.where(is_wide, 1 << 15, 1 << 7)
    weight = (layout.weights >> 1 & half_range - 1) - half_range * (layout.signed_neighbours >= size)
    at = begin[row] + stride[row] * np.where(is_wide, place, place // 2)
    entries = np.zeros((slices.sum() + count[hub].sum() + 1, 2), np.uint32)
    packed = layout.neighbours << 8 | weight & 255
    entries[at, place % 2 * ~is_wide] = np.where(is_wide, layout.neighbours, packed)
    entries[at[is_wide], 1] = weight[is_wide]

    wide_bias = (layout.bias + (1 << 15)) * np.int64(0x10001)
    bias = np.where(wide, wide_bias, (layout.bias + 128) * np.int64(0x1010101))
    rows = _records(np.uint32, begin=begin, end=begin + stride * count, bias=bias, vertex=layout.vertex)
    return rows, as_records(entries)


def annealing_arrays(layout: SweepLayout) -> list[Array]:
    """The arguments of the anneal kernels from `colours` to `noise`."""
    noise = as_records(np.lib.stride_tricks.sliding_window_view(layout.noise, GROUP))
    positions = np.argsort(layout.vertex).astype(np.int32)
    return [colour_bounds(layout), *_rows_and_entries(layout), positions, layout.ladder, noise]
