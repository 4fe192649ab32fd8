"""Compile the CUDA kernels with NVRTC, which needs no GPU, and print what each needs of a multiprocessor.

python scripts/kernel_report.py [INSTANCE ...]
"""

import re
import sys
from functools import cache
from typing import NamedTuple

from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts.backends.gpu.layout import TabuLayout, tabu_layout
from gpu_ddts.backends.gpu.program import ANNEAL_GROUP
from gpu_ddts.backends.gpu.source import BLOCK, OPTIONS, source
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.prepared import Prepared
from gpu_ddts.search.temperatures import kernel_input


class Multiprocessor(NamedTuple):
    """Limits from NVIDIA's table of compute capabilities. Each has 65,536 registers in four banks."""

    shared: int
    reserved: int  # shared memory that each block costs beyond its own
    blocks: int
    warps: int


ARCHITECTURES = {
    75: Multiprocessor(64 << 10, 0, 16, 32),
    80: Multiprocessor(164 << 10, 1024, 32, 64),
    89: Multiprocessor(100 << 10, 1024, 24, 48),
    90: Multiprocessor(228 << 10, 1024, 32, 64),
    120: Multiprocessor(100 << 10, 1024, 24, 48),
}


class Usage(NamedTuple):
    registers: int
    spilled: int  # bytes, the stack frame included
    static_shared: int


def can_compile(architecture: int) -> bool:
    from cupy_backends.cuda.libs import nvrtc

    try:
        return architecture in nvrtc.getSupportedArchs()
    except (OSError, RuntimeError):
        return False


@cache
def compile_for(architecture: int) -> dict[str, Usage]:
    """With the product's options, and -ftz, which CuPy adds to them."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source(), "kernels.cu", [], [])
    try:
        nvrtc.compileProgram(
            program, [*OPTIONS, "-ftz=true", f"-arch=sm_{architecture}", "--ptxas-options=-v"]
        )
    except nvrtc.NVRTCError as error:
        raise RuntimeError(nvrtc.getProgramLog(program)) from error
    else:
        log = nvrtc.getProgramLog(program)
    finally:
        nvrtc.destroyProgram(program)
    report = {}
    for part in log.split("Compiling entry function '")[1:]:
        registers, spilled, shared = (
            sum(map(int, re.findall(rf"(\d+) {unit}", part)))
            for unit in ("registers", "bytes (?:spill|stack)", "bytes smem")
        )
        report[part.partition("'")[0]] = Usage(registers, spilled, shared)
    return report


def resident(architecture: int, usage: Usage, threads: int, shared: int) -> int:
    """Blocks on one multiprocessor."""
    limits, warps = ARCHITECTURES[architecture], threads // 32
    by_registers = 4 * (16384 // (-(-usage.registers // 8) * 256)) // warps
    by_memory = limits.shared // max(-(-(shared + limits.reserved) // 256) * 256, 1)
    return min(limits.blocks, limits.warps // warps, by_registers, by_memory)


def layout_of(problem: Problem, architecture: int, strategy: str = "auto") -> TabuLayout:
    limits, graph = (
        ARCHITECTURES[architecture],
        Prepared(model_of(problem), Options(strategy=strategy)).space.graph,
    )
    return tabu_layout(kernel_input(graph, annealing=False), limits.shared - limits.reserved)


def main(names: list[str]) -> None:
    print(
        "| Instance | Kernel | Shared memory, bytes | " + " | ".join(f"sm_{a}" for a in ARCHITECTURES) + " |"
    )
    print("|---|---|--:|" + "--:|" * len(ARCHITECTURES))

    def row(name: str, kernel: str, threads: int, shared: int, per_block: int) -> None:
        usages = {architecture: compile_for(architecture)[kernel] for architecture in ARCHITECTURES}
        cells = [f"{u.registers} / {per_block * resident(a, u, threads, shared)}" for a, u in usages.items()]
        print(f"| {name} | `{kernel}` | {shared} | {' | '.join(cells)} |")

    for name in names:
        problem = load(name)
        layouts = {name: layout_of(problem, 75), f"{name}, unreduced": layout_of(problem, 75, "paper")}
        for label, layout in layouts.items():
            if label == name or layout != layouts[name]:
                row(label, layout.kernel, layout.threads, layout.shared_bytes, 1)
        row(
            name,
            "anneal_shared",
            BLOCK,
            Prepared(model_of(problem), Options()).space.graph.size,
            ANNEAL_GROUP,
        )


if __name__ == "__main__":
    main(sys.argv[1:] or ["G1", "G70", "G81"])
