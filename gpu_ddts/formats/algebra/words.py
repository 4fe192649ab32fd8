"""A text as an array of words, with the line of each. Readers work on whole arrays, which keeps them fast."""

import re
from itertools import count
from typing import NoReturn

import numpy as np

from ..._errors import InputError
from ..._terms import Array, spans

SENSE = re.compile(rb"(min|max)(imi[sz]e|imum)?", re.I)
_LONGEST_HASHED = 64  # bytes
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def text_of(word: bytes) -> str:
    """A zero stands for a blank within a name."""
    return word.decode().replace("\0", " ")


def texts_of(words: list[bytes]) -> list[str]:
    return text_of(b"\n".join(words)).split("\n") if words else []


def shown(word: bytes) -> str:
    text = text_of(word)
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _first_of_equals(keys: Array) -> Array:
    """By a hash table that keeps the first key of each slot. Those that lost their slot try again."""
    firsts, rest = np.empty(len(keys), np.intp), np.arange(len(keys))
    while len(rest):
        keys, bits = (keys ^ keys >> 29) * _MIXER, len(rest).bit_length()  # which keeps unequal keys unequal
        slots, table = (keys >> 64 - bits).view(np.intp), np.empty(1 << bits, np.int32)
        table[slots[::-1]] = np.arange(len(rest), dtype=np.int32)[::-1]
        holders = table[slots].astype(np.intp)
        firsts[rest], has_lost = rest[holders], keys[holders] != keys
        keys, rest = keys[has_lost], rest[has_lost]
    return firsts


class Words:
    """A word is where it begins and ends. It becomes an object only when a reader asks for it."""

    def __init__(self, text: str) -> None:
        self.data = b"\n" + text.encode(errors="replace") + b"\n" * (_LONGEST_HASHED + 8)
        self.bytes = np.frombuffer(self.data, np.uint8)
        is_blank = (self.bytes == 32) | (self.bytes - np.uint8(9) <= 4)  # as for `split`
        edges = np.flatnonzero(is_blank[1:] != is_blank[:-1]).reshape(-1, 2)
        self.begins, self.ends = edges[:, 0] + 1, edges[:, 1] + 1
        line_firsts = np.searchsorted(self.begins, np.flatnonzero(self.bytes == 10))
        self.lines = np.repeat(np.arange(1, len(line_firsts), dtype=np.int32), np.diff(line_firsts))

    def __len__(self) -> int:
        return len(self.begins)

    def word(self, at: int) -> bytes:
        return self.data[self.begins[at] : self.ends[at]]

    def words(self, places: Array | slice) -> list[bytes]:
        begins, lengths = self.begins[places], self.ends[places] - self.begins[places] + 1
        joined = self.bytes[spans(begins, lengths)]
        joined[np.cumsum(lengths) - 1] = 10
        return joined.tobytes().split()

    def is_flush(self, places: int | Array | slice) -> Array:
        """Whether each begins in the first column."""
        return self.bytes[self.begins[places] - 1] == 10

    def _first_occurrences(self, places: Array) -> Array:
        """By hashes of eight bytes at a time, which are then checked. A dict is the slower way."""
        begins, lengths = self.begins[places], self.ends[places] - self.begins[places]
        if (longest := lengths.max()) <= _LONGEST_HASHED:
            eights = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=1)
            parts = [eights[begins + at] & _MASKS[np.clip(lengths - at, 0, 8)] for at in range(0, longest, 8)]
            keys = parts[0]
            for part in parts[1:]:
                keys = (keys ^ keys >> 29) * _MIXER + part
            firsts = _first_of_equals(keys)
            if len(parts) == 1 or all(np.array_equal(part[firsts], part) for part in parts):
                return firsts
        seen: dict[bytes, int] = {}
        return np.fromiter(map(seen.setdefault, self.words(places), count()), np.intp, len(places))

    def distinct(self, places: Array) -> tuple[list[bytes], Array]:
        """The different words there, in their order, and which of those each one is."""
        firsts = self._first_occurrences(places) if len(places) else places
        is_first = firsts == np.arange(len(places))
        return self.words(places[is_first]), (np.cumsum(is_first) - 1)[firsts]

    def fail(self, at: int, message: str) -> NoReturn:
        raise InputError(f"line {self.lines[min(at, len(self) - 1)]}: {message}")

    def refuse(self, places: Array, message: str) -> None:
        """Fail at the first of these words, if there is one. It takes the place of {} in the message."""
        if len(places):
            self.fail(places[0], message.replace("{}", shown(self.word(places[0]))))
