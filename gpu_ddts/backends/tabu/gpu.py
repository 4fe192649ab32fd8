"""Tabu search on GPUs: a plan is cut into waves, whose results stay on the device until asked for."""

import threading
from collections.abc import Sequence
from functools import partial

import numpy as np

from cpu_reference.support.rules import LANES, PERTURB
from cpu_reference.tabu.dense import as_matrix, matrix_type
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Batch, Plan, Task
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver
from ..gpu.packing import unpack
from ..gpu.shares import BLOCK_STARTS, WARP_STARTS, Split
from ..inputs import KernelInput, is_dense
from ..samples import one_edge
from .gpu_program import Program as Program
from .gpu_program import Wave


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return BLOCK_STARTS if is_dense(inputs.graph) else WARP_STARTS


def warm_ups(inputs: KernelInput) -> WarmUps:
    if not is_dense(inputs.graph):
        return {}
    weight = 1 if matrix_type(inputs.graph).itemsize == 1 else 1000
    return {f"weight matrix, up to {weight}": partial(as_matrix, one_edge(weight))}


class _Part:
    """A wave on its GPU. If that GPU needs its memory for further waves, the results move to the host."""

    def __init__(self, program: Program, wave: Wave, rows: slice, spills: bool) -> None:
        self.rows = rows  # of the plan
        self.program, self.wave, self._spills = program, wave, spills
        self._on_host: tuple[Array, Array] | None = None
        self._lock = threading.Lock()

    def run(self, plan: Plan, earlier: "_Part | Array") -> None:
        if self.program.stop[0]:
            return
        perturbs = (self.wave.rules["start"] == PERTURB).any()
        self.program.run(self.wave, plan.memory, self._frequency_on_device(earlier) if perturbs else None)
        if self._spills:
            results = self.packed_sides(None), self.flip_frequency()
            with self._lock:
                self._on_host, self.wave.sides, self.wave.flip_frequency = results, None, None

    def _frequency_on_device(self, earlier: "_Part | Array") -> Buffer:
        if isinstance(earlier, _Part) and earlier._on_host is None:
            return earlier.wave.flip_frequency
        return self.program.driver.upload(earlier.flip_frequency() if isinstance(earlier, _Part) else earlier)

    def solutions(self, size: int, rows: Array) -> Array:
        return unpack(self.packed_sides(rows), size)

    def packed_sides(self, rows: Array | None) -> Array:
        with self._lock:
            if self._on_host is not None:
                return self._on_host[0][rows]
            return self.program.driver.download(self.wave.sides, rows)

    def flip_frequency(self) -> Array:
        return self._on_host[1] if self._on_host else self.program.driver.download(self.wave.flip_frequency)


class GpuBatch(DeviceBatch):
    """A batch whose flip frequencies stay on their GPUs too."""

    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories, size)
        self.parts: list[_Part] = []

    def flip_frequency(self) -> Array:
        return np.concatenate([part.flip_frequency() for part in self.parts])


def _earlier_flips(earlier: Batch | Array | None, program: Program, rows: slice, size: int) -> _Part | Array:
    """Return the flip frequencies of these rows, or the part that holds just those on the same GPU."""
    if isinstance(earlier, GpuBatch):
        for part in earlier.parts:
            if part.rows == rows and part.program.driver is program.driver:
                return part
        return earlier.flip_frequency()[rows]  # another program cut its plan into other waves
    if isinstance(earlier, np.ndarray):
        return earlier[rows]
    return np.broadcast_to(np.uint16(0), (rows.stop - rows.start, size))


def split(programs: Sequence[Program], plan: Plan, size: int, earlier: Batch | Array | None) -> Split:
    """An equal share of whole words for each GPU, in waves that fit it."""
    count, batch = len(plan.rules), GpuBatch(len(plan.rules), size)
    tasks: list[tuple[int, Task]] = []
    share = -(-count // (LANES * len(programs))) * LANES
    for number, program in enumerate(programs):
        begin, end = number * share, min((number + 1) * share, count)
        for first in range(begin, end, program.capacity):
            rows = slice(first, min(first + program.capacity, end))
            wave = Wave(plan.rules[rows], batch.scores[rows], batch.moves[rows])
            flips = _earlier_flips(earlier, program, rows, size)
            batch.parts.append(_Part(program, wave, rows, spills=end - begin > program.capacity))
            batch.add(rows, partial(batch.parts[-1].solutions, size))
            tasks.append((number, partial(batch.parts[-1].run, plan, flips)))
    return batch, tasks
