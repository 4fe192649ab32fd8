"""The three ways a function is compiled."""

from collections.abc import Callable
from typing import Any

import numpy.typing as npt
from numba import njit

from .cache import with_cache

Array = npt.NDArray[Any]
Decorator = Callable[[Callable[..., Any]], Any]

# Hot code never allocates, so it can do without reference counts, which cost more than a move.
STEP_OPTIONS = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def _cached(**options: Any) -> Decorator:
    return lambda function: with_cache(
        njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    )


compiled, kernel = _cached(), _cached(_nrt=False)
step: Decorator = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **STEP_OPTIONS)
