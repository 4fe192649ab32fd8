"""How a plan is shared among GPUs, and a GPU among the rounds in flight."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from cpu_reference.support.rules import LANES
from ..contract import Plan, Task
from ..inputs import KernelInput
from ..registry import KERNELS
from .batch import DeviceBatch
from .cupy_driver import CupyDriver

MEMORY_SHARE = 0.8
STREAMS = 2  # one for each round in flight
# At up to 64 registers each, a multiprocessor of any architecture holds this many threads.
RESIDENT_THREADS = 1024
# The starts that fill a multiprocessor, if each has a warp, and if each has a block of 256 threads.
WARP_STARTS = 32
BLOCK_STARTS = 8

Split = tuple[Any, list[tuple[int, Task]]]  # a batch, and the tasks that fill it, each with its GPU's place


def filling_starts(inputs: KernelInput, driver: CupyDriver) -> int:
    """Return the starts that keep this GPU busy, in whole words. The input's first kernel decides."""
    leading = KERNELS[next(iter(inputs.layouts))]
    starts = leading.module("gpu").starts_per_multiprocessor(inputs, driver) * driver.multiprocessors
    return LANES * math.ceil(starts / LANES)


def in_equal_shares(programs: Sequence[Any], plan: Plan, size: int, earlier: object) -> Split:
    """Each GPU runs its rows by `program.run(plan, batch, rows)`."""
    batch, share = DeviceBatch(len(plan.rules), size), -(-len(plan.rules) // len(programs))
    shares = [slice(first, first + share) for first in range(0, len(plan.rules), share)]
    return batch, [(gpu, partial(programs[gpu].run, plan, batch, rows)) for gpu, rows in enumerate(shares)]
