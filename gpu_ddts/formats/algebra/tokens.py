"""The tokens of LP and OPB files. Each has a kind of one character, so a grammar is a regular expression.

v a name        L a label before a colon      n a number      N a number with its sign
I `->`          S `::`                        ? unknown       + - < > = [ ] * ^ / : as they are
"""

import re
from collections.abc import Collection
from functools import cached_property, reduce
from itertools import chain, compress
from operator import or_
from typing import NoReturn

import numpy as np

from ..._terms import Array, spans
from .numerals import read_numbers
from .words import Words, shown

_NAME = rb"[^-+<>=*^:\[\]\d./](?:\([^()]*\)|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^-+<>=*^:\[\]])*"
_NUMBER = rb"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_OTHERS = rb"<->|->|::|[<>]=?|=[<>=]?|."
_PIECE = re.compile(rb"(?P<L>\A[^:<>=]+:(?!:))|(?P<v>%s)|(?P<n>%s)|%s" % (_NAME, _NUMBER, _OTHERS))
_SPELLINGS = {b"<=": "<", b"=<": "<", b">=": ">", b"=>": ">", b"==": "=", b"->": "I", b"::": "S"}
_OPERATORS = b"+-<>=[]*^/:"

# What a word's characters are tells the kind of most words, with no look at any one of them.
_DIGIT, _EXPONENT, _LETTER, _SIGN, _COLON, _LAST_COLON, _OTHER = (1 << bit for bit in range(7))
_MEMBERS = {
    0: b" \t\n\r\v\f",
    _DIGIT: b"0123456789.",
    _EXPONENT: b"eE",
    _SIGN: b"+-",
    _COLON: b":",
    _OTHER: b"<>=[]*^",
}
_CLASS_OF = {code: own for own, members in _MEMBERS.items() for code in members}
_CLASSES = bytes(_CLASS_OF.get(code, _LETTER) for code in range(256))


def _pieces(word: bytes) -> list[tuple[int, int, int]]:
    """Where each token of a word begins and ends, and its kind."""

    def kind(piece: bytes) -> str:
        return _SPELLINGS.get(piece) or (piece.decode() if len(piece) == 1 and piece in _OPERATORS else "?")

    return [(*found.span(), ord(found.lastgroup or kind(found[0]))) for found in _PIECE.finditer(word)]


class Tokens(Words):
    """`whole` are words that are names, whatever characters they hold."""

    def __init__(self, text: str, whole: Collection[bytes] = ()) -> None:
        super().__init__(text.replace("*", " * ").replace("^", " ^ "))
        self.kinds, self._word_begins, self._word_ends = self._plain_kinds(), self.begins, self.ends.copy()
        self._split_the_rest(whole)
        colons, times = np.flatnonzero(self.are(":")[1:]), np.flatnonzero(self.are("*")[1:-1])  # less one
        colons = colons[self.are("vn", colons) & (self.lines[colons] == self.lines[colons + 1])]
        self.kinds[colons] = ord("L")
        times = times[self.are("nN", times) & self.are("v", times + 2)]
        if len(colons) or len(times):
            self._take(np.delete(np.arange(len(self)), np.append(colons, times) + 1))
        labels = np.flatnonzero(self.are("L"))
        self.ends[labels] -= self.bytes[self.ends[labels] - 1] == ord(":")
        names = np.flatnonzero(self.are("v"))
        self.name_numbers = np.full(len(self), -1, np.int32)
        self.names, self.name_numbers[names] = self.distinct(names)

    def _plain_kinds(self) -> Array:
        """0 for a word that may be several tokens."""
        classes = np.frombuffer(bytearray(self.data.translate(_CLASSES)), np.uint8)
        before, inner, after = classes[:-2], classes[1:-1], classes[2:]
        inner[(inner == _SIGN) & (before != 0) & (before != _EXPONENT)] = _OTHER
        inner[(inner == _COLON) & (before != 0) & (after == 0)] = _LAST_COLON
        held = np.bitwise_or.reduceat(classes, self.begins)
        first, last = classes[self.begins], classes[self.ends - 1]
        initial, second = self.bytes[self.begins], classes[1:][self.begins]
        is_numeric = (held & ~np.uint8(_DIGIT | _EXPONENT | _SIGN) == 0) & (last == _DIGIT)
        tests = {
            "v": (held < _SIGN) & (first != _DIGIT) & (initial != ord("/")),
            "n": is_numeric & (first == _DIGIT),
            "N": is_numeric & (first == _SIGN) & (second == _DIGIT),
            "L": held & (_COLON | _LAST_COLON) == _LAST_COLON,
        }
        kinds = reduce(or_, (is_so * np.uint8(ord(kind)) for kind, is_so in tests.items()))
        return kinds + initial * ((second == 0) & (kinds == 0))

    def _split_the_rest(self, whole: Collection[bytes]) -> None:
        if whole:
            words, which = self.distinct(np.arange(len(self)))
            self.kinds[np.array([word in whole for word in words])[which]] = ord("v")
        rest = np.flatnonzero(self.kinds == 0)
        words, which = self.distinct(rest)
        split = list(map(_pieces, words))
        lengths, places = np.array(list(map(len, split)), np.intp), rest
        if lengths.max(initial=1) > 1:
            counts = np.ones(len(self), np.intp)
            counts[rest] = lengths[which]
            places = spans((np.cumsum(counts) - counts)[rest], counts[rest])
            self._take(np.repeat(np.arange(len(counts)), counts))
        pieces = np.array(list(chain.from_iterable(split)), np.intp).reshape(-1, 3)
        chosen = spans((np.cumsum(lengths) - lengths)[which], lengths[which])
        begins, ends, self.kinds[places] = pieces[chosen].T
        self.ends[places] = self.begins[places] + ends
        self.begins[places] += begins

    def _take(self, places: Array) -> None:
        self.begins, self.ends = self.begins[places], self.ends[places]
        self.kinds, self.lines = self.kinds[places], self.lines[places]

    def source(self, at: int) -> bytes:
        """The word between blanks that a token is, or is part of."""
        own = np.searchsorted(self._word_begins, self.begins[at], "right") - 1
        return self.data[self._word_begins[own] : self._word_ends[own]]

    def are(self, kinds: str, part: int | slice | Array = slice(None)) -> Array:
        own = self.kinds[part]
        return reduce(or_, (own == kind for kind in kinds.encode()))

    @cached_property
    def _names_in_lower_case(self) -> list[bytes]:
        return b" ".join(self.names).lower().split()

    def called(self, words: Collection[bytes]) -> Array:
        """The places of the names that are among these words, in any case."""
        is_among = np.fromiter(map(words.__contains__, self._names_in_lower_case), bool, len(self.names))
        return np.flatnonzero(np.append(is_among, False)[self.name_numbers] if is_among.any() else [])

    def keep_names(self, is_kept: Array) -> None:
        """Number them anew. There is one more flag than there are names, and it is false."""
        self.names = list(compress(self.names, is_kept.tolist()))
        self.name_numbers = np.where(is_kept, np.cumsum(is_kept, dtype=np.int32) - 1, -1)[self.name_numbers]
        vars(self).pop("_names_in_lower_case", None)

    def values(self) -> Array:
        """Of each token that is a number, and 1 for any other."""
        places = np.flatnonzero(self.are("nN"))
        numbers = read_numbers(self, places)
        values = np.ones(len(self), numbers.dtype)
        values[places] = numbers
        return values

    def expected(self, at: int, what: str) -> NoReturn:
        found = shown(self.word(at)) if at < len(self) else "the end of the file"
        if 0 < at < len(self):
            found += f" after {shown(self.word(at - 1))}"
            found += f" on line {self.lines[at - 1]}" * int(self.lines[at - 1] != self.lines[at])
        self.fail(at, f"expected {what}, but found {found}")

    def end_of(self, pattern: str, part: slice) -> int:
        """Where a match at the part's beginning ends."""
        match = re.match(pattern.encode(), self.kinds[part].tobytes())
        return part.start + (match.end() if match else 0)

    def statements(self, pattern: str, part: slice, usual_last: str) -> tuple[Array, int]:
        """Where each match begins, one after the other, and where the last one ends."""
        kinds, last = self.kinds[part].tobytes(), usual_last.encode()
        match = re.compile(pattern.encode()).match
        *shapes, rest = kinds.split(last)  # most files have only a few, so each is matched once
        if not rest and all((found := match(own + last)) and found.end() > len(own) for own in set(shapes)):
            ends = np.flatnonzero(self.are(usual_last, part)) + 1
        else:
            matched = re.findall(rf"({pattern})|[\s\S]+".encode(), kinds)
            ends = np.cumsum(list(map(len, filter(None, matched))), dtype=np.intp)
        places = part.start + np.append(0, ends)
        return places[:-1], int(places[-1])
