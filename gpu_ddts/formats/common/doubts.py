"""Signs that a problem was not read as it was meant, whichever reader or object it came from."""

import numbers
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from ..._errors import Doubt
from ...core.model import Kind, Model
from ...core.polynomial import PolynomialModel
from .labels import Labels

_NUMBERED = re.compile(r"([^\W\d_]*)[_\[( ]?\+?0*([0-9]+)(?:\.0*)?(?:,?\s*[\])])?")
_NO_INDEX = re.compile(r"-[0-9.,]*[0-9](e[+-]?[0-9]+)?|\+?[0-9]*[.,][0-9]*[1-9][0-9]*(e[+-]?[0-9]+)?", re.I)
_LONGEST_NUMBER = 40  # characters; a longer label is taken as it is


def shown(value: Any) -> str:
    """Return a label or a piece of the user's text as a message quotes it."""
    if isinstance(value, str):
        return repr(value if len(value) <= 40 else value[:40] + "...")
    if isinstance(value, int) and value.bit_length() > 200:
        return "a very long number"
    text = repr(value)
    return text if len(text) <= 60 else text[:60] + "..."


def _spelling(label: Any) -> Any:
    """Return what is the same for 1, "1", "01" and (1,), and for "x1", "X_1" and " x[1]"."""
    if isinstance(label, tuple | frozenset) and len(label) == 1:
        return _spelling(*label)
    if isinstance(label, int) and label.bit_length() > 200:
        return label
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    text = unicodedata.normalize("NFKC", text).strip(" \t'\"").casefold()
    if len(text) <= _LONGEST_NUMBER and (numbered := _NUMBERED.fullmatch(text)):
        return numbered[1] + numbered[2]
    if text.startswith(("(", "[")):
        return re.sub(r"""[\s'"]""", "", text[1:-1]) + ","
    return text


def spelling_doubts(labels: Labels) -> list[Doubt]:
    """Look for one label in two spellings."""
    if isinstance(labels, range) or set(map(type, labels)) <= {int}:
        return []
    first_spelled: dict[Any, Any] = {}
    for label in labels:
        first = first_spelled.setdefault(_spelling(label), label)
        if first is not label:
            found = f"the labels {shown(first)} and {shown(label)} are taken as different variables"
            return [Doubt(f"{found}: spell them alike if they are one, or else rename one of them")]
    return []


def is_no_index(label: Any) -> bool:
    """Say whether a label is a negative or fractional number, or the text of one."""
    if isinstance(label, str):
        return len(label) <= _LONGEST_NUMBER and _NO_INDEX.fullmatch(label) is not None
    return isinstance(label, numbers.Real) and (label < 0 or label % 1 != 0)


def number_doubts(labels: Iterable[Any]) -> list[Doubt]:
    """Look for a weight that was taken for a variable, because it was not the last in its row."""
    for label in filter(is_no_index, labels):
        found = f"the number {shown(label)} is taken as a variable's label"
        return [Doubt(f"{found}: if it is a weight, put it after the two variables, or else rename it")]
    return []


def _shares_no_variable(model: Model) -> bool:
    """Linear terms alone never share one, and nor does a single term."""
    if isinstance(model, PolynomialModel):
        variables = model.products.literals >> 1
        count = len(model.products.weights) - model.constants
    else:
        tails, heads, _ = model.terms
        count = len(tails)
        if count > model.variables or (tails == heads).all():
            return False
        variables = np.append(tails, heads[tails != heads])
    return count > 1 and len(variables) <= model.variables and np.bincount(variables).max() == 1


def sharing_doubts(model: Model, remedy: str) -> list[Doubt]:
    """Terms that all stand alone are what is left when whole terms, or numbers, are taken for labels."""
    if not _shares_no_variable(model):
        return []
    examples = ", ".join(map(shown, model.labels[:3]))
    found = f"no two terms share a variable, so check that {examples} and so on are variables"
    return [Doubt(f"{found}: {remedy}")]


def repeat_doubt(term: Any) -> Doubt:
    """Tables often write a shorter term with one index repeated, which over spins is another term."""
    found = f"the term {shown(term)} repeats a spin, whose square is taken as 1"
    return Doubt(f"{found}: if it stands for a shorter term, name each spin once")


def filling_doubts(kind: Kind, keys: list[Any], labels: Labels) -> list[Doubt]:
    """A table's rows are all as long, so its writer may have filled short terms with -1 or with repeats."""
    repeating = (key for key in keys if kind == "ising" and len(set(key)) < len(key))
    return [*number_doubts(labels), *map(repeat_doubt, islice(repeating, 1))]


def last_column_doubts(keys: list[Any], weights: list[Any], labels: Labels, remedy: str) -> list[Doubt]:
    """Rows that have no weight at all lose their last index to it."""
    largest = labels[-1] if len(labels) else None
    if not isinstance(largest, int):
        return []
    for key, weight in zip(keys, weights):
        is_an_index = isinstance(weight, int | float) and 0 <= weight <= 2 * largest + 2 and weight % 1 == 0
        if not is_an_index or weight in key:
            return []
    if len(set(weights)) < 2 or 2 * max(weights) < largest:
        return []
    found = "the last number of each row is taken for its weight, but they all look like indices"
    return [Doubt(f"{found}: {remedy}")]
