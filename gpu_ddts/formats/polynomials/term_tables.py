"""Tables such as {(0, 1, 2): -1, (0,): 1}, as JSON or as Python prints them. They are parsed, never run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._errors import Doubt, InputError
from ..._terms import as_real
from ...core.model import Kind, Model
from ..common.doubts import repeat_doubt, sharing_doubts, shown
from ..common.problem_kind import kind_of_terms
from ..common.request import Request
from ..python import objects
from ..python.polynomials import kind_of, of_terms
from ..text.declarations import declared_kind
from ..text.literals import COMMENTS, Call, Items, parse

_KEY = r"""(?:["']?(?:\(|frozenset\(|np\.)|"\[|-?\d++\s*+:|"-?\d++"\s*+:|'[^'\n]*+'\s*+:)"""
_WRAPPER = r"(?:BinaryPolynomial\(|Counter\(|OrderedDict\(|defaultdict\(<[^\n{]*+)?"
OPENING = re.compile(rf"\A{COMMENTS}(?:[(\[,\s]|\{{\s*+\}})*+{_WRAPPER}\{{{COMMENTS}{_KEY}", re.I)
_NUMBERS = re.compile(r"[(\[]\s*+((?:-?[0-9]{1,18}+\s*+,\s*+)*+(?:-?[0-9]{1,18}+\s*+)?)[)\]]")
_WRITTEN_KEY = re.compile(r"\s*+([(\[]|frozenset\(|-?[0-9]++\s*+\Z)", re.I)
_FORM = "a table of terms looks like {(0, 1, 2): -1, (0,): 0.5}"


def _items(stored: Any) -> Iterator[tuple[Any, Any]]:
    """Lists of tables are added up."""
    waiting = [stored]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Items):
            yield from part
        elif isinstance(part, list | tuple) and not isinstance(part, Call):
            waiting += part
        else:
            raise InputError(f"{shown(part)} stands outside any table: {_FORM}")


def _labels(key: Any) -> tuple[Any, ...]:
    """JSON has only strings as keys, so "(0, 1)" is a tuple, and "3" a number."""
    if type(key) is tuple:
        return key
    if isinstance(key, str):
        if numbers := _NUMBERS.fullmatch(key):
            return tuple(map(int, numbers[1].replace(",", " ").split()))
        try:
            if not _WRITTEN_KEY.match(key):  # "offset" would become a variable, and so would "0,1,2"
                raise InputError
            key = parse(key)
        except InputError:
            raise InputError(f"the key {shown(key)} is no tuple of labels: {_FORM}") from None
    return tuple(key) if isinstance(key, tuple | list | frozenset) else (key,)


def coefficient(key: Any, value: Any) -> Any:
    """Return a parsed value as a real number. JSON may have it as a string."""
    if type(value) in (int, float):
        return value
    for convert in (int, float, complex) if isinstance(value, str) else ():
        with suppress(ValueError):
            value = convert(value)
            break
    if isinstance(value, bool) or not isinstance(value, int | float | complex | Fraction | Decimal):
        raise InputError(f"the term {shown(key)} has no number as its coefficient: {_FORM}")
    if isinstance(value, Decimal) and not (value.is_finite() and abs(value.adjusted()) < 400):
        raise InputError(f"the coefficient of the term {shown(key)} is beyond the range of a double")
    return as_real(value)


def _unwrapped(stored: Any, request: Request) -> tuple[Any, Kind | None]:
    """dimod prints a polynomial with its vartype, and then the user's word must be the same."""
    if not isinstance(stored, Call):
        return stored, None
    if stored.name != "binarypolynomial" or len(stored.arguments) != 2 or stored.keywords:
        raise InputError(f"this {stored.name} is not read: {_FORM}")
    request.kind = kind_of(None, stored.arguments[1])
    return stored.arguments[0], request.kind


def graph_of(pairs: list[tuple[Any, ...]], weights: list[Any]) -> Model:
    return objects.maxcut([(*pair, {"weight": weight}) for pair, weight in zip(pairs, weights)])


def read_terms(text: str, request: Request) -> Model:
    stored, declared = _unwrapped(parse(text), request)
    keys, weights = [], []
    has_a_tuple = False
    for key, value in _items(stored):
        has_a_tuple = has_a_tuple or not str(key).lstrip("-").isdigit()
        keys.append(_labels(key))
        weights.append(coefficient(key, value))
    del stored
    are_pairs = bool(keys) and all(len(key) == 2 for key in keys)
    kind = kind_of_terms(request, declared or declared_kind(text), may_be_a_graph=are_pairs)
    if kind == "maxcut":
        return graph_of(keys, weights)
    model = of_terms(kind, "min", keys, weights)
    if kind == "ising":  # in a dict for a QUBO, and in a list of edges, (i, i) is a linear term
        request.notes += [repeat_doubt(key) for key in keys if len(key) == 2 and key[0] == key[1]][:1]
    if keys and not has_a_tuple:
        found = "its keys are all bare numbers, so each is taken for a linear term"
        request.notes.append(Doubt(f"{found}: write each key as a tuple of indices, such as (0,)"))
    if request.format is None and declared is None:
        request.notes += sharing_doubts(model, "if they are, add --format terms")
    return model
