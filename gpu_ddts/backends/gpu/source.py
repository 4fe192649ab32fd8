"""The CUDA source, how it is compiled, and the functions that it defines."""

from importlib.resources import files

from ..registry import KERNELS

OPTIONS = ("--std=c++17",)
SHUFFLE_OPTION = "-DSHUFFLE_REDUCTIONS"  # the reductions that sm_75 gets anyway, on any GPU

WARP, BLOCK = 32, 256
ENTRY_POINTS = tuple(name for kernel in KERNELS.values() for name in kernel.entry_points)


def source() -> str:
    """One text, so that CuPy's cache of compiled code notices a change in any file."""
    own = [f"{kernel.name}/{name}" for kernel in KERNELS.values() for name in kernel.sources]
    folder = files("gpu_ddts.backends")
    texts = {name: (folder / name).read_text("utf-8") for name in ("gpu/common.cu", *own)}
    return "".join(f'#line 1 "{name}"\n{text}' for name, text in texts.items())
