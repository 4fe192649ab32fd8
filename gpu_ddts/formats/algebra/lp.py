"""LP files, as CPLEX defined them and as other solvers and modelling tools write them."""

import re

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array, Terms
from ...core.model import Model
from ..common.request import Request
from ..models.algebraic import stated
from ..models.constraints import as_arrays, one_after_the_other
from ..models.statement import Statement
from .lp_constraints import mark_free, read_bounds, read_rows, read_sets
from .lp_sections import LISTS, Section, check_for_misspelt_headers, find_sections
from .lp_terms import mark_right_sides, read_objective
from .numerals import like_terms_added
from .tokens import Tokens
from .words import texts_of

_ROWS = r"subject\s+to|such\s+that|s\.?t\.?"
_OPENING = re.compile(rf"\A(?:\s*+\\.*+\n)*+\s*+(?:m(?:ax|in)(?:imi[sz]e|imum)?|{_ROWS})[\s:]", re.I)
_SECTION = re.compile(rf"^[ \t]*(?:end|{_ROWS}|bounds|binar(?:y|ies)|generals?)[ \t]*$", re.I | re.M)
_LP_SOLVE = re.compile(r"\A\s*(?:/\*|m(?:ax|in)\w*\s*:[^;]*;)", re.I)
_IN_SPITE_OF_BOUNDS = "took {} for binary, as declared, in spite of wider bounds: remove one of the two"
_INFINITY = {b"inf", b"infinity"}


def is_lp(text: str) -> bool:
    head, tail = text[:100_000], text[-1000:]
    ends = tail.lower().split()[-1:] == ["end"]
    return bool(_OPENING.match(head) and (ends or _SECTION.search(f"{head}\n{tail}")))


def _listed(sections: list[Section], roles: tuple[str, ...]) -> Array:
    bodies = (np.arange(own.body.start, own.body.stop) for own in sections if own.role in roles)
    return np.concatenate([np.zeros(0, np.intp), *bodies])


def _tokens_and_sections(text: str) -> tuple[Tokens, list[Section]]:
    """A word in a list of variables is one name, even if it is `n-1` or `3rd`."""
    tokens = Tokens(text)
    sections = find_sections(tokens)
    places = _listed(sections, LISTS)
    words = set(map(tokens.source, places[~tokens.are("v", places)].tolist()))
    if whole := {
        word for word in words if re.search(rb"[^-+<>=\[\]\d.:/]", word) and not word.endswith(b":")
    }:
        tokens = Tokens(text, whole)
        sections = find_sections(tokens)
        places = _listed(sections, LISTS)
    for at in places[~tokens.are("v", places)][:1].tolist():
        tokens.expected(at, "the name of a variable, or a section")
    infinities = tokens.called(_INFINITY)
    declared = set(tokens.words(np.intersect1d(infinities, places, assume_unique=True)))
    for at in infinities.tolist():
        if tokens.word(at) not in declared or tokens.source(at) != tokens.word(at):
            tokens.kinds[at], tokens.name_numbers[at] = ord("n"), -1
    return tokens, sections


def _summed(objective: Terms, is_binary: Array) -> Terms:
    """With the square of a binary variable added to its linear term, after the others."""
    tails, heads = np.maximum(objective.tails, objective.heads), np.minimum(objective.tails, objective.heads)
    heads[(tails == heads) & np.append(is_binary, False)[tails]] = -1
    terms = Terms(tails, heads, objective.weights.astype(np.float64))
    return like_terms_added(terms.select(np.argsort(objective.heads >= 0, kind="stable")))


def _number_variables(tokens: Tokens, sections: list[Section]) -> None:
    """From here on, `names` has no keywords."""
    is_used, is_variable = np.zeros((2, len(tokens.names) + 1), bool)
    for role, _, body in sections:
        if role == "bounds":
            mark_free(tokens, body)
        if role != "sos":
            flags = is_variable if role in LISTS else is_used
            flags[tokens.name_numbers[body][tokens.are("v", body)]] = True
    for section in (own for own in sections if own.role in LISTS):
        unused = section.body.start + np.flatnonzero(~is_used[tokens.name_numbers[section.body]])
        check_for_misspelt_headers(tokens, section, unused)
    tokens.keep_names(is_variable | is_used)


def _statement(tokens: Tokens, sections: list[Section]) -> Statement:
    values, names = tokens.values(), texts_of(tokens.names)
    mark_right_sides(tokens)
    is_integer, is_binary = np.zeros((2, len(names) + 1), bool)
    is_integer[tokens.name_numbers[_listed(sections, LISTS)]] = True
    is_binary[tokens.name_numbers[_listed(sections, ("binaries",))]] = True
    bounds = np.zeros(len(names), values.dtype), np.full(len(names), np.inf, values.dtype)
    statement = Statement("min", names, *bounds, is_integer[:-1], Terms.none(), as_arrays([], {}))
    for role, _, body in sections:
        if role in ("min", "max"):
            statement.sense = "max" if role == "max" else "min"
            statement.objective = read_objective(tokens, values, body)
        elif role == "rows":
            (rows, indicators), first = read_rows(tokens, values, body, is_binary), len(statement.rows.names)
            statement.rows = one_after_the_other(statement.rows, rows)
            statement.indicators += [own._replace(row=first + own.row) for own in indicators]
        elif role == "bounds":
            read_bounds(tokens, values, body, *bounds)
        elif role == "sos":
            statement.sets += read_sets(tokens, body)
    (lower, upper), is_binary = bounds, is_binary[:-1]
    is_wider = is_binary & ((lower < 0) | ((upper > 1) & (upper < np.inf)))
    statement.note(is_wider, Doubt(_IN_SPITE_OF_BOUNDS))
    statement.make_binary(is_binary)
    statement.summed = _summed(statement.objective, is_binary)
    statement.line_of = lambda variable: int(tokens.lines[np.argmax(tokens.name_numbers == variable)])
    return statement


def read_lp(text: str, request: Request) -> Model:
    text = re.sub(r"\\.*", "", text)
    if _LP_SOLVE.match(text):
        raise InputError("it is in the LP format of lp_solve, which is not read: write it as MPS")
    tokens, sections = _tokens_and_sections(text)
    _number_variables(tokens, sections)
    return stated(_statement(tokens, sections))
