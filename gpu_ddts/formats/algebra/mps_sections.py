"""The sections of an MPS file. A column may be called `name` or `rhs`, so a keyword's place decides."""

import re
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._terms import Array, spans
from .words import SENSE, Words, shown

_ALONE = {
    b"ROWS",
    b"COLUMNS",
    b"RHS",
    b"RANGES",
    b"BOUNDS",
    b"SOS",
    b"QUADOBJ",
    b"QMATRIX",
    b"INDICATORS",
    b"ENDATA",
}
_WITH_A_WORD = {b"OBJSENSE", b"OBJSENS", b"OBJNAME", b"QSECTION", b"QCMATRIX", b"LAZYCONS", b"USERCUTS"}
_NAME_FIELDS, _GAPS = ((4, 12), (14, 22), (39, 47)), (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)


class Section(NamedTuple):
    keyword: bytes
    header: int  # the place of its first word
    argument: Array  # the place of its second, if it has one
    firsts: Array  # the place of the first word of each line below it
    counts: Array  # of each line's words


def repeats(keys: Array) -> Array:
    """The places of those that have occurred before."""
    if np.diff(np.sort(keys)).all():
        return np.zeros(0, np.intp)
    return np.delete(np.arange(len(keys)), np.unique(keys, return_index=True)[1])


def _is_header(words: Words, first: int, count: int, is_in_head: bool, follows: bytes) -> bool:
    keyword = words.word(first).upper()
    if count == 1:
        is_an_argument = follows in (b"OBJSENSE", b"OBJSENS", b"OBJNAME")
        return not is_an_argument or bool(words.is_flush(first) and keyword in _ALONE | _WITH_A_WORD)
    if keyword == b"NAME":
        return is_in_head
    is_sense = keyword.startswith(b"OBJSENS") and bool(SENSE.fullmatch(words.word(first + 1)))
    return count == 2 and keyword in _WITH_A_WORD and bool(is_in_head or is_sense or words.is_flush(first))


def _find_sections(words: Words) -> list[Section]:
    """Those before ENDATA, without their comments."""
    firsts = np.flatnonzero(np.diff(words.lines, prepend=0))
    counts, lengths = np.diff(firsts, append=len(words.lines)), (words.ends - words.begins)[firsts]
    is_comment = (words.bytes[words.begins[firsts]] == ord("*")) & (words.is_flush(firsts) | (lengths == 1))
    firsts, counts, lengths = firsts[~is_comment], counts[~is_comment], lengths[~is_comment]
    if not len(firsts):
        raise InputError("it is empty")
    may_be_header = (counts == 1) | ((counts == 2) & (lengths > 6)) | (np.arange(len(firsts)) < 6)
    headers, is_in_head, keyword = list[int](), True, b""
    for line in np.flatnonzero(may_be_header).tolist():
        awaits_a_word = bool(headers) and headers[-1] == line - 1 and counts[line - 1] == 1
        if _is_header(words, firsts[line], counts[line], is_in_head, keyword if awaits_a_word else b""):
            headers.append(line)
            keyword = words.word(firsts[line]).upper()
            is_in_head &= keyword not in _ALONE
            if keyword not in _ALONE | _WITH_A_WORD | {b"NAME"}:
                words.fail(firsts[line], f"{shown(words.word(firsts[line]))} is no section that is read")
            if keyword == b"ENDATA":
                words.refuse(firsts[line + 1 :], "expected nothing after ENDATA, but found {}")
    if headers[:1] != [0]:
        words.refuse(firsts, "expected NAME or ROWS, but found {}")
    if keyword != b"ENDATA":
        words.fail(firsts[-1], "the file is truncated: 'ENDATA' is missing")
    sections = []
    for line, end, at in zip(headers, headers[1:], firsts[headers].tolist()):
        argument, body = at + np.arange(1, counts[line]), slice(line + 1, end)
        sections.append(Section(words.word(at).upper(), at, argument, firsts[body], counts[body]))
    return sections


class MpsFile(Words):
    """Its words by section, and the names that it has declared so far."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.head, self.notes = text[:10_000], list[str]()
        self.declared: dict[str, dict[bytes, int]] = {"ROWS": {}, "COLUMNS": {}}
        self._sections = _find_sections(self)
        for section in self.sections("NAME"):
            self.refuse(section.firsts, "expected a section, but found {}")

    def sections(self, keywords: str) -> list[Section]:
        return [own for own in self._sections if own.keyword in keywords.encode().split()]

    def records(self, keywords: str, widths: list[int], form: str) -> tuple[Array, Array]:
        """The first word of each line of these sections, and its number of words."""
        chosen, none = self.sections(keywords), np.zeros(0, np.intp)
        firsts = np.concatenate([none, *(own.firsts for own in chosen)])
        counts = np.concatenate([none, *(own.counts for own in chosen)])
        self.refuse(firsts[~np.isin(counts, widths)], f"expected {form} in the line that begins with {{}}")
        return firsts, counts

    def argument(self, keywords: str) -> Array:
        """The place of a section's one word, which may be on its own line. Empty without the section."""
        chosen = self.sections(keywords)
        parts = (np.append(own.argument, spans(own.firsts, own.counts)) for own in chosen)
        places = np.concatenate([np.zeros(0, np.intp), *parts])
        if chosen and not len(places):
            self.fail(chosen[0].header, f"{chosen[0].keyword.decode()} is not followed by its word")
        self.refuse(places[1:], f"{keywords.split()[0]} takes one word, but {{}} is a second")
        return places

    def declare(self, section: str, places: Array) -> Array:
        """The names of ROWS or COLUMNS. Return each one's number."""
        names, numbers = self.distinct(places)
        self.declared[section] = dict(zip(names, count()))
        return numbers

    def look_up(self, section: str, places: Array) -> Array:
        """-1 for a name that ROWS or COLUMNS has not declared."""
        names, which = self.distinct(places)
        return np.fromiter(map(self.declared[section].get, names, repeat(-1)), np.intp, len(names))[which]

    def numbers_of(self, section: str, places: Array) -> Array:
        numbers = self.look_up(section, places)
        self.refuse(places[numbers < 0], f"{{}} is not declared in {section}")
        return numbers

    def in_capitals(self, places: Array) -> Array:
        """As strings of numpy's, without quotes, and only long enough to tell keywords apart."""
        distinct, which = self.distinct(places)
        return np.array([own.strip(b"'\"").upper()[:8] for own in distinct], "S8")[which]


def with_fixed_columns(text: str) -> str | None:
    """With the blanks within names made zeros. None if there are none, or the columns are not fixed."""
    lines = text.split("\n")
    for number, line in enumerate(lines):
        if line.startswith(" ") and len(line.split()) > 1:
            if any(line[at : at + 1].strip() for at in _GAPS):
                return None
            for begin, end in _NAME_FIELDS:
                name = re.sub(r"(?<=\S) +(?=\S)", lambda gap: "\0" * len(gap[0]), line[begin:end])
                line = line[:begin] + name + line[end:]
            lines[number] = line
    return fixed if (fixed := "\n".join(lines)) != text else None
