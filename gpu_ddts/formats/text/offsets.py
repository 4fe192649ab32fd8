"""Constants and scales that formats declare in comments. The objective is scale * (terms + offset)."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._errors import InputError
from ..._terms import Unrounded, canonical, coefficients, exact_sum
from ...core.model import Model
from ...core.rational import compact, decimal
from ..common.request import Request
from .lines import is_number
from .table import Table

QOBLIB = re.compile(r"^\W*#\s*(ObjectiveOffset\b|Vars Non-zeros)", re.M)
_MARK = r'^[ \t"]*(?:[#%]+|c[ \t])[ \t]*'
_DECLARATION = re.compile(
    rf"(?:{_MARK}|(?<=BINARY)[ ,;]+|(?<=SPIN)[ ,;]+)"
    r"(?:(objective ?offset)[ \t,;:=]+"
    r"|(offset|constant(?: term(?: of objective)?)?|scale)[ \t]*[:=][ \t]*)(\S*)",
    re.I | re.M,
)


def with_declared(model: Model, table: Table, request: Request) -> Model:
    """A graph's `scale` is more often its size, so a cut is left as it is."""
    if model.rows or model.integers:
        return model
    found: dict[str, int | float] = {}
    has_comments = table.comments or table.text.startswith("c") or "\nc" in table.text
    for match in _DECLARATION.finditer(table.text) if has_comments else ():
        name, text = "scale" if (match[2] or "").lower() == "scale" else "offset", match[3].rstrip(',;"')
        if model.kind == "maxcut":
            request.notes.append(f"ignored the {name} in a comment, since this is read as a graph")
            continue
        if not is_number(text) or text.lstrip("+-")[0].isalpha():
            raise InputError(f"the {name} in the comment {match[0].strip()!r} is not a finite number")
        value = table.number(0, text)
        if found.setdefault(name, value) != value:
            raise InputError(f"its comments declare two different values of the {name}: remove one")
    offset, scale = coefficients([found.get("offset", 0)]), coefficients([found.get("scale", 1)]).tolist()[0]
    if not offset.any() and scale == 1:
        return model
    for name, value in found.items():
        request.notes.append(f"applied the {name} {value:.15g} that a comment declares")
    return scaled(model, scale, offset.tolist()[0])


def _scaled_exactly(model: Model, scale: int | float, offset: int | float) -> Unrounded | None:
    """None where the weights are doubles, and the products as near as they."""
    (terms, own_offset, denominator), factor = model.exact, Fraction(decimal(scale))
    if not factor or (terms.weights.dtype == np.float64 and scale != 1):
        return None
    weights = terms.weights if scale == 1 else compact(terms.weights.astype(object) * factor.numerator)
    constant = (own_offset + decimal(offset) * denominator) * factor.numerator
    return Unrounded(terms._replace(weights=weights), constant, denominator * factor.denominator)


def scaled(model: Model, scale: int | float, offset: int | float) -> Model:
    constant = coefficients([scale * exact_sum(coefficients([model.offset, offset]))]).tolist()[0]
    terms = model.terms
    if scale != 1:
        terms = canonical(terms._replace(weights=coefficients(terms.weights.astype(object) * scale)))
    return replace(model, offset=constant, terms=terms, unrounded=_scaled_exactly(model, scale, offset))
