"""What can be counted or measured about a GPU run of the wide annealer without a GPU.

python scripts/gpu_budget.py [INSTANCE ...]

Each instance is annealed wide, whatever its weights. Instructions are counted in the sm_80 machine code. Warp
slots and busy threads follow from the annealer's launch with the default starts on 108 multiprocessors. The
host is measured: a search with those starts runs on one CPU thread, and the GPU back end gets each plan as
well, on a driver that does nothing. The last column divides the kernels' time on that core by the time of the
loop's thread and the GPU's feeders together.
"""

import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from hard_sets import heading, row
from kernel_report import ARCHITECTURES, compile_for, compiled, resident
from machine_code import instructions, mean_instructions, row_loops

from cpu_reference.support.jit import Array
from gpu_ddts import load
from gpu_ddts._problem import model_of
from gpu_ddts.backends.contract import Batch, KernelInput, Plan
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.gpu.cupy_driver import CupyDriver
from gpu_ddts.backends.wide.gpu_layout import PROGRESS, colour_bounds
from gpu_ddts.backends.wide.gpu_program import Program
from gpu_ddts.backends.wide.gpu_shapes import best_shape, filling_starts
from gpu_ddts.core.compilation import warm_up
from gpu_ddts.core.control import Control
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.formulations.choice import formulate
from gpu_ddts.presolve.formulations.formulation import Formulation
from gpu_ddts.presolve.formulations.presolved import Presolved
from gpu_ddts.run.monitor import Monitor
from gpu_ddts.run.tracker import Tracker
from gpu_ddts.search.arms.host import Host
from gpu_ddts.search.engine.local import needed_warm_ups
from gpu_ddts.search.engine.loop import Search
from gpu_ddts.search.engine.state import first_state
from gpu_ddts.search.plans.temperatures import kernel_input

ROUNDS = 12  # the survey, and a whole epoch after it
A100 = ARCHITECTURES[80]


class IdleDriver(CupyDriver):
    """An A100 whose kernels take no time and do nothing. Copies cost what they cost in the host's memory."""

    name, multiprocessors, shared_limit = "idle", 108, A100.shared - A100.reserved

    def __init__(self) -> None:
        """It opens no GPU."""

    def free_memory(self) -> int:
        return 40 << 30

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Any:
        return SimpleNamespace(array=np.broadcast_to(np.zeros((), dtype), shape))

    def upload(self, array: Array) -> Any:
        return SimpleNamespace(array=array.copy())

    def launch(self, *arguments: Any, **named: Any) -> Any:
        return SimpleNamespace(seconds=lambda: 1e-6)

    def wait(self) -> None:
        pass

    def download(self, buffer: Any, rows: Array | None = None) -> Array:
        array: Array = buffer.array.copy() if rows is None else buffer.array[rows]
        if array.dtype == PROGRESS:
            array["moves"] = 1 << 30  # every search has ended
        return array


class TimedThread(ThreadPoolExecutor):
    def __init__(self) -> None:
        super().__init__(1)
        self.seconds = 0.0

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **_: Any) -> "Future[Any]":
        def timed() -> Any:
            began, result = time.thread_time(), task(*arguments)
            self.seconds += time.thread_time() - began
            return result

        return super().submit(timed)


class BothBackends:
    """The CPU's gives the results. The GPU's does its part of the host's work, on `feeder`."""

    def __init__(self, inputs: KernelInput, core: TimedThread, feeder: TimedThread, stop: Array) -> None:
        self._cpu, self._gpu = CpuBackend(inputs, core, stop), GpuBackend(inputs, [IdleDriver()], stop)
        self._gpu._feeders = [feeder]
        self._gpu._programs["wide", None] = [Program(inputs, IdleDriver(), stop)]  # no part of a round
        self.seconds = 0.0  # of the loop's thread, on what a GPU run would not do

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        began = time.thread_time()
        batch: Any = self._cpu.submit(plan, earlier)
        self.seconds += time.thread_time() - began
        source: Any = plan.kept and plan.kept.source
        kept = plan.kept and plan.kept._replace(source=source.twin)
        batch.twin = self._gpu.submit(replace(plan, kept=kept), getattr(earlier, "twin", None))
        batch.solutions = lambda rows, own=batch.solutions: (batch.twin.solutions(rows), own(rows))[1]
        wait = batch.wait
        batch.wait = lambda timeout: batch.twin.wait(60) and wait(60)
        return batch

    def stop(self) -> None:
        self._cpu.stop()


def host_times(formulation: Formulation, inputs: KernelInput, starts: int) -> tuple[float, float, float]:
    """The CPU seconds in a round: of the kernels, of the critical path, and of recombination beside it."""
    control, problem, model = Control(np.inf), formulation.problem, formulation.presolved.model
    state = first_state(problem, "auto", 1, None)
    tracker = Tracker(formulation, Monitor(model, control, None), state, lambda: None)
    warm_up(needed_warm_ups(inputs))
    model.objective(formulation.lift(np.zeros(problem.size, np.uint8)))
    with TimedThread() as core, TimedThread() as feeder, TimedThread() as helper:
        backend = BothBackends(inputs, core, feeder, control.stop)
        host = Host(problem, inputs, starts, helper, control.stop)
        search = Search(host, backend, state, tracker)
        began = time.thread_time()
        search.run(ROUNDS)
        loop = time.thread_time() - began - backend.seconds
    return core.seconds / ROUNDS, (loop + feeder.seconds) / ROUNDS, helper.seconds / ROUNDS


def main(names: list[str]) -> None:
    loops, usage = row_loops(instructions(compiled(80)[0], "anneal_shared")), compile_for(80)["anneal_shared"]
    spilled = sum(own.spilled for architecture in ARCHITECTURES for own in compile_for(architecture).values())
    narrow = loops["narrow"]
    print(f"8 updates: {narrow.fixed} + {narrow.per_entry / 2} * degree instructions on sm_80")
    print(f"Spilled, by all kernels on sm_{', sm_'.join(map(str, ARCHITECTURES))}: {spilled} bytes\n")
    counted = ("Instructions for 8 updates", "120 + 10 * degree")
    calculated = ("Starts", "Warp slots filled", "Threads with work")
    measured = ("A round on one core", "Critical path", "Recombination beside it", "Ratio")
    heading("Graph", *counted, *calculated, *measured)
    for name in names:
        formulation, driver = formulate(Presolved(model_of(load(name)), Options())), IdleDriver()
        inputs = kernel_input(formulation.problem.graph, annealing=True)
        assert inputs.layout is not None
        layout, starts = inputs.layout(), filling_starts(inputs, driver)
        shape = best_shape(colour_bounds(layout), starts, driver)
        assert shape.in_shared
        fitting = resident(80, usage, shape.threads, shape.state_bytes)
        blocks = min(shape.blocks / driver.multiprocessors, fitting)
        slots = blocks * shape.threads / 32 / A100.warps
        allowed = 120 + 10 * len(layout.neighbours) / inputs.size
        times = host_times(formulation, inputs, starts)
        counts = f"{mean_instructions(loops, layout):.0f}", f"{allowed:.0f}"
        shares = f"{slots:.0%}", f"{shape.busy:.0%}"
        milliseconds = (f"{1000 * own:.1f} ms" for own in times)
        row(name, *counts, starts, *shares, *milliseconds, f"{times[0] / times[1]:.0f}")


if __name__ == "__main__":
    main(sys.argv[1:] or ["G1", "G22", "G55", "G63", "G70", "G81"])
