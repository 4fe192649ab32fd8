"""Diversification-Driven Tabu Search for Max-Cut, QUBO and Ising problems.

The names in `__all__`, and `gpu_ddts.dimod.DDTSSampler`, are public. Every other module is internal.

May import: nothing."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import DDTSError, DeviceError, InputError, InputWarning

if TYPE_CHECKING:
    from ._bound import Bound, bound
    from ._load import load
    from ._problem import Problem
    from ._result import Progress, Result
    from ._solve import solve, solve_many
    from ._verify import Verdict, verify

# Imported on first use, so that `gpu-ddts --help` does not wait for numpy and numba.
_HOMES = {
    "Bound": "._bound",
    "bound": "._bound",
    "load": "._load",
    "Problem": "._problem",
    "Progress": "._result",
    "Result": "._result",
    "solve": "._solve",
    "solve_many": "._solve",
    "Verdict": "._verify",
    "verify": "._verify",
}
# The API reference follows this order.
__all__ = ["solve", "solve_many", "load", "bound", "verify"]  # noqa: RUF022
__all__ += ["Bound", "Problem", "Progress", "Result", "Verdict"]
__all__ += ["DDTSError", "DeviceError", "InputError", "InputWarning"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
