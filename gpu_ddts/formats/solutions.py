"""A solution as users hand it over: a result file, or the digits themselves, in a file or not."""

import json
import os
import re

import numpy as np

from .._errors import InputError
from .._result import FORMAT_VERSION
from .._terms import Array
from ..core.model import Model
from ..core.partitions import PartsModel
from .text.source import decode, read_bytes, unpacked

_DIGITS = re.compile(r"[-+01\s,;\[\]]*")


def _from_result(text: str) -> list[int]:
    try:
        stored = json.loads(text)
        version, solution = stored.get("format_version", FORMAT_VERSION), stored["solution"]
    except (ValueError, KeyError, RecursionError):
        raise InputError("it is not a result file: it is damaged, or has no 'solution'") from None
    if version != FORMAT_VERSION:
        raise InputError(f"it is a result of format {version!r}: upgrade gpu-ddts to read it")
    return solution


def _from_digits(text: str, problem: Model) -> Array:
    has_parts = isinstance(problem, PartsModel)
    if has_parts and re.fullmatch(r"\s*[0-9]+\s*", text) and problem.variables > 1:
        text = " ".join(text)
    if (has_parts or problem.integers is not None) and re.fullmatch(
        r"[\s,;\[\]]*(-?\d{1,12}([\s,;\[\]]+|$))*", text
    ):
        return np.array(re.findall(r"-?\d+", text), np.int64)
    if has_parts:
        raise InputError("it is neither a result file nor a list of parts")
    if problem.integers is not None or not _DIGITS.fullmatch(text):
        raise InputError("it is neither a result file nor a string of 0s and 1s")
    values = np.array([int(digit) for digit in re.findall(r"-?[01]", text)], np.int8)
    return problem.values(values == 1) if not (0 in values and -1 in values) else values


def read_solution(source: str, problem: Model) -> Array:
    """The problem's own values. In digits, 0 and -1 mean the same."""
    is_file = source == "-" or os.path.exists(source) or not re.fullmatch(r"[-+\d\s,;\[\]]*", source)
    try:
        text = decode(unpacked(read_bytes(source), source)[0], []) if is_file else source
        values = _from_result(text) if text.lstrip().startswith("{") else _from_digits(text, problem)
        return problem.values(problem.bits(values))
    except InputError as error:
        raise InputError(f"{source}: {error}" if is_file else str(error)) from None
