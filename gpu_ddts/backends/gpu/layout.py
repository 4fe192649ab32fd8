"""Which kernels suit a graph, and the records and sizes that the .cu files expect."""

from typing import NamedTuple

import numpy as np

from cpu_reference.dense import matrix_type
from cpu_reference.jit import Array
from cpu_reference.sweep_layout import SweepLayout

from ..contract import KernelInput, is_dense
from .source import BLOCK, WARP

PROGRESS = np.dtype([("score", "i8"), ("best_score", "i8"), ("moves", "i4"), ("best_at", "i4")])
BID_BYTES = 128
HUB_DEGREE = 128  # from here on a warp anneals a vertex; such rows are wide, so they end their colour


def words_for(size: int) -> int:
    return -(-size // 32)


def pack(sides: Array) -> Array:
    octets = np.packbits(sides, axis=1, bitorder="little")
    return np.pad(octets, ((0, 0), (0, -octets.shape[1] % 4))).view(np.uint32)


def unpack(words: Array, size: int) -> Array:
    return np.unpackbits(words.view(np.uint8), axis=1, count=size, bitorder="little")


class TabuLayout(NamedTuple):
    family: str  # as in the kernels' names
    threads: int
    state_bytes: int
    in_shared: bool

    @property
    def kernel(self) -> str:
        return f"search_{self.family}_{'shared' if self.in_shared else 'global'}"

    @property
    def shared_bytes(self) -> int:
        return self.state_bytes * self.in_shared + BID_BYTES * (self.threads == BLOCK)


def tabu_layout(inputs: KernelInput, shared_limit: int) -> TabuLayout:
    graph, tiles = inputs.graph, words_for(inputs.graph.size)
    if is_dense(graph):
        family, threads, state = f"dense{8 * matrix_type(graph).itemsize}", BLOCK, 32 * tiles * 7
    else:
        width = 1 if inputs.reach < 1 << 7 else 2 if inputs.reach < 1 << 15 else 4
        family, threads, state = f"sparse{8 * width}", WARP, tiles * (34 * width + 12)
    state += -state % 16
    return TabuLayout(family, threads, state, state + BID_BYTES <= shared_limit)


def _records(**columns: Array) -> Array:
    records = np.empty(len(next(iter(columns.values()))), [(name, np.int32) for name in columns])
    for name, column in columns.items():
        records[name] = column
    return records


def annealing_arrays(layout: SweepLayout) -> list[Array]:
    """The arguments of the anneal kernels from `colours` to `noise`."""
    begins, ends = layout.colours[:-1].astype(np.intp), layout.colours[1:]
    is_hub = (np.diff(layout.offsets) >= HUB_DEGREE) & (layout.wide == 1)
    first, last = layout.offsets[:-1], layout.offsets[1:]
    return [
        _records(begin=begins, hubs=ends - np.add.reduceat(is_hub.astype(np.int64), begins), end=ends),
        _records(vertex=layout.vertex, begin=first, end=last, bias=layout.bias, wide=layout.wide),
        _records(neighbour=layout.neighbours, weight=layout.weights),
        np.argsort(layout.vertex).astype(np.int32),
        layout.ladder,
        layout.noise,
    ]
