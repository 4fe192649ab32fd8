"""Tables such as {(0, 1, 2): -1, (0,): 1}, as JSON or as Python prints them. They are parsed, never run."""

import ast
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..._errors import InputError
from ...core.model import Model
from ..common.request import Request
from ..python.polynomials import of_terms

_KEY = r"""(?:["']?\(|"\[|-?\d+\s*:|"-?\d+"\s*:|'[^'\n]*'\s*:)"""
OPENING = re.compile(rf"\A\s*+(?:#.*\n\s*+)*+(?:[(\[,\s]|\{{\s*\}})*+\{{\s*{_KEY}")
_NUMBERS = re.compile(r"[(\[]\s*((?:-?[0-9]{1,18}\s*,\s*)*(?:-?[0-9]{1,18}\s*)?)[)\]]")
_FORM = "a table of terms looks like {(0, 1, 2): -1, (0,): 0.5}"
_ERRORS = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, OverflowError)


class _Table(list[tuple[Any, Any]]):
    """Its items, since a dict would lose one of two that have the same key."""


def _parsed(source: str) -> ast.expr:
    with warnings.catch_warnings(action="ignore"):  # of escapes in a label
        return ast.parse(source.strip(), mode="eval").body


def _from_python(node: ast.expr) -> Any:
    if isinstance(node, ast.Dict) and None not in node.keys:
        return _Table(
            (ast.literal_eval(key or ""), _from_python(own)) for key, own in zip(node.keys, node.values)
        )
    if isinstance(node, ast.List | ast.Tuple):
        return list(map(_from_python, node.elts))
    return ast.literal_eval(node)


def _stored(text: str) -> Any:
    with suppress(*_ERRORS):
        return json.loads(text, object_pairs_hook=_Table)
    try:
        return _from_python(_parsed(text))
    except _ERRORS as error:
        is_syntax = isinstance(error, SyntaxError)
        cause = (
            f"it is damaged or truncated ({error})" if is_syntax else "it holds more than labels and numbers"
        )
        raise InputError(f"{cause}: {_FORM}") from None


def _items(stored: Any) -> Iterator[tuple[Any, Any]]:
    """Lists of tables are added up."""
    waiting = [stored]
    while waiting:
        if isinstance(own := waiting.pop(), _Table):
            yield from own
        elif isinstance(own, list):
            waiting += own
        else:
            raise InputError(f"{repr(own)[:40]} stands outside any table: {_FORM}")


def _labels(key: Any) -> tuple[Any, ...]:
    """JSON has only strings as keys, so "(0, 1)" is a tuple, and "3" a number."""
    if isinstance(key, str) and (numbers := _NUMBERS.fullmatch(key)):
        return tuple(map(int, numbers[1].replace(",", " ").split()))
    if isinstance(key, str) and re.match(r"\s*([(\[]|-?[0-9]+\s*\Z)", key):
        try:
            key = ast.literal_eval(_parsed(key))
        except _ERRORS:
            raise InputError(f"the key {key[:40]!r} is no tuple of labels: {_FORM}") from None
    elif isinstance(key, str):  # "offset" would become a variable, and so would "0,1,2"
        raise InputError(f"the key {key[:40]!r} is no tuple of labels: {_FORM}")
    return tuple(key) if isinstance(key, tuple | list) else (key,)


def _coefficient(key: Any, value: Any) -> Any:
    for parse in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return parse(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"the term {repr(key)[:40]} has no number as its coefficient: {_FORM}")
    return value


def read_terms(text: str, request: Request) -> Model:
    items = list(_items(_stored(text)))
    keys, weights = [_labels(key) for key, _ in items], [_coefficient(*item) for item in items]
    if request.kind not in ("qubo", "ising"):
        remedy = "say which with --kind ising or --kind qubo"
        raise InputError(f"it is a table of terms, whose variables may be spins or bits: {remedy}")
    return of_terms(request.kind, "min", keys, weights)
