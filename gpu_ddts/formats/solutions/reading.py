"""Which form a solution is in, and the forms that list its values in the order of the variables."""

import json
import os
import re
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._result import FORMAT_VERSION
from ..._terms import Array
from ...core.model import Model
from ...core.partitions import PartsModel
from ..matrices.arrays import NPY_MAGIC, parse_npy
from ..text.lines import is_number
from ..text.literals import Items, parse
from ..text.source import decode, read_bytes, unpacked
from .by_name import Listing, values_of, whole
from .solvers import listing_in

_DIGITS = re.compile(r"[-+01\s,;\[\]]*+")
_WHOLE_NUMBERS = re.compile(r"[\s,;\[\]]*+(-?[0-9]{1,12}+([\s,;\[\]]++|$))*+")
_AS_AN_ARGUMENT = re.compile(r"[-+\d\s,;\[\]]*+|\[[-+\d\s,.]*+\]")
_PRINTED_ARRAY = re.compile(r"\s*+(?:array|tensor)\((\[[^()]*\])(?:,\s*+dtype=[\w.]++)?\)\s*+", re.I)


def _from_json(text: str, problem: Model, notes: list[str]) -> Any:
    """Read our own result, Gurobi's, or a dict of values by label as JSON or as Python prints it."""
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError):
        stored = {}
    if isinstance(stored.get("solution"), list) or "format_version" in stored:
        version = stored.get("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise InputError(f"it is a result of format {version!r}: upgrade gpu-ddts to read it")
        if "solution" in stored:
            return stored["solution"]
    try:
        if "SolutionInfo" in stored:
            items = Items((variable["VarName"], variable["X"]) for variable in stored["Vars"])
        else:
            items = parse(text)
    except (KeyError, TypeError, InputError):
        items = None
    if not isinstance(items, Items) or not all(isinstance(value, int | float | str) for _, value in items):
        raise InputError("it is not a result file: it is damaged, or has no 'solution'")
    return values_of(Listing([(str(label), value) for label, value in items]), problem, notes)


def _from_numbers(values: Array, problem: Model) -> Array:
    """For spins and bits alike, 0 and -1 mean the same, unless both occur."""
    has_two_values = problem.integers is None and not isinstance(problem, PartsModel)
    if has_two_values and np.isin(values, (-1, 0, 1)).all() and not (0 in values and -1 in values):
        return problem.values(values == 1)
    return values


def _in_order(text: str, problem: Model) -> Array | None:
    """Return the values of a text that holds only numbers, and None for any other."""
    if isinstance(problem, PartsModel) and re.fullmatch(r"\s*+[0-9]++\s*+", text) and problem.variables > 1:
        text = " ".join(text)
    has_two_values = problem.integers is None and not isinstance(problem, PartsModel)
    plain, number = (_DIGITS, "-?[01]") if has_two_values else (_WHOLE_NUMBERS, "-?[0-9]+")
    if plain.fullmatch(text):
        digits = re.findall(number, text)
        if len(digits) == problem.variables or ",0" not in text:
            return np.array(list(map(int, digits)), np.int64)
    text = re.sub(r"(?m)^[ \t]*+#.*+", "", text)  # the header of numpy.savetxt
    if printed := _PRINTED_ARRAY.fullmatch(text):
        text = printed[1]
    text = re.sub(r"(?i)\b(true|false)\b", lambda word: str(int(len(word[0]) == 4)), text)
    readings = [re.findall(rf"[^\s;{comma}\[\]]++", text) for comma in (",", "")]  # it may be a decimal comma
    readings = [words for words in readings if words and all(map(is_number, words))]
    if not readings:
        return None
    words = next((words for words in readings if len(words) == problem.variables), readings[0])
    return np.array([whole(word, f"value {at}") for at, word in enumerate(words, 1)], np.int64)


def _from_text(text: str, problem: Model, notes: list[str]) -> Any:
    if text.lstrip().startswith("{"):
        return _from_json(text, problem, notes)
    values = _in_order(text, problem)
    if values is None:
        return values_of(listing_in(text), problem, notes)
    rows = [line for line in text.split("\n") if line.strip() and not line.lstrip().startswith("#")]
    if len(values) == 2 * len(rows) != problem.variables and len(rows) > 1:  # numbered variables, and values
        return values_of(listing_in(text), problem, notes)
    return _from_numbers(values, problem) if len(values) == problem.variables else values


def _from_file(source: str, problem: Model, notes: list[str]) -> Any:
    data = unpacked(read_bytes(source), source)[0]
    if not data.startswith(NPY_MAGIC):
        return _from_text(decode(data, []), problem, notes)
    array = np.atleast_1d(parse_npy(data).squeeze())
    if array.ndim > 1 or array.dtype.kind not in "biuf":
        raise InputError(f"it holds {array.dtype} in the shape {array.shape}, and not one solution")
    values = [whole(value, f"value {at}") for at, value in enumerate(array.tolist(), 1)]
    return _from_numbers(np.array(values, np.int64), problem)


def read_solution(source: str, problem: Model, notes: list[str]) -> Array:
    """Return the problem's own values, from a file or from the text itself."""
    is_file = source == "-" or os.path.exists(source) or not _AS_AN_ARGUMENT.fullmatch(source)
    try:
        values = _from_file(source, problem, notes) if is_file else _from_text(source, problem, notes)
        return problem.values(problem.bits(values))
    except InputError as error:
        raise InputError(f"{source}: {error}" if is_file else str(error)) from None
