"""Which CUDA kernel of tabu search suits a graph, and the memory that it needs."""

from typing import NamedTuple

from cpu_reference.tabu.dense import matrix_type
from ..gpu.packing import words_for
from ..gpu.source import BLOCK, WARP
from ..inputs import KernelInput, is_dense

BID_BYTES = 128


class TabuLayout(NamedTuple):
    """Where one search keeps its state."""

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
