"""The CUDA kernels as NVRTC compiles them, which needs no GPU."""

import re
from functools import cache
from typing import NamedTuple

from gpu_ddts.backends.gpu.source import OPTIONS, source

ARCHITECTURES = (75, 80, 89, 90, 120)


class Usage(NamedTuple):
    """What a kernel needs of a multiprocessor."""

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
