"""An estimate of the time that an A100 takes for each kind of launch. Nothing here is measured."""

from functools import cached_property
from types import SimpleNamespace
from typing import Any

from cpu_reference.support.rules import LANES, SLICES
from gpu_ddts import Problem, load
from gpu_ddts.backends.gpu.shares import filling_starts
from gpu_ddts.backends.gpu.source import WARP
from gpu_ddts.backends.inputs import KernelInput
from gpu_ddts.core.options import Options
from gpu_ddts.search.engine.preparation import GPU_THREADS, inputs_for
from scripts.generators.large_graphs import graph
from scripts.gpu.machine_code import (
    deep_update,
    instructions,
    sliced_loops,
    sliced_sweep,
)
from scripts.harness.internals import formulation_of
from .nvrtc import compiled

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
        searched = formulation_of(problem).problem
        self.inputs: KernelInput = inputs_for(searched, Options(rounds=1), GPU_THREADS)
        self.starts = filling_starts(self.inputs, A100)

    @cached_property
    def slice_sweep(self) -> float:
        return (
            sliced_sweep(sliced_loops(_machine_code("anneal_sliced_shared")), self.inputs.layout("sliced"))
            / PER_SECOND
        )

    @cached_property
    def _deep_updates(self) -> float:
        return deep_update(_machine_code("anneal_deep")) * self.inputs.size / PER_SECOND

    def deep_sweep(self, trajectories: int) -> float:
        return trajectories * self._deep_updates + COLOUR_SECONDS * (
            len(self.inputs.layout("deep").colours) - 1
        )

    def sweeps(self) -> dict[str, float]:
        """Of all the default starts if they are bit-sliced, and of one deep trajectory."""
        found = {"deep": self.deep_sweep(1)} if self.inputs.has("deep") else {}
        if self.inputs.has("sliced"):
            found["bit-sliced"] = self.slice_sweep * SLICES * self.starts / LANES
        return found
