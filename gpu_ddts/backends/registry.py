"""The kernels. One that is listed here runs on every device, is compiled ahead of the clock, is held to its
plain form by the tests and by the check before a GPU run, and is timed by `doctor`."""

from importlib import import_module
from typing import Any, Literal, NamedTuple


class Kernel(NamedTuple):
    """A kernel is a package beside this file, with five modules:

    - `layout` says how the kernel holds a problem, what its steps cost, and how many `sweeps` a plan makes.
    - `cpu` has `Runner(inputs, stop, threads).tasks(plan, batch, earlier)` on the tuned form, and `warm_ups`.
    - `gpu` has `Program(inputs, driver, stop)` on the CUDA form, `split`, which shares a plan among programs,
      the `starts_per_multiprocessor` that fill a GPU, and the `warm_ups` of what the host does for it.
    - `conformance` has `plainly` on the plain form, a `case` for each of `SHAPES`, and `workloads`.
    - `checks` has all the `CHECKS` of a GPU, and the `checks_for` a run.
    """

    name: str  # of that package, and the `kind` of its plans
    sources: tuple[str, ...]  # each may use what those before it define, those of earlier kernels included
    entry_points: tuple[str, ...]

    def module(self, name: Literal["layout", "cpu", "gpu", "conformance", "checks"]) -> Any:
        """Import one of its modules. A run imports only those that it uses."""
        return import_module(f".{self.name}.{name}", __package__)


SEARCHES = ("sparse8", "sparse16", "sparse32", "dense8", "dense32")
_TABU_ENTRY_POINTS = (
    "inherit",
    "perturb",
    *(f"begin_{search}" for search in SEARCHES),
    *(f"search_{search}_{memory}" for search in SEARCHES for memory in ("shared", "global")),
)
_KERNELS = (
    Kernel("tabu", ("start.cu", "sparse.cu", "dense.cu"), _TABU_ENTRY_POINTS),
    Kernel(
        "lanes",
        ("anneal.cu", "selection.cu"),
        ("anneal_lanes_shared", "anneal_lanes_global", "score_lanes", "select_lanes"),
    ),
    Kernel(
        "sliced",
        ("sweep.cu", "population.cu"),
        ("anneal_sliced_shared", "anneal_sliced_global", "select_replicas"),
    ),
    Kernel("deep", ("deep.cu",), ("begin_deep", "anneal_deep", "finish_deep")),
    Kernel("dense_annealing", ("anneal.cu",), ("multiply_dense", "anneal_dense")),
    Kernel("bifurcation", ("step.cu",), ("move_particles",)),
    Kernel("constrained", ("rows.cu",), ("search_rows",)),
    Kernel("constrained_annealing", ("anneal.cu",), ("anneal_rows",)),
    Kernel("polynomial", ("anneal.cu", "tabu.cu"), ("anneal_lone", "anneal_replicas", "search_polynomial")),
)
KERNELS = {kernel.name: kernel for kernel in _KERNELS}
