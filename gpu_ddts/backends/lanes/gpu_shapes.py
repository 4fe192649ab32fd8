"""How annealing is spread over a GPU's threads."""

from itertools import product
from typing import NamedTuple

from ..._terms import Array
from ..gpu.cupy_driver import CupyDriver
from ..gpu.shares import RESIDENT_THREADS
from ..gpu.source import WARP
from .gpu_layout import GROUP

RESERVED_SHARED = 1024  # what a block costs beyond its own


class Shape(NamedTuple):
    """Of a launch of the annealer."""

    shift: int  # a block has 2^shift groups
    threads: int
    blocks: int
    state_bytes: int  # of a block
    in_shared: bool
    resident: int  # blocks on each multiprocessor
    passes: int  # items that the busiest thread takes in a sweep
    busy: float  # the share of those turns in which a thread has an item


def _shape(colours: Array, count: int, driver: CupyDriver, shift: int, threads: int) -> Shape:
    state = 4 * int(colours["end"][-1]) << shift
    in_shared, resident = state >> shift <= driver.shared_limit, RESIDENT_THREADS // threads
    if in_shared:
        resident = min(resident, (driver.shared_limit + RESERVED_SHARED) // (state + RESERVED_SHARED))
    items = (colours["hubs"] - colours["begin"] + WARP * (colours["end"] - colours["hubs"])) << shift
    passes, blocks = int((-(-items // threads)).sum()), -(-count // (GROUP << shift))
    return Shape(shift, threads, blocks, state, in_shared, resident, passes, items.sum() / (passes * threads))


def best_shape(colours: Array, count: int, driver: CupyDriver) -> Shape:
    """The one that takes the fewest passes for `count` trajectories, then the one that idles least."""
    shapes = [_shape(colours, count, driver, *own) for own in product(range(4), (128, 256, 512, 1024))]

    def cost(shape: Shape) -> tuple[int, float, int]:
        waves = -(-shape.blocks // (shape.resident * driver.multiprocessors))
        return waves * shape.passes, -shape.busy, -shape.threads * shape.resident

    return min((shape for shape in shapes if shape.resident), key=cost)
