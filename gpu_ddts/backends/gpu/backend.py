"""Batches on one or more GPUs. A thread with its own stream feeds each round in flight, so rounds overlap."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property

import numpy as np

from cpu_reference.support.jit import Array
from cpu_reference.support.rules import LANES, PERTURB

from ..._errors import DeviceError
from ..constrained.gpu import RowProgram
from ..contract import Batch, HostBatch, KernelInput, Plan, TaskBatch
from ..deep.gpu import DeepProgram
from ..wide.gpu_layout import unpack
from ..wide.gpu_program import STREAMS, Program, Wave
from .driver import Buffer, Driver


class _Part:
    """A wave on its GPU. If that GPU needs its memory for further waves, the results move to the host."""

    def __init__(self, program: Program, rows: slice, wave: Wave, spills: bool) -> None:
        self.program, self.rows, self.wave, self._spills = program, rows, wave, spills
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

    def packed_sides(self, rows: Array | None) -> Array:
        with self._lock:
            if self._on_host is not None:
                return self._on_host[0][rows]
            return self.program.driver.download(self.wave.sides, rows)

    def flip_frequency(self) -> Array:
        return self._on_host[1] if self._on_host else self.program.driver.download(self.wave.flip_frequency)


class GpuBatch(TaskBatch):
    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories)
        self.size = size
        self.parts: list[_Part] = []

    def solutions(self, rows: Array) -> Array:
        sides = np.empty((len(rows), self.size), np.uint8)
        for part in self.parts:
            own = (part.rows.start <= rows) & (rows < part.rows.stop)
            if own.any():
                sides[own] = unpack(part.packed_sides(rows[own] - part.rows.start), self.size)
        return sides

    def flip_frequency(self) -> Array:
        return np.concatenate([part.flip_frequency() for part in self.parts])


class GpuBackend:
    def __init__(self, inputs: KernelInput, drivers: Sequence[Driver], stop: Array) -> None:
        self._inputs, self._drivers, self._size, self._stop = inputs, drivers, inputs.size, stop
        self._feeders = {driver: ThreadPoolExecutor(STREAMS, "gpu-ddts-gpu") for driver in drivers}

    @cached_property
    def _programs(self) -> list[Program]:
        return [Program(self._inputs, driver, self._stop) for driver in self._drivers]

    @cached_property
    def _deep_programs(self) -> list[DeepProgram]:
        return [DeepProgram(self._inputs, driver, self._stop) for driver in self._drivers]

    @cached_property
    def _row_programs(self) -> list[list[RowProgram]]:
        return [
            [RowProgram(model, driver, self._stop) for driver in self._drivers]
            for model in self._inputs.row_models
        ]

    def _submit_shares(self, plan: Plan, programs: Sequence[DeepProgram | RowProgram]) -> Batch:
        """An equal share for each GPU, of trajectories whose results come straight to the host."""
        batch, share = HostBatch(len(plan.rules), self._size), -(-len(plan.rules) // len(programs))
        for first, program, driver in zip(range(0, len(plan.rules), share), programs, self._drivers):
            batch.tasks.append(
                self._feeders[driver].submit(program.run, plan, batch, slice(first, first + share))
            )
        return batch

    def _split(self, plan: Plan, batch: GpuBatch) -> None:
        """An equal share of whole words for each GPU, in waves that fit it."""
        count, words = len(plan.rules), len(plan.schedules)
        share = -(-words // len(self._programs)) * LANES
        for number, program in enumerate(self._programs):
            begin, end = number * share, min((number + 1) * share, count)
            for first in range(begin, end, program.capacity):
                rows = slice(first, min(first + program.capacity, end))
                schedules = plan.schedules[first // LANES : -(-rows.stop // LANES)]
                wave = Wave(plan.rules[rows], schedules, batch.scores[rows], batch.moves[rows])
                batch.parts.append(_Part(program, rows, wave, spills=end - begin > program.capacity))

    def _run(self, part: _Part, plan: Plan, earlier: _Part | Array) -> None:
        if not self._stop[0]:
            part.run(plan, earlier)

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        if plan.model is not None:
            return self._submit_shares(plan, self._row_programs[plan.model])
        if plan.kind == "deep":
            return self._submit_shares(plan, self._deep_programs)
        batch = GpuBatch(len(plan.rules), self._size)
        self._split(plan, batch)
        for number, part in enumerate(batch.parts):
            if isinstance(earlier, GpuBatch):
                own: _Part | Array = earlier.parts[number]
            elif isinstance(earlier, np.ndarray):
                own = earlier[part.rows]
            else:
                own = np.broadcast_to(np.uint16(0), (len(part.wave.rules), self._size))
            batch.tasks.append(self._feeders[part.program.driver].submit(self._run, part, plan, own))
        return batch

    def stop(self) -> None:
        self._stop[0] = 1
        for feeder in self._feeders.values():
            feeder.shutdown()
        for driver in self._drivers:
            with suppress(DeviceError):  # whatever broke the GPU has been reported
                driver.free_memory()
