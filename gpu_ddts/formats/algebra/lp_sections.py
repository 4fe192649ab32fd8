"""The sections of an LP file. A variable may be called `bin` or `end`, so a keyword's place decides."""

import difflib
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._terms import Array
from .tokens import Tokens
from .words import shown

_SPELLINGS = {
    "min": "minimize, minimise, minimum, min",
    "max": "maximize, maximise, maximum, max",
    "rows": "subject to, such that, st, s.t., s.t, st., lazy constraints, user cuts, general constraints",
    "bounds": "bounds, bound",
    "integers": "generals, general, gen, integers, integer, int",
    "binaries": "binaries, binary, bin",
    "semis": "semi - continuous, semicontinuous, semis, semi",
    "sos": "sos",
    "end": "end",
    "unsolved": "pwlobj, pwl, scenario",
}
_KEYWORDS = {
    tuple(own.encode().split()): role for role, listed in _SPELLINGS.items() for own in listed.split(",")
}
LISTS = ("integers", "binaries", "semis")  # of names


class Section(NamedTuple):
    role: str
    header: int
    body: slice


def _keyword(tokens: Tokens, at: int) -> tuple[str, int] | None:
    """The role of the longest that begins here, and its number of tokens."""
    words = [word.lower() for word in tokens.words(slice(at, at + 3))]
    for length in range(len(words), 0, -1):
        is_label = tokens.are("L", at + length - 1) and length == 1 and at > 0
        role = None if is_label else _KEYWORDS.get(tuple(words[:length]))
        if role and (tokens.lines[at] == tokens.lines[at + length - 1] or role == "rows"):
            following = tokens.lines[at + length : at + length + 2].tolist()
            has_level = words[0] == b"lazy" and following[:1] == [tokens.lines[at]] != following[1:]
            return role, length + (has_level and chr(tokens.kinds[at + length]) in "nN")
    return None


def _is_surely_a_name(tokens: Tokens, at: int) -> bool:
    """From the tokens around it, as `bin` is in `3 bin` and in `bin <= 1`."""
    is_near = tokens.lines[max(at - 3, 0) : at + 2] == tokens.lines[at]
    before = tokens.kinds[max(at - 3, 0) : at].tobytes().decode("latin-1")
    after = chr(tokens.kinds[at + 1]) if at + 1 < len(tokens) and is_near[-1] else " "
    if after in "<>=*^" or before.endswith(tuple("+-*[<>=")):
        return True
    if after == "v" and tokens.word(at + 1).lower() == b"free":
        return (
            not (at + 2 < len(tokens) and chr(tokens.kinds[at + 2]) in "<>=")
            and tokens.word(at).lower() != b"bounds"
        )
    is_right_side = before.rstrip("nN").rstrip("+-").endswith(tuple("<>=/"))
    return before.endswith(tuple("nNL")) and is_near[len(before) - 1] and not is_right_side


def _is_a_header(tokens: Tokens, at: int, role: str, sections: list[Section], namesakes: Array) -> bool:
    """For a keyword that is also the name of a variable."""
    if not sections or (role == "end" and at == len(tokens) - 1):
        return True
    is_alone = tokens.lines[at - 1] != tokens.lines[at] not in tokens.lines[at + 1 : at + 2]
    if not is_alone or (tokens.is_flush(sections[0].header) and not tokens.is_flush(at)):
        return False
    if sections[-1].role not in LISTS or not tokens.is_flush(slice(sections[-1].body.start, at + 2)).all():
        return True  # only a list that is not indented leaves a doubt
    headers = [own.header for own in sections]
    first_list = next(own.header for own in sections if own.role in LISTS)
    listed = [own for own in namesakes.tolist() if own > first_list and own not in headers]
    if len(listed) > 1 + (role == "end"):
        tokens.fail(at, f"{shown(tokens.word(at))} may be a variable or a section: rename the variable")
    return False


def find_sections(tokens: Tokens) -> list[Section]:
    """Those before `End`."""
    places = np.union1d(tokens.called({words[0] for words in _KEYWORDS}), [0] if len(tokens) else []).astype(
        int
    )
    found = {at: own for at in places.tolist() if (own := _keyword(tokens, at))}
    names = {at for at, (_, length) in found.items() if at and length == 1 and _is_surely_a_name(tokens, at)}
    variables = {tokens.word(at) for at in names}
    has_lines = any(at and at not in names and tokens.lines[at - 1] != tokens.lines[at] for at in found)
    sections: list[Section] = []
    for at, (role, length) in found.items():
        if at in names or (sections and at < sections[-1].body.start):
            continue
        is_inline = at > 0 and tokens.lines[at - 1] == tokens.lines[at]
        if (
            is_inline
            and has_lines
            and at < len(tokens) - 1
            and sections[-1:]
            and sections[-1].role in LISTS
            and at > sections[-1].body.start
        ):
            continue
        if length == 1 and tokens.word(at) in variables:
            namesakes = places[tokens.name_numbers[places] == tokens.name_numbers[at]]
            if not _is_a_header(tokens, at, role, sections, namesakes):
                continue
        if sections:
            sections[-1] = sections[-1]._replace(body=slice(sections[-1].body.start, at))
        sections.append(Section(role, at, slice(at + length, len(tokens))))
    _check(tokens, sections)
    return sections[:-1]


def _check(tokens: Tokens, sections: list[Section]) -> None:
    if not len(tokens):
        raise InputError("it is empty")
    if not sections or sections[0].header:
        tokens.expected(0, "Minimize, Maximize or Subject To")
    for role, header, body in sections:
        if role == "unsolved" or (role == "semis" and body.start < body.stop):
            solved = "only binary and integer variables with linear constraints are solved"
            tokens.fail(header, f"it has a {shown(tokens.source(header))} section, and {solved}")
        if role == "end" and body.start < len(tokens):
            tokens.expected(body.start, "nothing after the end")
    if sections[-1].role != "end":
        last = len(tokens) - 1
        tokens.fail(last, f"the file is truncated: 'End' is missing after {shown(tokens.word(last))}")
    objectives = np.array([own.header for own in sections if own.role in ("min", "max")], np.intp)
    tokens.refuse(objectives[1:], "{} begins a second objective, and only one is solved")


def check_for_misspelt_headers(tokens: Tokens, section: Section, unused: Array) -> None:
    """In a list, one would pass for an unused variable, and the next list would join this one."""
    keywords = [words[0].decode() for words, role in _KEYWORDS.items() if role in LISTS and len(words[0]) > 5]
    is_indented = not tokens.is_flush(section.body).all()
    for at in unused[tokens.lines[unused - 1] != tokens.lines[unused]].tolist():
        word = tokens.word(at).decode().lower()
        stands_out = is_indented and tokens.is_flush(at) and tokens.lines[at + 1] != tokens.lines[at]
        if stands_out or (word.isalpha() and difflib.get_close_matches(word, keywords, 1, 0.75)):
            tokens.fail(
                at, f"{shown(tokens.word(at))} is no section that is known, and no variable that is used"
            )
