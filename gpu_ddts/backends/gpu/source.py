"""The CUDA source, how it is compiled, and the functions that it defines."""

from collections.abc import Collection
from importlib.resources import files

from ..registry import KERNELS

OPTIONS = ("--std=c++17",)
SHUFFLE_OPTION = "-DSHUFFLE_REDUCTIONS"  # the reductions that sm_75 gets anyway, on any GPU

WARP, BLOCK = 32, 256
ENTRY_POINTS = ("gather_rows", *(name for kernel in KERNELS.values() for name in kernel.entry_points))

_COMPILED, _LEFT_OUT = 'extern "C"', "template <int = 0>"  # a template that nothing uses is only parsed


def source(entry_points: Collection[str] = ENTRY_POINTS) -> str:
    """One text, so that CuPy's cache of compiled code notices a change in any file."""
    linkages = {name: _COMPILED if name in entry_points else _LEFT_OUT for name in ENTRY_POINTS}
    definitions = "".join(f"#define LINKAGE_{name} {linkage}\n" for name, linkage in linkages.items())
    own = [f"{kernel.name}/{name}" for kernel in KERNELS.values() for name in kernel.sources]
    folder = files("gpu_ddts.backends")
    texts = {name: (folder / name).read_text("utf-8") for name in ("gpu/common.cu", *own)}
    return definitions + "".join(f'#line 1 "{name}"\n{text}' for name, text in texts.items())
