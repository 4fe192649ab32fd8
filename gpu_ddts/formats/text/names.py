"""From the words that stand for variables in a file to labels, and whether they can be names at all."""

import ast
import re
import warnings
from collections.abc import Iterable
from typing import Any

_INTEGER = re.compile(r"-?[0-9]{1,30}")
_WHOLE = re.compile(r"-?[0-9]{1,15}\.0+")
_PLAIN = re.compile(r"\w[\w .-]*+")
_PUNCTUATED = re.compile(r"[-+*/=<>|:&^~.\\ ]++|.*[:,;=]|[:,;=].*|['`][^'`]*+|- .*", re.S)
_FORMULA = re.compile(r"[=*^{}<>]| \+ |^\[.*\]$|^\w+: ")


def is_numbered_header(words: list[str]) -> bool:
    """Say whether this is what pandas writes above columns that have no names."""
    return bool(words) and words == [str(number) for number in range(len(words))]


def is_integer(name: str) -> bool:
    return bool(_INTEGER.fullmatch(name) or _WHOLE.fullmatch(name))


def is_a_scrap(name: str) -> bool:
    """Say whether a word is what splitting code at blanks or commas leaves, such as `[0,`, `=` or `key:`."""
    if _PLAIN.fullmatch(name):
        return False
    is_unbalanced = any(name.count(left) != name.count(right) for left, right in ("()", "[]", "{}"))
    return is_unbalanced or _PUNCTUATED.fullmatch(name) is not None


def is_a_formula(name: str) -> bool:
    """Say whether a word could be a name, but is more often code, as `x*y` and `k=1` are."""
    return not _PLAIN.fullmatch(name) and _FORMULA.search(name) is not None


def is_a_total(name: str) -> bool:
    return name.casefold() in ("total", "totals", "sum")


def stray_name(names: set[str]) -> str | None:
    """Return a word among mostly numbers, or a number among mostly words."""
    numbers = set(filter(is_integer, names))
    fewer: set[str] = min(numbers, names - numbers, key=len)
    return min(fewer, default=None)


def _tuple(name: str) -> Any:
    if not name.startswith("(") or len(name) >= 200:
        return name
    try:
        with warnings.catch_warnings(action="ignore"):  # of what would be a mistake in a program
            value = ast.literal_eval(name)
        hash(value)
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return name
    return value if isinstance(value, tuple) else name


def labels_for(names: Iterable[str]) -> dict[str, Any]:
    """Return integers if all are, and otherwise text or the tuples that it spells."""
    distinct = set(names)
    if all(map(is_integer, distinct)):
        return {name: int(name.partition(".")[0]) for name in distinct}
    return {name: _tuple(name) for name in distinct}
