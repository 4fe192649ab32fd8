"""Wide trajectories on GPUs: a plan is cut into waves, whose results stay on the device until asked for."""

import threading
from collections.abc import Sequence
from functools import partial

import numpy as np

from cpu_reference.support.rules import LANES, PERTURB
from cpu_reference.tabu.dense import matrix_type, weight_matrix
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Batch, KernelInput, Plan, Task, is_dense
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer
from ..gpu.packing import unpack
from ..gpu.shares import Split
from ..samples import one_edge, with_layout
from .gpu_program import Program, Wave


def warm_ups(inputs: KernelInput) -> WarmUps:
    own: WarmUps = {"wide layout": partial(with_layout, one_edge(1))} if inputs.layout else {}
    if is_dense(inputs.graph):
        weight = 1 if matrix_type(inputs.graph).itemsize == 1 else 1000
        own[f"weight matrix, up to {weight}"] = partial(weight_matrix, one_edge(weight))
    return own


class _Part:
    """A wave on its GPU. If that GPU needs its memory for further waves, the results move to the host."""

    def __init__(self, program: Program, wave: Wave, spills: bool) -> None:
        self.program, self.wave, self._spills = program, wave, spills
        self._on_host: tuple[Array, Array] | None = None
        self._lock = threading.Lock()

    def _kept_on_device(self, plan: Plan) -> Buffer | None:
        """The results among which the plan's kept parents are, if this GPU holds them in one piece.
        The wave's rules then refer to their rows."""
        source = plan.kept and plan.kept.source
        if not plan.kept or not isinstance(source, GpuBatch) or len(source.parts) > 1:
            return None
        if source.parts[0].program is not self.program or source.parts[0]._spills:
            return None
        places = np.append(np.arange(len(plan.memory.elites)), -1 - plan.kept.rows)
        rules = self.wave.rules.copy()
        rules["parent"], rules["mate"] = places[rules["parent"]], places[rules["mate"]]
        self.wave.rules = rules
        return source.parts[0].wave.sides

    def run(self, plan: Plan, earlier: "_Part | Array") -> None:
        if self.program.stop[0]:
            return
        perturbs, kept = (self.wave.rules["start"] == PERTURB).any(), self._kept_on_device(plan)
        memory = plan.memory if kept else plan.on_host().memory
        self.program.run(self.wave, memory, kept, self._frequency_on_device(earlier) if perturbs else None)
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
    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories, size)
        self.parts: list[_Part] = []

    def flip_frequency(self) -> Array:
        return np.concatenate([part.flip_frequency() for part in self.parts])


def split(programs: Sequence[Program], plan: Plan, size: int, earlier: Batch | Array | None) -> Split:
    """An equal share of whole words for each GPU, in waves that fit it."""
    count, batch = len(plan.rules), GpuBatch(len(plan.rules), size)
    tasks: list[tuple[int, Task]] = []
    share = -(-len(plan.schedules) // len(programs)) * LANES
    for number, program in enumerate(programs):
        begin, end = number * share, min((number + 1) * share, count)
        for first in range(begin, end, program.capacity):
            rows = slice(first, min(first + program.capacity, end))
            schedules = plan.schedules[first // LANES : -(-rows.stop // LANES)]
            wave = Wave(plan.rules[rows], schedules, batch.scores[rows], batch.moves[rows])
            if isinstance(earlier, GpuBatch):
                own: _Part | Array = earlier.parts[len(batch.parts)]
            elif isinstance(earlier, np.ndarray):
                own = earlier[rows]
            else:
                own = np.broadcast_to(np.uint16(0), (len(wave.rules), size))
            batch.parts.append(_Part(program, wave, spills=end - begin > program.capacity))
            batch.add(rows, partial(batch.parts[-1].solutions, size))
            tasks.append((number, partial(batch.parts[-1].run, plan, own)))
    return batch, tasks
