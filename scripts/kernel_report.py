"""Compile the CUDA kernels with NVRTC, which needs no GPU, and print what each needs of a multiprocessor.
Then count the instructions of an update in the machine code of the annealers.

python scripts/kernel_report.py
"""

import re
from functools import cache
from typing import NamedTuple

from gpu_ddts.backends.gpu.source import ENTRY_POINTS, OPTIONS, source

ARCHITECTURES = (75, 80, 89, 90, 120)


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
def compiled(architecture: int) -> tuple[bytes, str]:
    """The machine code and the log. With the product's options, and -ftz, which CuPy adds to them."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source(), "kernels.cu", [], [])
    try:
        nvrtc.compileProgram(
            program, [*OPTIONS, "-ftz=true", f"-arch=sm_{architecture}", "--ptxas-options=-v"]
        )
    except nvrtc.NVRTCError as error:
        raise RuntimeError(nvrtc.getProgramLog(program)) from error
    else:  # CuPy drops the last byte, as if the code were a string
        return nvrtc.getCUBIN(program) + b"\0", nvrtc.getProgramLog(program)
    finally:
        nvrtc.destroyProgram(program)


def compile_for(architecture: int) -> dict[str, Usage]:
    report = {}
    for part in compiled(architecture)[1].split("Compiling entry function '")[1:]:
        registers, spilled, shared = (
            sum(map(int, re.findall(rf"(\d+) {unit}", part)))
            for unit in ("registers", "bytes (?:spill|stack)", "bytes smem")
        )
        report[part.partition("'")[0]] = Usage(registers, spilled, shared)
    return report


def print_instructions() -> None:
    from machine_code import instructions, row_loops, sliced_loops

    cubin = compiled(80)[0]
    sliced = sliced_loops(instructions(cubin, "anneal_sliced_shared"))
    kinds = [("Wide", 8, row_loops(instructions(cubin, "anneal_shared"))["narrow"])]
    kinds += [(f"Bit-sliced, degree up to {2 << planes}", 32, loop) for planes, loop in sliced.items()]
    print(
        "\n| Annealer on sm_80, weights of 1 and -1 | Instructions for a row | For an update |\n|---|--:|--:|"
    )
    for name, updates, (fixed, per_entry) in kinds:
        each = f"{fixed / updates:.1f} + {per_entry / 2 / updates:.2f} · degree"
        print(f"| {name} | {fixed} + {per_entry / 2:g} · degree, for {updates} updates | {each} |")


def main() -> None:
    print("| Registers, and spilled bytes | " + " | ".join(f"sm_{own}" for own in ARCHITECTURES) + " |")
    print("|---|" + "--:|" * len(ARCHITECTURES))
    for kernel in ENTRY_POINTS:
        usages = [compile_for(architecture)[kernel] for architecture in ARCHITECTURES]
        print(f"| `{kernel}` | " + " | ".join(f"{own.registers}, {own.spilled}" for own in usages) + " |")
    print_instructions()


if __name__ == "__main__":
    main()
