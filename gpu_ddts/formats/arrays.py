"""Arrays: numpy's .npy and .npz, scipy's sparse .npz, and a square matrix as text."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from .._errors import InputError
from .._terms import Array, Terms, coefficients
from ..core.limits import check_size
from ..core.model import Model
from . import objects
from .meaning import ambiguous, graph_unless_told, problem_of, with_gaps
from .source import check_expansion
from .table import Request, Table

NPY_MAGIC, NPZ_MAGIC = b"\x93NUMPY", b"PK\x03\x04"


def _parse(data: bytes) -> Array:
    """One .npy, whose header is not believed until the bytes are seen to be there."""
    stream, header = io.BytesIO(data), np.lib.format
    try:
        version = header.read_magic(stream)
        shape, _, dtype = (
            header.read_array_header_1_0 if version == (1, 0) else header.read_array_header_2_0
        )(stream)
    except Exception:  # numpy lets the errors of its tokenizer through
        raise InputError("it is not a numpy array, or is damaged") from None
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"it is truncated: its header announces the shape {shape}")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _from_matrix(matrix: Any, request: Request) -> Model:
    kind = request.kind
    if (
        len(matrix.shape) == 2
        and matrix.shape[0] != matrix.shape[1] in (2, 3)
        and isinstance(matrix, np.ndarray)
    ):
        ends = coefficients(matrix[:, :2])
        if ends.dtype != np.int64:
            raise InputError("the first two columns of an edge list must be whole numbers")
        weights = coefficients(matrix[:, 2]) if matrix.shape[1] == 3 else np.ones(len(ends), np.int64)
        labels, terms = with_gaps(Terms.of_pairs(ends, weights))
        return problem_of(graph_unless_told(terms, request), labels, terms)
    if kind == "ising":
        return objects.ising(None, matrix)
    as_qubo = objects.qubo(matrix) if kind != "maxcut" else None
    if as_qubo and (kind or matrix.diagonal().any()):
        return as_qubo
    if as_qubo and (as_qubo.terms.weights < 0).any():  # with none, the QUBO's minimum would be trivial
        raise ambiguous("the matrix has negative entries and a zero diagonal")
    return objects.maxcut(matrix)


def read_npy(data: bytes, request: Request) -> Model:
    return _from_matrix(_parse(data), request)


def _sparse(arrays: dict[str, Array], data: bytes) -> Any:
    from scipy import sparse

    try:
        check_size(int(arrays["shape"].max()))
        matrix = sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
    except (ValueError, KeyError, TypeError, NotImplementedError) as error:
        raise InputError(f"its sparse matrix cannot be used: {error}") from None
    return matrix


def read_npz(data: bytes, request: Request) -> Model:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_expansion(sum(member.file_size for member in archive.infolist()), len(data))
            members = {name: archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
    except InputError:
        raise
    except Exception as error:  # zip and each compression have errors of their own
        raise InputError(f"it is a damaged or truncated zip archive ({error})") from None
    arrays = {name.removesuffix(".npy"): _parse(content) for name, content in members.items()}
    if {"format", "shape", "data"} <= arrays.keys():
        return _from_matrix(_sparse(arrays, data), request)
    offset: Any = arrays.pop("offset", np.array(0)).tolist()
    if "J" in arrays and arrays.keys() <= {"h", "J"}:
        return objects.ising(arrays["h"].tolist() if "h" in arrays else None, arrays["J"], offset=offset)
    if arrays.keys() == {"Q"}:
        return objects.qubo(arrays["Q"], offset=offset)
    if len(arrays) != 1 or offset:
        raise InputError(f"expected one array, or Q, or h and J, but it holds {sorted(arrays)}")
    return _from_matrix(arrays.popitem()[1], request)


def read_matrix(table: Table, request: Request) -> Model:
    rows = range(table.skip_titles(request), len(table))
    texts: list[str] = []
    for row in rows:
        texts += table.fields(row)
        if len(texts) != (row - rows.start + 1) * len(rows):
            table.fail(row, f"expected {len(rows)} numbers, one for each row of the matrix")
    values = table.weights([row for row in rows for _ in rows], texts)
    return _from_matrix(values.reshape(len(rows), len(rows)), request)
