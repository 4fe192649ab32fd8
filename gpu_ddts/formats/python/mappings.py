"""Dicts and Series from pairs of labels to weights. In a QUBO, a bare label is a linear term."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..._errors import Doubt, InputError
from ...core.model import Kind
from ..common.doubts import shown
from .pairs import Pairs, from_edge_data
from .paulis import are_pauli_strings

_WRITTEN_TERM = re.compile(r"\s*[(\[].*[)\]]\s*|\w+\s*[,*]\s*\w.*|\d+[ _-]\d+|[a-z]_?\d+ ?[a-z]_?\d+", re.I)
_CONSTANT = re.compile(r"offset|const(ant)?|", re.I)


def _letter_pairs(keys: list[Any], kind: Kind) -> bool:
    """Say whether keys such as "ab" are pairs, as dimod's examples write them, rather than names."""
    texts = [key for key in keys if isinstance(key, str)]
    if not texts or not all(len(text) == 2 for text in texts):
        return False
    if kind != "qubo":
        return all(text.isalpha() or text.isdigit() for text in texts)
    ends = {end for key in keys if isinstance(key, tuple | frozenset) for end in key}
    if ends & set(texts) or not all(text.isalpha() for text in texts):
        return False
    if any(text[0] == text[1] for text in texts) or ends & set("".join(texts)):
        return True
    raise InputError(f"the key {texts[0]!r} may be one variable or two: write each key as a pair (u, v)")


def _form(key: tuple[Any, ...]) -> tuple[bool, ...]:
    return tuple(isinstance(part, str) for part in key)


def _cells(keys: list[Any], kind: Kind, notes: list[str]) -> set[Any]:
    """Return the tuples that are labels themselves, such as the cells of a grid.

    Those inside other keys surely are. A key of the same form may be one more cell, or a pair of variables.
    """
    tuples = [key for key in keys if isinstance(key, tuple)]
    cells = {end for key in tuples for end in key if isinstance(end, tuple)}
    if not cells:
        return cells
    forms = set(map(_form, cells))
    flat = [key for key in tuples if not any(isinstance(end, tuple) for end in key)]
    alike = [key for key in flat if key not in cells and _form(key) in forms]
    if not alike:
        return cells
    has_a_lone_cell = not cells.isdisjoint(flat)  # if one stands alone as a key, the others may too
    are_cells = kind == "qubo" and has_a_lone_cell
    reading = "one variable" if are_cells else "a pair of variables"
    found = f"the key {shown(alike[0])} is ambiguous, since other keys hold labels like it"
    notes.append(Doubt(f"{found}, and is taken as {reading}: write a linear term as (label, label)"))
    return cells.union(alike) if are_cells else cells


def _bare_key_doubts(keys: list[Any], pairs_ends: set[Any]) -> list[Doubt]:
    """A string that is in no pair may be a term or the constant, as JSON or another library spells it."""
    if are_pauli_strings(keys) and len(keys[0]) > 1:
        remedy = "if they are Pauli strings, pass them to Problem.from_polynomial, or else write (u, v) keys"
        return [Doubt(f"the keys such as {shown(keys[0])} are taken as labels: {remedy}")]
    for key in keys:
        if not isinstance(key, str) or key in pairs_ends:
            continue
        if _CONSTANT.fullmatch(key):
            remedy = "pass a constant as `offset`, and a variable of this name as (label, label)"
        elif len(key) < 200 and _WRITTEN_TERM.fullmatch(key):
            remedy = "write a product as a tuple (u, v), and a linear term as (label, label)"
        else:
            continue
        return [Doubt(f"the key {shown(key)} is taken as the label of one variable: {remedy}")]
    return []


def from_items(entries: Iterable[tuple[Any, Any]], kind: Kind) -> Pairs:
    items = list(entries)
    keys = [key for key, _ in items]
    splits = _letter_pairs(keys, kind)
    notes: list[str] = []
    cells = _cells(keys, kind, notes)
    triples = []
    offset = 0
    for key, weight in items:
        is_group = isinstance(key, tuple | frozenset) and key not in cells
        ends = tuple(key) if is_group or (splits and isinstance(key, str)) else (key,)
        if len(ends) > 2 or (len(ends) < 2 and (kind != "qubo" or isinstance(weight, Mapping))):
            remedy = "; Problem.from_polynomial takes longer terms" * (len(ends) > 2)
            form = "a key must be a pair of labels, as in {(u, v): weight}"
            raise InputError(f"{form}, not {shown(key)}{remedy}")
        if ends:
            triples.append((ends[0], ends[-1], weight))
        else:
            offset = weight
    pairs = from_edge_data(triples)
    pairs.offset = offset
    if any(isinstance(key, str) for key in keys):
        in_pairs = {end for key in keys if isinstance(key, tuple | frozenset) for end in key}
        notes += _bare_key_doubts(keys, in_pairs)
    pairs.notes += notes
    return pairs
