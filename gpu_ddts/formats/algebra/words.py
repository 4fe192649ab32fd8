"""A text as an array of words, with the line of each. Readers work on whole arrays, which keeps them fast."""

from itertools import count
from typing import NoReturn

import numpy as np

from ..._errors import InputError
from ..._terms import Array


def text_of(word: bytes) -> str:
    """A zero stands for a blank within a name."""
    return word.decode().replace("\0", " ")


def shown(word: bytes) -> str:
    text = text_of(word)
    return repr(text if len(text) <= 40 else text[:40] + "...")


def numbered(words: Array) -> tuple[dict[bytes, int], Array]:
    """The distinct words, numbered in their order, and the number of each word."""
    seen: dict[bytes, int] = {}
    firsts = np.fromiter(map(seen.setdefault, words.tolist(), count()), np.intp, len(words))
    return dict(zip(seen, count())), (np.cumsum(firsts == np.arange(len(words))) - 1)[firsts]


class Words:
    def __init__(self, text: str) -> None:
        data = b"\n" + text.encode(errors="replace") + b"\n"
        self.bytes = np.frombuffer(data, np.uint8)
        is_blank = (self.bytes == 32) | (self.bytes - np.uint8(9) <= 4)  # as for `split`
        edges = np.flatnonzero(is_blank[1:] != is_blank[:-1]) + 1
        self.begins, self.ends = edges[::2], edges[1::2]
        self.words = np.fromiter(data.split(), object, len(self.begins))
        line_firsts = np.searchsorted(self.begins, np.flatnonzero(self.bytes == 10))
        self.lines = np.cumsum(np.bincount(line_firsts, minlength=len(self.begins) + 1)[:-1], dtype=np.int32)
        self.is_flush = self.bytes[self.begins - 1] == 10  # whether it begins in the first column

    def fail(self, at: int, message: str) -> NoReturn:
        raise InputError(f"line {self.lines[min(at, len(self.lines) - 1)]}: {message}")

    def refuse(self, places: Array, message: str) -> None:
        """Fail at the first of these words, if there is one. It takes the place of {} in the message."""
        if len(places):
            self.fail(places[0], message.replace("{}", shown(self.words[places[0]])))
