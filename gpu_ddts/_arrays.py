"""The arrays of other libraries, such as PyTorch, JAX and CuPy, as numpy's. None of those is imported."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InputError

_METHODS = ("__array__", "__dlpack__")
_INTERFACES = ("__array_interface__", "__array_struct__")
_PLAIN = {int, float, str, tuple, list, dict, frozenset, np.ndarray}


def is_foreign_array(value: Any) -> bool:
    """Say whether this offers numpy's array protocol or DLPack. pandas has labels, and its own readers."""
    if type(value) in _PLAIN or isinstance(value, np.ndarray | np.generic | type) or hasattr(value, "iloc"):
        return False
    has_a_method = any(hasattr(type(value), name) for name in _METHODS)
    return has_a_method or any(hasattr(value, name) for name in _INTERFACES)


def _from_torch(tensor: Any) -> Any:
    """A tensor may track gradients, lie on a GPU, be sparse, or have a type that numpy lacks."""
    tensor = tensor.detach().cpu()
    if tensor.is_floating_point() and tensor.element_size() < 4:
        tensor = tensor.float()
    if "strided" in str(tensor.layout):
        return tensor.numpy(force=True)
    entries = tensor.to_sparse_coo().coalesce()
    if entries.ndim != 2 or entries.dense_dim():
        return entries.to_dense().numpy()
    from scipy import sparse

    return sparse.coo_array((entries.values().numpy(), tuple(entries.indices().numpy())), entries.shape)


def _conversions(value: Any) -> list[Callable[[Any], Any]]:
    """List the ways to try. An array on a GPU refuses those that do not ask for a copy on the host."""
    if hasattr(value, "detach") and hasattr(value, "layout"):
        return [_from_torch]
    ways: list[Callable[[Any], Any]] = []
    if hasattr(value, "to_scipy_sparse"):  # the package `sparse`
        ways.append(lambda array: array.to_scipy_sparse())
    if any(hasattr(value, name) for name in ("__array__", *_INTERFACES)):
        ways.append(np.asarray)
    if hasattr(value, "__cuda_array_interface__") and hasattr(value, "get"):  # CuPy
        ways.append(lambda array: array.get())
    if hasattr(value, "__dlpack__"):
        ways += [np.from_dlpack, lambda array: np.from_dlpack(array, device="cpu")]
    return ways


def as_numpy(value: Any) -> Any:
    """Return another library's array as numpy's, or as scipy's if it is sparse. Leave anything else."""
    if not is_foreign_array(value):
        return value
    failure = None
    for convert in _conversions(value):
        try:
            array = convert(value)
        except MemoryError:
            raise
        except Exception as error:  # each library has its own errors
            failure = failure or error
            continue
        is_short_float = array.dtype.kind == "V" and "float" in array.dtype.name  # such as JAX's bfloat16
        return array.astype(np.float64) if is_short_float else array
    raise InputError(f"this {type(value).__name__} cannot be made a numpy array: {failure}")


def as_scalar(value: Any) -> Any:
    """Return the number in an array of no dimensions, which is what indexing a tensor gives."""
    if (isinstance(value, np.ndarray) or is_foreign_array(value)) and getattr(value, "ndim", None) == 0:
        return as_numpy(value).item()
    return value
