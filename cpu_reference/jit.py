"""The three ways a function is compiled."""

from collections.abc import Callable
from typing import Any

import numpy.typing as npt
from numba import njit

Array = npt.NDArray[Any]
Decorator = Callable[[Callable[..., Any]], Any]

# Hot code never allocates, so it can do without reference counts, which cost more than a move.
STEP_OPTIONS = {"_nrt": False, "forceinline": True, "error_model": "numpy"}

compiled: Decorator = njit(cache=True, nogil=True, error_model="numpy")
kernel: Decorator = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
step: Decorator = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **STEP_OPTIONS)
