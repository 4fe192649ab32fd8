"""How a plan is shared among GPUs, and a GPU among the rounds in flight."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..contract import Plan, Task
from .batch import DeviceBatch

MEMORY_SHARE = 0.8
STREAMS = 2  # one for each round in flight
# At up to 64 registers each, a multiprocessor of any architecture holds this many threads.
RESIDENT_THREADS = 1024

Split = tuple[Any, list[tuple[int, Task]]]  # a batch, and the tasks that fill it, each with its GPU's place


def in_equal_shares(programs: Sequence[Any], plan: Plan, size: int, earlier: object) -> Split:
    """Each GPU runs its rows by `program.run(plan, batch, rows)`."""
    batch, share = DeviceBatch(len(plan.rules), size), -(-len(plan.rules) // len(programs))
    shares = [slice(first, first + share) for first in range(0, len(plan.rules), share)]
    return batch, [(gpu, partial(programs[gpu].run, plan, batch, rows)) for gpu, rows in enumerate(shares)]
