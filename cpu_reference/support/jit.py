"""The three ways a function is compiled."""

from collections.abc import Callable
from typing import Any

import numpy.typing as npt
from numba import config, njit

from .numba_private import AS_KERNEL, AS_STEP, WITHOUT_REFERENCE_COUNTS, ignoring_literals, with_cache

if config.DISABLE_JIT:  # the kernels use vector instructions, which Python cannot interpret
    raise ImportError(
        "gpu-ddts needs numba's compiler, which NUMBA_DISABLE_JIT switches off: unset that variable"
    )

Array = npt.NDArray[Any]
Function = Callable[..., Any]

TINY = 16  # variables, up to which a problem is enumerated and nothing is compiled

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
STEP_OPTIONS = {**_OPTIONS, **AS_STEP, **WITHOUT_REFERENCE_COUNTS, "forceinline": True}


def compiled(function: Function, **options: Any) -> Any:
    """A function that allocates. Each kind of array that it makes adds a third of a second of compiling."""
    return with_cache(njit(nogil=True, **AS_KERNEL, **_OPTIONS, **options)(function))


def kernel(function: Function) -> Any:
    """A function that works in its caller's arrays."""
    return compiled(function, **WITHOUT_REFERENCE_COUNTS)


def step(function: Function) -> Any:
    """A part of a kernel, which is inlined and cannot be called from Python."""
    return ignoring_literals(njit(no_cpython_wrapper=True, **STEP_OPTIONS)(function))


def unless_tiny(compiled_function: Any, variables: int) -> Any:
    """For a function that calls no step. Python runs it on a tiny problem sooner than numba loads it."""
    return compiled_function.py_func if variables <= TINY else compiled_function
