"""The kernels. One that is listed here runs on every device, is compiled ahead of the clock, is held to its
plain form by the tests and by the check before a GPU run, and is timed by `doctor`."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple

from .contract import KernelInput


class Kernel(NamedTuple):
    """Its package, beside this file, has four modules:

    - `cpu`: `Runner(inputs, stop, threads).tasks(plan, batch, earlier)` on the tuned form, and `warm_ups`.
    - `gpu`: `Program(inputs, driver, stop)` on the CUDA form, `split`, which shares a plan among those, and
      the `warm_ups` of what the host does for it.
    - `conformance`: `plainly` on the plain form, a `case` for each of `SHAPES`, and `workloads`.
    - `checks`: all the `CHECKS` of a GPU, and the `checks_for` a run.
    """

    name: str  # of that package, and the `kind` of its plans
    is_needed: Callable[[KernelInput], bool]
    sources: tuple[str, ...]  # each may use what those before it define, those of earlier kernels included
    entry_points: tuple[str, ...]

    def module(self, name: Literal["cpu", "gpu", "conformance", "checks"]) -> Any:
        """A run imports only the forms that it uses."""
        return import_module(f".{self.name}.{name}", __package__)


SEARCHES = ("sparse8", "sparse16", "sparse32", "dense8", "dense32")
_KERNELS = (
    Kernel(
        "wide",
        lambda inputs: inputs.graph.size > 0 and (inputs.deep is None or inputs.anneals),
        ("start.cu", "anneal.cu", "sparse.cu", "dense.cu"),
        (
            *("inherit", "perturb", "anneal_shared", "anneal_global"),
            *(f"begin_{search}" for search in SEARCHES),
            *(f"search_{search}_{memory}" for search in SEARCHES for memory in ("shared", "global")),
        ),
    ),
    Kernel(
        "sliced",
        lambda inputs: inputs.sliced is not None,
        ("sweep.cu", "population.cu"),
        ("anneal_sliced_shared", "anneal_sliced_global", "select_replicas"),
    ),
    Kernel(
        "deep",
        lambda inputs: inputs.deep is not None,
        ("deep.cu",),
        ("begin_deep", "anneal_deep", "finish_deep"),
    ),
    Kernel("constrained", lambda inputs: bool(inputs.row_models), ("rows.cu",), ("search_rows",)),
    Kernel("constrained_annealing", lambda inputs: bool(inputs.row_models), ("anneal.cu",), ("anneal_rows",)),
    Kernel(
        "polynomial",
        lambda inputs: inputs.polynomial is not None,
        ("anneal.cu", "tabu.cu"),
        ("anneal_lone", "anneal_replicas", "search_polynomial"),
    ),
)
KERNELS = {kernel.name: kernel for kernel in _KERNELS}
