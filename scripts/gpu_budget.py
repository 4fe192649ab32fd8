"""Estimate how long an A100 takes for a sweep. Nothing here is measured.

python scripts/gpu_budget.py [INSTANCE ...]

The instructions of the annealers' updates are counted in the sm_80 machine code, and divided by the most that
an A100 can issue. Waits for memory, idle threads, selection, scoring and the gaps between launches are left
out. So a real one is slower, and easier for the host to keep busy.
"""

import sys
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from hard_sets import heading, row
from kernel_report import compiled
from large_graphs import graph
from machine_code import deep_update, instructions, mean_instructions, row_loops, sliced_loops, sliced_sweep

from cpu_reference.support.rules import LANES, SLICES
from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts.backends.contract import KernelInput
from gpu_ddts.backends.gpu.source import WARP
from gpu_ddts.backends.wide.gpu_layout import GROUP
from gpu_ddts.backends.wide.gpu_shapes import filling_starts
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.formulations.choice import formulate
from gpu_ddts.presolve.formulations.presolved import Presolved
from gpu_ddts.search.engine.preparation import GPU_THREADS, inputs_for

A100: Any = SimpleNamespace(multiprocessors=108, shared_limit=163 << 10, memory=40 << 30)
PER_SECOND = A100.multiprocessors * 4 * WARP * 1.41e9  # instructions: four warps a cycle on each
COLOUR_SECONDS = 1e-6  # assumed, for the deep annealer's blocks to learn that a colour is done
MOVE_INSTRUCTIONS = 150  # of each thread: about the shortest way through the sparse tabu search's loop
INSTANCES = ("G22", "G55", "G63", "G70", "million")


def problem_named(name: str) -> Problem:
    return graph("random", 1_000_000, 6) if name == "million" else load(name)


def _machine_code(kernel: str) -> list[str]:
    return instructions(compiled(80)[0], kernel)


class Estimate:
    """In seconds, for one problem."""

    move = MOVE_INSTRUCTIONS * WARP / PER_SECOND

    def __init__(self, problem: Problem) -> None:
        searched = formulate(Presolved(model_of(problem), Options())).problem
        self.inputs: KernelInput = inputs_for(searched, Options(rounds=1), GPU_THREADS)
        self.starts = filling_starts(self.inputs, A100)

    @cached_property
    def slice_sweep(self) -> float:
        assert self.inputs.sliced is not None
        return (
            sliced_sweep(sliced_loops(_machine_code("anneal_sliced_shared")), self.inputs.sliced())
            / PER_SECOND
        )

    @cached_property
    def wide_sweep(self) -> float:
        """Of one trajectory."""
        assert self.inputs.layout is not None
        each = mean_instructions(row_loops(_machine_code("anneal_shared")), self.inputs.layout())
        return each * self.inputs.size / GROUP / PER_SECOND

    @cached_property
    def _deep_updates(self) -> float:
        return deep_update(_machine_code("anneal_deep")) * self.inputs.size / PER_SECOND

    def deep_sweep(self, trajectories: int) -> float:
        assert self.inputs.deep is not None
        return trajectories * self._deep_updates + COLOUR_SECONDS * (len(self.inputs.deep.colours) - 1)

    def sweeps(self) -> dict[str, float]:
        """By each annealer that a run uses: of all the default starts, or of one deep trajectory."""
        found = {"deep": self.deep_sweep(1)} if self.inputs.deep else {}
        if self.inputs.sliced:
            found["bit-sliced"] = self.slice_sweep * SLICES * self.starts / LANES
        if self.inputs.layout:
            found["wide"] = self.wide_sweep * self.starts
        return found


if __name__ == "__main__":
    heading("Graph", "Annealer", "Starts", "Estimated microseconds for a sweep")
    for name in sys.argv[1:] or INSTANCES:
        estimate = Estimate(problem_named(name))
        for annealer, seconds in estimate.sweeps().items():
            row(name, annealer, estimate.starts, f"{1e6 * seconds:.0f}")
