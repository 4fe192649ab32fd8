"""The CUDA source, how it is compiled, and the kernels that it defines."""

from importlib.resources import files

_FILES = ("common.cu", "start.cu", "anneal.cu", "deep.cu", "sparse.cu", "dense.cu", "rows.cu")

OPTIONS = ("--std=c++17",)
SHUFFLE_OPTION = "-DSHUFFLE_REDUCTIONS"  # the reductions that sm_75 gets anyway, on any GPU

WARP, BLOCK = 32, 256

_SEARCHES = ("sparse8", "sparse16", "sparse32", "dense8", "dense32")
KERNELS = (
    "inherit",
    "perturb",
    "anneal_shared",
    "anneal_global",
    "anneal_deep",
    "search_rows",
    *(f"begin_{search}" for search in _SEARCHES),
    *(f"search_{search}_{memory}" for search in _SEARCHES for memory in ("shared", "global")),
)


def source() -> str:
    """One text, so that CuPy's cache of compiled code notices a change in any file."""
    folder = files(__package__) / "kernels"
    return "".join(f'#line 1 "{name}"\n{(folder / name).read_text("utf-8")}' for name in _FILES)
