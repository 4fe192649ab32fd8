"""Work in other processes."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypeVar

from gpu_ddts.core.options import usable_cores

Answer = TypeVar("Answer")


def fresh_process() -> ProcessPoolExecutor:
    """Return one that has imported nothing. OR-Tools and HiGHS cannot share a process."""
    return ProcessPoolExecutor(1, get_context("spawn"))


def on_each_core(run: Callable[[int], Answer]) -> list[Answer]:
    """Call `run` in a process on each core, with the seeds from 1."""
    cores = usable_cores()
    with ProcessPoolExecutor(cores) as pool:
        return list(pool.map(run, range(1, cores + 1)))
