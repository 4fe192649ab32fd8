"""Arrays: numpy's .npy and .npz, and scipy's sparse .npz."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array, Terms, coefficients
from ...core.limits import check_size
from ...core.model import Model
from ..common.problem_kind import graph_unless_told, kind_of_terms, problem_of, with_gaps
from ..common.request import Request
from ..common.square_tables import shape_by_evidence
from ..python import objects, polynomials
from ..text.source import check_archive
from .matrix import either_shape, from_matrix, terms_doubts

NPY_MAGIC = b"\x93NUMPY"


def parse_npy(data: bytes) -> Array:
    """One .npy, whose header is not believed until the bytes are seen to be there."""
    stream, header = io.BytesIO(data), np.lib.format
    try:
        version = header.read_magic(stream)
        read_header = header.read_array_header_1_0 if version == (1, 0) else header.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    except Exception:  # numpy lets the errors of its tokenizer through
        raise InputError("it is not a numpy array, or is damaged") from None
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"it is truncated: its header announces the shape {shape}")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _from_edges(rows: Array, request: Request) -> Model:
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise InputError(f"a list of edges has two or three columns, but this has the shape {rows.shape}")
    ends = coefficients(rows[:, :2])
    if ends.dtype != np.int64:
        raise InputError("the first two columns of an edge list must be whole numbers")
    weights = coefficients(rows[:, 2]) if rows.shape[1] == 3 else np.ones(len(ends), np.int64)
    labels, terms = with_gaps(Terms.of_pairs(ends, weights))
    return problem_of(graph_unless_told(terms, request), labels, terms)


def _from_array(array: Array, request: Request) -> Model:
    shape = request.shape
    if request.format == "terms":
        return polynomials.from_object(array.tolist() if array.ndim == 2 else array, kind_of_terms(request))
    if shape is None and array.ndim == 2 and len(array) > array.shape[1] > 3:
        remedy = "if each row is a term's indices and then its weight, add --format terms"
        raise InputError(f"a matrix must be square, but this one has the shape {array.shape}: {remedy}")
    if array.ndim == 2 and len(array) == array.shape[1]:
        request.notes += terms_doubts(array, request)
    if shape is None and array.ndim == 2 and array.shape[1] in (2, 3):
        is_square = len(array) == array.shape[1]
        shape = shape_by_evidence(coefficients(array), request.kind, "matrix") if is_square else "edges"
        if shape is None:
            raise either_shape()
    return _from_edges(array, request) if shape == "edges" else from_matrix(array, request)


def read_npy(data: bytes, request: Request) -> Model:
    return _from_array(parse_npy(data), request)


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
    others = [member.filename for member in check_archive(data) if not member.filename.endswith(".npy")]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
    except Exception as error:  # zip and each compression have errors of their own
        raise InputError(f"it is a damaged or truncated zip archive ({error})") from None
    arrays = {name.removesuffix(".npy"): parse_npy(content) for name, content in members.items()}
    for name in others[:1]:
        request.notes.append(Doubt(f"ignored {name!r} in the archive, which is no array: remove it"))
    if {"format", "shape", "data"} <= arrays.keys():
        return from_matrix(_sparse(arrays, data), request)
    offset: Any = arrays.pop("offset", np.array(0)).tolist()
    if "J" in arrays and arrays.keys() <= {"h", "J"}:
        return objects.ising(arrays.get("h"), arrays["J"], offset=offset)
    if arrays.keys() == {"Q"}:
        return objects.qubo(arrays["Q"], offset=offset)
    if len(arrays) != 1 or offset:
        raise InputError(f"expected one array, or Q, or h and J, but it holds {sorted(arrays)}")
    return _from_array(arrays.popitem()[1], request)
