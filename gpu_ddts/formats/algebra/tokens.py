"""The tokens of LP and OPB files. Each has a kind of one character, so a grammar is a regular expression.

v a name        L a label, with its colon     n a number      N a number with its sign
I `->`          S `::`                        ? unknown       + - < > = [ ] * ^ / : as they are
"""

import re
from collections.abc import Collection
from functools import reduce
from itertools import chain
from operator import or_
from typing import NoReturn

import numpy as np

from ..._terms import Array, spans
from .numerals import read_numbers
from .words import Words, numbered, shown

_NAME = rb"[^-+<>=*^:\[\]\d./](?:\([^()]*\)|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^-+<>=*^:\[\]])*"
_PIECE = re.compile(
    rb"(?P<L>\A[^:<>=]+:(?!:))|(?P<v>%s)|(?P<n>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|<->|->|::|[<>]=?|=[<>=]?|."
    % _NAME
)
_SPELLINGS = {b"<=": "<", b"=<": "<", b">=": ">", b"=>": ">", b"==": "=", b"->": "I", b"::": "S"}
_OPERATORS = b"+-<>=[]*^/:"

# What a word's characters are tells the kind of most words, with no look at any one of them.
_DIGIT, _EXPONENT, _LETTER, _SIGN, _COLON, _LAST_COLON, _OTHER = (1 << bit for bit in range(7))
_CLASSES = np.full(256, _LETTER, np.uint8)
for _characters, _class in {
    b" \t\n\r\v\f": 0,
    b"0123456789.": _DIGIT,
    b"eE": _EXPONENT,
    b"+-": _SIGN,
    b":": _COLON,
    b"<>=[]*^": _OTHER,
}.items():
    _CLASSES[list(_characters)] = _class


def _pieces(word: bytes) -> list[tuple[bytes, str]]:
    def kind(piece: bytes) -> str:
        return _SPELLINGS.get(piece) or (piece.decode() if len(piece) == 1 and piece in _OPERATORS else "?")

    return [(found[0], found.lastgroup or kind(found[0])) for found in _PIECE.finditer(word)]


class Tokens(Words):
    """`whole` are words that are names, whatever characters they hold."""

    def __init__(self, text: str, whole: Collection[bytes] = ()) -> None:
        super().__init__(text.replace("*", " * ").replace("^", " ^ "))
        self.kinds, self.sources = (
            self._plain_kinds(),
            self.words,
        )  # the word that each token is, or is part of
        self._split_the_rest(whole)
        colons = np.flatnonzero(self.are(":")[1:] & self.are("vn")[:-1] & (np.diff(self.lines) == 0))
        self.kinds[colons] = ord("L")
        times = np.flatnonzero(self.are("nN")[:-2] & self.are("*")[1:-1] & self.are("v")[2:])
        if len(colons) or len(times):
            self._take(np.delete(np.arange(len(self.kinds)), np.append(colons, times) + 1))
        self.names, numbers = numbered(self.words[self.are("v")])
        self.name_numbers = np.full(len(self.kinds), -1)
        self.name_numbers[self.are("v")] = numbers

    def _plain_kinds(self) -> Array:
        """0 for a word that may be several tokens."""
        if not len(self.begins):
            return np.zeros(0, np.uint8)
        classes = _CLASSES[self.bytes]
        signs, colons = np.flatnonzero(classes == _SIGN), np.flatnonzero(classes == _COLON)
        classes[signs[classes[signs - 1] & ~np.uint8(_EXPONENT) != 0]] = _OTHER
        classes[colons[(classes[colons + 1] == 0) & (classes[colons - 1] != 0)]] = _LAST_COLON
        held, first = np.bitwise_or.reduceat(classes, self.begins), self.bytes[self.begins]
        is_signed = classes[self.begins] == _SIGN
        has_digits = (classes[self.begins + is_signed] == _DIGIT) & (classes[self.ends - 1] == _DIGIT)
        tests = {
            "v": (held < _SIGN) & (classes[self.begins] != _DIGIT) & (first != ord("/")),
            "N": (is_number := has_digits & (held & ~np.uint8(_DIGIT | _EXPONENT | _SIGN) == 0)) & is_signed,
            "n": is_number,
            "L": held & (_COLON | _LAST_COLON) == _LAST_COLON,
        }
        kinds = np.select(list(tests.values()), [np.uint8(ord(kind)) for kind in tests], np.uint8(0))
        return np.where((self.ends - self.begins == 1) & (kinds == 0), first, kinds)

    def _split_the_rest(self, whole: Collection[bytes]) -> None:
        if whole:
            self.kinds[[word in whole for word in self.words.tolist()]] = ord("v")
        rest = np.flatnonzero(self.kinds == 0)
        distinct, which = numbered(self.words[rest])
        split = list(map(_pieces, distinct))
        lengths, flat = np.array(list(map(len, split)), np.intp), list(chain.from_iterable(split))
        counts = np.ones(len(self.kinds), np.intp)
        counts[rest] = lengths[which]
        if lengths.max(initial=1) > 1:
            self._take(np.repeat(np.arange(len(counts)), counts))
        places = spans((np.cumsum(counts) - counts)[rest], counts[rest])
        pieces = spans((np.cumsum(lengths) - lengths)[which], counts[rest])
        self.words[places] = np.array([piece for piece, _ in flat], object)[pieces]
        self.kinds[places] = np.array([ord(kind) for _, kind in flat], np.uint8)[pieces]

    def _take(self, places: Array) -> None:
        self.words, self.sources, self.kinds = self.words[places], self.sources[places], self.kinds[places]
        self.lines, self.is_flush = self.lines[places], self.is_flush[places]

    def are(self, kinds: str, part: int | slice | Array = slice(None)) -> Array:
        own = self.kinds[part]
        return reduce(or_, (own == kind for kind in kinds.encode()))

    def called(self, words: Collection[bytes]) -> Array:
        """The places of the names that are among these words, in any case."""
        numbers = [number for name, number in self.names.items() if name.lower() in words]
        return (
            np.flatnonzero(np.isin(self.name_numbers, numbers, kind="table"))
            if numbers
            else np.zeros(0, np.intp)
        )

    def label(self, at: int) -> bytes:
        return self.words[at].removesuffix(b":")

    def values(self) -> Array:
        """Of each token that is a number, and 1 for any other."""
        places = np.flatnonzero(self.are("nN"))
        numbers = read_numbers(self, places)
        values = np.ones(len(self.kinds), numbers.dtype)
        values[places] = numbers
        return values

    def expected(self, at: int, what: str) -> NoReturn:
        found = shown(self.words[at]) if at < len(self.words) else "the end of the file"
        if 0 < at < len(self.words):
            found += f" after {shown(self.words[at - 1])}"
            found += f" on line {self.lines[at - 1]}" * int(self.lines[at - 1] != self.lines[at])
        self.fail(at, f"expected {what}, but found {found}")

    def end_of(self, pattern: str, part: slice) -> int:
        """Where a match at the part's beginning ends."""
        match = re.match(pattern.encode(), self.kinds[part].tobytes())
        return part.start + (match.end() if match else 0)

    def statements(self, pattern: str, part: slice) -> tuple[Array, int]:
        """Where each match begins, one after the other, and where the last one ends."""
        matched = re.findall(rf"({pattern})|[\s\S]+".encode(), self.kinds[part].tobytes())
        lengths = np.fromiter(map(len, matched), np.intp, len(matched))
        lengths = lengths[lengths > 0]
        return part.start + np.cumsum(lengths) - lengths, part.start + int(lengths.sum())
