"""OPB, the format of the pseudo-Boolean competitions: `min: 3 x1 ~x2 ;`, then rows such as `1 x1 >= 1 ;`."""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products, Rows, Terms
from ...core.model import Model
from ...core.products import with_products
from ...core.rational import Exact, decimal
from ..common.request import Request
from ..models.algebraic import stated
from ..models.statement import Statement, quadratic_row
from .numerals import check_finite, like_terms_added, read_numbers, row_bounds, totals
from .tokens import Tokens
from .words import SENSE, Words, shown, texts_of

_FIRST = r"m(in|ax)\w* *:[^;]*;|[+-]? ?\d+[ \t]+~?x\d+\b[^;=]*=[^;]*;"  # an objective, or a row
OPENING = re.compile(rf"\A\s*+(\*\s*#variable=|(\*.*+\n\s*+)*+({_FIRST}))", re.I)
_STATEMENT = "L[-+nNv]*;|[-+nNv]*[<>=][+-]?[nN];"
_STATEMENT_SO_FAR = "L[-+nNv]*|[-+nNv]*(?:[<>=][+-]?[nN]?)?"
_IS_INITIAL = np.array([code > 127 or chr(code).isalpha() or chr(code) == "_" for code in range(256)])
_DECLARATION = re.compile(r"^[ \t]*\*[ \t]*Obj\.?[ \t]*(scale|offset)[ \t]*:(.*)", re.I | re.M)


def _tokens(text: str) -> Tokens:
    """With the kind `;`. A product needs no `*`."""
    bare = re.sub(r"\n[ \t]*\*.*", "\n", "\n" + text)[1:]
    tokens = Tokens(bare.replace("*", " ").replace(";", " ; ").replace("~", " ~"))
    tokens.kinds[tokens.called({b";"})] = ord(";")
    relations = np.flatnonzero(tokens.are("<>"))
    is_strict = tokens.ends[relations] - tokens.begins[relations] == 1
    tokens.refuse(relations[is_strict], "the relation {} is not read: use >=, <= or =")
    names = np.flatnonzero(tokens.are("v"))
    initials = tokens.bytes[tokens.begins[names] + (tokens.bytes[tokens.begins[names]] == ord("~"))]
    tokens.refuse(names[~_IS_INITIAL[initials]], "{} is no name of a variable")
    return tokens


def _statement_begins(tokens: Tokens) -> Array:
    labels, count = np.flatnonzero(tokens.are("L")), len(tokens)
    for at in labels.tolist():
        if tokens.word(at).lower() == b"soft":
            tokens.fail(at, "it is in the WBO format, with soft constraints, which is not read")
        if not SENSE.fullmatch(tokens.word(at)):
            tokens.fail(at, f"expected 'min:' or 'max:', but found {shown(tokens.word(at))}")
    tokens.refuse(labels[1:], "{} begins a second objective, and only one is solved")
    begins, end = tokens.statements(_STATEMENT, slice(0, count), ";")
    if end < count:
        at = tokens.end_of(_STATEMENT_SO_FAR, slice(end, count))
        if at == count:
            tokens.fail(at, "the file is truncated: its last line has no ';'")
        tokens.expected(at, "a constraint such as `+2 x1 -1 ~x2 >= 1 ;`")
    for at in np.flatnonzero(tokens.are("+-")[:-1] & tokens.are("<>=;")[1:])[:1].tolist():
        tokens.expected(at + 1, "a term")
    return begins


def _terms(tokens: Tokens) -> tuple[Products, Array]:
    """All terms, of the numbers of the literals' names, and the place of each. A right side is a constant."""
    is_first = tokens.are("+-nNv")
    is_first[1:] &= ~(tokens.are("+-")[:-1] | (tokens.are("nNv")[:-1] & tokens.are("v")[1:]))
    places, term = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    values, numbers = tokens.values(), np.flatnonzero(tokens.are("nN"))
    check_finite(tokens, numbers, values[numbers])
    weights = np.ones(len(places), values.dtype)
    weights[term[numbers]] = values[numbers]
    is_negative = np.bincount(term[tokens.are("-")], minlength=len(places)) % 2
    factors = np.flatnonzero(tokens.are("v"))
    if np.bincount(term[factors]).max(initial=0) > 1:  # a literal times itself is that literal
        keys = term[factors] * len(tokens.names) + tokens.name_numbers[factors]
        factors = factors[np.sort(np.unique(keys, return_index=True)[1])]
    lengths = np.bincount(term[factors], minlength=len(places))
    weights = np.where(is_negative, -weights, weights)
    return Products.of_lengths(lengths, tokens.name_numbers[factors], weights), places


def _multiplied_out(tokens: Tokens, products: Products, places: Array) -> tuple[list[str], Terms, Array]:
    """The variables, their terms up to degree 2 with each ~x as 1 - x, and the place of each term."""
    is_low = products.lengths <= 2
    ends, weights, places = products.first_two(-1)[:, is_low], products.weights[is_low], places[is_low]
    is_negation = np.append(np.array(tokens.names, "S1") == b"~", False)
    for factor in range(2):
        negated = np.flatnonzero(is_negation[ends[factor]])
        ones = ends[:, negated]
        ones[factor] = -1
        ends = np.hstack([ends, ones])
        places, weights = np.append(places, places[negated]), np.append(weights, weights[negated])
        weights[negated] *= -1
    bare, numbers = texts_of(tokens.names), {";": -1}
    variables = [numbers.setdefault(name.removeprefix("~"), len(numbers) - 1) for name in bare]
    ends = np.array([*variables, -1])[ends]
    tails, heads = ends.max(axis=0), ends.min(axis=0)
    return list(numbers)[1:], Terms(tails, np.where(heads == tails, -1, heads), weights), places


def _rows(tokens: Tokens, terms: Terms, places: Array, numbers: Array) -> Rows:
    """From the terms that are not the objective's, and the number of each one's row."""
    (variables, others, weights), relations = terms, np.flatnonzero(tokens.are("<>="))
    for at in np.flatnonzero(others >= 0)[:1].tolist():
        tokens.fail(places[at], quadratic_row(f"c{numbers[at]}"))
    is_constant, moved = variables < 0, np.where(places > relations[numbers], weights, -weights)
    right = totals(moved[is_constant], numbers[is_constant], len(relations))
    entries = like_terms_added(Terms(numbers, variables, weights).select(np.flatnonzero(~is_constant)))
    bounds = row_bounds(right, tokens.are(">=", relations), tokens.are("<=", relations))
    return Rows((None,) * len(right), entries, *bounds)


def _declared(text: str) -> dict[str, Any]:
    """SCIP writes a model's objective as scale * (terms + offset)."""
    found: dict[str, Any] = {}
    for match in _DECLARATION.finditer(text[:100_000]):
        earlier_lines = "\n" * text.count("\n", 0, match.start())
        words = Words(earlier_lines + (match[2].strip() or "?"))
        value = read_numbers(words, np.arange(1)).tolist()[0]
        if len(words) > 1 or abs(value) == np.inf or found.setdefault(match[1].lower(), value) != value:
            words.fail(0, f"the objective's {match[1]} must be one finite number")
    return found


def _apply_comments(statement: Statement, declared: dict[str, Any], is_maximum: bool) -> None:
    scale, offset = declared.get("scale", 1), declared.get("offset", 0)
    if scale == 0:
        raise InputError("the objective's scale in its comment is 0")
    statement.sense, statement.scale = "max" if is_maximum != (scale < 0) else "min", Fraction(decimal(scale))
    if offset:
        tails, heads, weights = statement.objective
        constant = np.array([offset], np.float64 if isinstance(offset, float) else object)
        statement.objective = Terms(np.append(tails, -1), np.append(heads, -1), np.append(weights, constant))
    if (scale, offset) != (1, 0):
        numbers = f"the scale {float(scale):.15g} and the offset {float(offset):.15g}"
        statement.notes.append(f"applied {numbers} that comments declare")


def _fix_gurobis_constant(statement: Statement) -> None:
    """Its objective's constant is the coefficient of `Constant`, and its variables are x1, x2 and so on."""
    odd = [at for at, name in enumerate(statement.names) if not re.fullmatch(r"x\d+", str(name))]
    if [statement.names[at] for at in odd] == ["Constant"] and odd[0] not in statement.rows.entries.heads:
        statement.lower[odd], statement.is_integer[odd] = 1, False


def _with_products(model: Model, tokens: Tokens, products: Products, scale: Exact) -> Model:
    """The objective's terms above degree 2, whose weights are the decimals that were written."""
    literal = {
        f"{sign}{label}": 2 * at + len(sign) for at, label in enumerate(model.labels) for sign in ("", "~")
    }
    literals = np.array([literal.get(name, -1) for name in texts_of(tokens.names)])[products.literals]
    if (literals < 0).any():
        raise InputError("'Constant' stands for the number 1, so it cannot be in a product above degree 2")
    weights = np.array([decimal(own) * scale for own in products.weights.tolist()], object)
    return with_products(model, products._replace(literals=literals, weights=weights))


def read_opb(text: str, request: Request) -> Model:
    tokens = _tokens(text)
    begins, (products, places) = _statement_begins(tokens), _terms(tokens)
    is_row, is_high = ~tokens.are("L", begins), products.lengths > 2
    in_rows = is_row[np.searchsorted(begins, places[is_high], "right") - 1]
    tokens.refuse(
        places[is_high][in_rows], "the term at {} is above degree 2, and a constraint must be linear"
    )
    names, terms, places = _multiplied_out(tokens, products, places)
    sentences = np.searchsorted(begins, places, "right") - 1
    own = is_row[sentences]
    rows = _rows(tokens, terms.select(own), places[own], (np.cumsum(is_row) - 1)[sentences[own]])
    announced = re.search(r"(?i)#constraint=\s*(\d{1,15})", text[:1000])
    if announced and int(announced[1]) > len(rows.names):
        counts = f"it announces {announced[1]} constraints, and {len(rows.names)} follow"
        raise InputError(f"the file is truncated: {counts}")
    ones = np.ones(len(names))
    statement = Statement("min", names, 0 * ones, ones, ones > 0, terms.select(~own), rows)
    is_maximum = any(word.lower().startswith(b"max") for word in tokens.words(begins[~is_row]))
    _apply_comments(statement, _declared(text), is_maximum)
    _fix_gurobis_constant(statement)
    model = stated(statement)
    return (
        _with_products(model, tokens, products.select(is_high), statement.scale) if is_high.any() else model
    )
