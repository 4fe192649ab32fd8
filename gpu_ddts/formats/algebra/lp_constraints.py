"""The rows, bounds and sets of an LP file. `lp_terms` explains the patterns."""

from itertools import count

import numpy as np

from ..._terms import Array, Rows, Terms
from ..models.statement import Indicator, Sos1, quadratic_row
from .lp_terms import CONSTANT, LEFT_SIDE, Sum, check_bracket, read_sum, signed_numbers
from .numerals import check_finite, like_terms_added, row_bounds, totals
from .tokens import Tokens
from .words import shown, text_of, texts_of

_HEAD = "L?(?:v=[ne]I)?"  # a name, and an indicator
_TWO_SIDED = f"[+-]*[nN](?:<{LEFT_SIDE}<|>{LEFT_SIDE}>){CONSTANT}"
_REVERSED = rf"[+-]*[nN][<>=]{LEFT_SIDE}(?=L|\Z)"  # only a name can show where the next row begins
_ROW = f"{_HEAD}(?:{_TWO_SIDED}|{_REVERSED}|{LEFT_SIDE}?[<>=]{CONSTANT})"
_ROW_SO_FAR = f"{_HEAD}(?:[+-]*[nN][<>=])?{LEFT_SIDE}?[<>=]?"
_BOUND = f"{CONSTANT}(?:<v(?:<{CONSTANT})?|>v(?:>{CONSTANT})?|=v)|v[<>=]{CONSTANT}|vf"  # f is `free`
_BOUND_SO_FAR = f"(?:{CONSTANT}[<>=]?)?(?:v[<>=]?)?"
_SET = f"L?vS(?:(?:L|v:){CONSTANT})*"


def _name(tokens: Tokens, begin: int) -> str | None:
    return text_of(tokens.word(begin)) if tokens.are("L", begin) else None


def _row_begins(tokens: Tokens, part: slice) -> Array:
    begins, end = tokens.statements(_ROW, part, "e")
    if end < part.stop:
        rest = slice(tokens.end_of(_ROW_SO_FAR, slice(end, part.stop)), part.stop)
        check_bracket(tokens, rest)
        if tokens.are("*^", rest.start):
            tokens.fail(rest.start, quadratic_row(_name(tokens, end)))
        at = tokens.end_of("[+-]*", rest)
        tokens.expected(at, "a constraint such as `name: 2 x - y <= 3`, or a section")
    lines, lasts = tokens.lines, np.append(begins, end)[1:] - 1
    follows_on = (begins > part.start) & (lines[begins - 1] == lines[begins]) & ~tokens.are("L", begins)
    message = "{} follows a right side, which must be one number"
    tokens.refuse(begins[follows_on & (lines[lasts] != lines[begins])], message)
    return begins


def _row_bounds(
    tokens: Tokens, first: Array, last: Array, constants: Sum, rows: Array
) -> tuple[Array, Array]:
    """Given each row's first and last relation. Constants between two, or before one, change sides."""
    is_range, (places, (_, _, numbers)) = first != last, constants
    is_right, is_left = places > last[rows], (places < first[rows]) & is_range[rows]
    is_inner = ~is_right & ~is_left
    check_finite(tokens, places[is_inner], numbers[is_inner])
    numbers = np.where(is_inner, -numbers, numbers)
    right, left = (totals(numbers[~other], rows[~other], len(first)) for other in (is_left, is_right))
    lower, upper = row_bounds(right, tokens.are(">=", last), tokens.are("<=", last))
    least, most = row_bounds(left, is_range & tokens.are("<", first), is_range & tokens.are(">", first))
    lower, upper = np.maximum(lower, least), np.minimum(upper, most)
    tokens.refuse(last[~((lower < np.inf) & (upper > -np.inf))], "nothing is {} that infinite bound")
    return lower, upper


def read_rows(tokens: Tokens, values: Array, part: slice, is_binary: Array) -> tuple[Rows, list[Indicator]]:
    """The square of a binary variable is linear."""
    begins, arrows = _row_begins(tokens, part), part.start + np.flatnonzero(tokens.are("I", part))
    switches, settings = arrows - 3, arrows - 1
    tokens.refuse(settings[~np.isin(values[settings], (0, 1))], "an indicator's value is 0 or 1, and not {}")
    conditioned = np.searchsorted(begins, arrows) - 1
    conditions = conditioned, tokens.name_numbers[switches], values[settings].astype(int)
    is_relation = tokens.are("<>=", part)
    is_relation[arrows - 2 - part.start] = False
    row_of = np.repeat(np.arange(len(begins), dtype=np.int32), np.diff(begins, append=part.stop))
    relations, counts = part.start + np.flatnonzero(is_relation), np.bincount(row_of[is_relation])
    first, last = relations[np.cumsum(counts) - counts], relations[np.cumsum(counts) - 1]

    places, terms = read_sum(tokens, values, part, begins, np.append(switches, settings))
    (variables, others, weights), rows = terms, row_of[places - part.start]
    is_constant, is_linear = variables < 0, (others < 0) | ((others == variables) & is_binary[others])
    for at in np.flatnonzero(~is_linear & (weights != 0))[:1].tolist():
        tokens.fail(places[at], quadratic_row(_name(tokens, begins[rows[at]])))
    check_finite(tokens, places[~is_constant], weights[~is_constant])
    constants = Sum(places[is_constant], terms.select(is_constant))
    bounds = _row_bounds(tokens, first, last, constants, rows[is_constant])
    entries = Terms(rows, variables, np.where(places > last[rows], -weights, weights)).select(~is_constant)

    names, is_named = np.full(len(begins), None), tokens.are("L", begins)
    names[is_named] = texts_of(tokens.words(begins[is_named]))
    indicators = list(map(Indicator, *(own.tolist() for own in conditions)))
    return Rows(tuple(names.tolist()), like_terms_added(entries), *bounds), indicators


def mark_free(tokens: Tokens, part: slice) -> None:
    """A variable may be called `free` too."""
    for at in tokens.called({b"free"}).tolist():
        if part.start < at < part.stop and tokens.are("v", at - 1) and not tokens.are("<>=", at + 1):
            is_a_name = tokens.lines[at - 1] != tokens.lines[at] and tokens.word(at + 1).lower() == b"free"
            tokens.kinds[at] = ord("v" if is_a_name else "f")


def read_bounds(tokens: Tokens, values: Array, part: slice, lower: Array, upper: Array) -> None:
    """In place. A later bound takes the place of an earlier one."""
    begins, end = tokens.statements(_BOUND, part, "e")
    if end < part.stop:
        at = tokens.end_of(_BOUND_SO_FAR, slice(end, part.stop))
        tokens.expected(at, "a bound such as `0 <= x <= 3` or `x free`, or a section")
    places = part.start + np.flatnonzero(tokens.are("nNef", part))
    numbers, is_free = signed_numbers(tokens, values, part, places, places), tokens.are("f", places)
    names = part.start + np.flatnonzero(tokens.are("v", part))[np.searchsorted(begins, places, "right") - 1]
    relations = np.where(places < names, names - 1, names + 1)
    is_both, is_lower = tokens.are("=f", relations), tokens.are("<", relations) == (places < names)
    for bounds, is_its_side, infinity in (lower, is_lower, -np.inf), (upper, ~is_lower, np.inf):
        is_set = is_both | is_its_side
        bounds[tokens.name_numbers[names[is_set]]] = np.where(is_free, infinity, numbers)[is_set]


def read_sets(tokens: Tokens, part: slice) -> list[Sos1]:
    begins, end = tokens.statements(_SET, part, "e")
    if end < part.stop:
        at = tokens.end_of("L?v?", slice(end, part.stop))
        tokens.expected(at, "a set such as `name: S1:: x:1 y:2`, or a section")
    numbers = dict(zip(tokens.names, count()))
    sets, labels = [], part.start + np.flatnonzero(tokens.are("Lv", part))
    for begin, stop in zip(begins.tolist(), [*begins[1:].tolist(), end]):
        kind = begin + int(tokens.are("L", begin))
        if tokens.word(kind).upper() != b"S1":
            tokens.fail(kind, f"only sets of the type S1 are solved, and not {shown(tokens.word(kind))}")
        members = labels[slice(*np.searchsorted(labels, [kind + 1, stop]))].tolist()
        for at in (at for at in members if tokens.word(at) not in numbers):
            tokens.fail(at, f"the set's member {shown(tokens.word(at))} is no variable of the model")
        sets.append(Sos1(_name(tokens, begin), [numbers[tokens.word(at)] for at in members]))
    return sets
