"""The sections of an LP file. A variable may be called `bin` or `end`, so a keyword's place decides."""

import difflib
import re
from typing import NamedTuple, NoReturn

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
            rest = tokens.kinds[at + length :][:2][tokens.lines[at + length :][:2] == tokens.lines[at]]
            has_level = words[0] == b"lazy" and rest.tobytes() in (b"n", b"N")  # as Gurobi may write it
            return role, length + has_level
    return None


def _is_surely_a_name(tokens: Tokens, at: int) -> bool:
    """From the tokens around it, as `bin` is in `3 bin`, `bin <= 1` and `bin free`."""
    line = slice(*np.searchsorted(tokens.lines, tokens.lines[at] + np.arange(2, dtype=np.int32)))
    before = tokens.kinds[max(line.start, at - 3) : at].tobytes()
    after = tokens.kinds[at + 1 : min(line.stop, at + 3)].tobytes()
    if tokens.are("+-*[<>=", at - 1) or re.match(rb"[<>=*^]", after):
        return True
    if re.match(rb"v(?![<>=])", after) and tokens.word(at + 1).lower() == b"free":
        return True
    if re.match(rb"[-+N]", after) and not before and tokens.is_flush(0) and not tokens.is_flush(at):
        return tokens.word(at).lower() not in (b"st", b"s.t.", b"bounds")
    return bool(re.search(rb"[nNL]$", before)) and not re.search(rb"[<>=/][+-]?[nN]$", before)


class _Keywords:
    """The words that may begin a section, by place: each one's role, and its number of tokens."""

    def __init__(self, tokens: Tokens) -> None:
        places = sorted({0, *tokens.called({words[0] for words in _KEYWORDS}).tolist()})
        self.tokens, self.found = tokens, {at: own for at in places if (own := _keyword(tokens, at))}
        single = (at for at, (_, length) in self.found.items() if at and length == 1)
        names = [at for at in single if _is_surely_a_name(tokens, at)]
        self._variables = {tokens.word(at) for at in names}
        for at in names:
            del self.found[at]

    def _ambiguous(self, at: int) -> NoReturn:
        remedy = "rename the variable, or begin a line with the section"
        self.tokens.fail(at, f"{shown(self.tokens.word(at))} may be a variable or a section: {remedy}")

    def is_header(self, at: int, earlier: list[Section]) -> bool:
        tokens, (role, length) = self.tokens, self.found[at]
        if not earlier or length > 1 or (role == "end" and at == len(tokens) - 1):
            return True
        current, lines = earlier[-1], tokens.lines
        is_alone = lines[at - 1] != lines[at] and lines[at] not in lines[at + 1 : at + 2]
        is_indented = tokens.is_flush(current.header) and not tokens.is_flush(at)
        if tokens.word(at) not in self._variables:
            if current.role in LISTS and is_indented and not is_alone and lines[at] != lines[current.header]:
                self._ambiguous(at)
            return True
        if is_indented or not is_alone:
            return False
        if current.role not in LISTS or not tokens.is_flush(slice(current.body.start, at + 2)).all():
            return True  # only a list that is not indented leaves a doubt
        first_list, headers = (
            next(own.header for own in earlier if own.role in LISTS),
            {own.header for own in earlier},
        )
        listed = [
            own
            for own in self.found.keys() - headers
            if own > first_list and tokens.word(own) == tokens.word(at)
        ]
        if len(listed) > 1 + (role == "end"):
            self._ambiguous(at)
        return False


def find_sections(tokens: Tokens) -> list[Section]:
    """Those before `End`."""
    keywords, sections = _Keywords(tokens), list[Section]()
    for at, (role, length) in keywords.found.items():
        if (not sections or at >= sections[-1].body.start) and keywords.is_header(at, sections):
            sections[-1:] = [own._replace(body=slice(own.body.start, at)) for own in sections[-1:]]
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
            tokens.fail(at, f"{shown(tokens.word(at))} is neither a known section nor a variable in use")
