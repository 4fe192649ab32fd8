"""Which lines of a text are data, and how their fields are separated."""

import csv
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..._terms import Array
from ..common.columns import names_the_ends

_MARKS = ("#", "%", "//", "!", '"#', '"%', "sep=")
_MARK = re.compile(r"(?<!\s)\s++(?:#|%|//)")
_MARK_AND_BLANK = re.compile(rf"{_MARK.pattern}\s")
_LOOSE = re.compile(r'"?([#%!]+|//+)(\s|$)|sep=|%%Matrix')  # no name begins like this
_NUMBER = re.compile(r"[+-]?((\d++[.,]?\d*+|[.,]\d++)([eEdD][+-]?\d++)?|nan|inf|infinity)", re.I | re.A)
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(([^()]*)\)")
_NETWORKX_WEIGHT = re.compile(r"""['"](?:weight|bias)['"]: *([^,}]+)""")
_NETWORKX_KEY = re.compile(r"""['"]([^'"]*)['"]: """)
_NETWORKX_DATA = re.compile(r"""\}$|['"][^:]*+:|-?\d++: """)
_NODE = re.compile(r"\((?:[^()]|\([^()]*\))*\)|[^\s,;]+")
_SAMPLE = 200


class Lines(NamedTuple):
    data: list[str]
    numbers: Array  # of the lines of data, from 1
    comments: list[tuple[int, str]]
    separator: str | None  # None stands for white space
    unread: list[str]  # the attributes of the first of networkx's edges that has some, but no weight


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number_in(text: str) -> int | float:
    """Return the value of a text that `is_number`. A whole one beyond a double's digits stays exact."""
    value = float(text.replace(",", ".").lower().replace("d", "e"))
    is_long_and_whole = 2**53 <= abs(value) < math.inf and text.lstrip("+-").isdigit()
    return int(Decimal(text)) if is_long_and_whole else value


def split(line: str, separator: str | None) -> list[str]:
    """Without empty fields at the end. It raises csv.Error."""
    if separator is not None and separator not in line:
        separator = None  # a header that was typed above exported rows
    if '"' in line:
        parts = next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    elif separator is None:
        return line.split()
    else:
        parts = line.split(separator)
    parts = [part.strip() for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


def loosely_split(line: str, separator: str | None) -> list[str]:
    try:
        return split(line, separator)
    except csv.Error:
        return [line]


def _separator(lines: Sequence[str]) -> str | None:
    """The last lines decide, since the first may be titles."""
    sample = lines[-_SAMPLE:]
    for separator in ";\t|,":
        using = [line for line in sample if separator in line]
        if 2 * len(using) <= len(sample) and not (using and using[-1] is sample[-1] and len(sample) < 4):
            continue
        words = using[-1].split()
        only_in_weights = len(words) > 2 and separator not in "".join(words[:2]) and is_number(words[-1])
        later = using[len(using) // 2 :]
        is_blank = separator == "\t" and all(all(map(is_number, line.split()[1:])) for line in later)
        if not (is_blank and '"' not in using[-1]) and not (separator == "," and only_in_weights):
            return separator
    return None


def _comment_begin(line: str) -> int | None:
    """A mark that a word follows at once begins a comment only if no separator comes after it."""
    last_separator = max(line.rfind(","), line.rfind(";"), 0)
    matches = _MARK_AND_BLANK.search(line), _MARK.search(line, last_separator)
    return min((match.start() for match in matches if match), default=None)


def _without_comment(line: str, separator: str | None) -> str:
    """In `ann #ml 2` and `ann,team #1`, the mark is part of a name."""
    begin = None if '"' in line else _comment_begin(line)
    if begin is None:
        return line
    before, comment = line[:begin], line[begin:]
    kept, whole = split(before, separator), split(line, separator)
    has_edge_form = len(whole) == 2 or (len(whole) == 3 and is_number(whole[2]))
    is_edge = has_edge_form and not _LOOSE.match(comment.lstrip())
    if len(kept) == 1 and is_edge and (len(whole) == 3 or not is_number(kept[0])):
        return line
    if comment.startswith("\t") and not _LOOSE.match(comment.lstrip()):
        return line if is_number(whole[-1]) or not all(map(is_number, kept)) else before
    return line if separator and kept and not is_number(kept[-1]) else before


def _marked_data(lines: list[str], marked: list[int], kept: Array) -> list[int]:
    """The lines that begin like a comment but have the form of the file's other rows."""
    tight = [at for at in marked if not _LOOSE.match(lines[at])]
    if not tight:
        return []
    plain = np.flatnonzero(kept)
    sample = [lines[at] for at in sorted([*plain[-_SAMPLE:].tolist(), *tight[-_SAMPLE:]])]
    separator = _separator(sample)
    others = [loosely_split(_without_comment(lines[at], separator), separator) for at in plain[-_SAMPLE:]]
    others = [words for words in others if not names_the_ends(words) or any(map(is_number, words))]
    form = others[-1] if others else loosely_split(lines[tight[-1]], separator)
    is_numbered = bool(others) and all(all(map(is_number, words[:2])) for words in others[len(others) // 2 :])
    names = {word for line in sample for word in loosely_split(line, separator)[1:]}

    def is_data(at: int) -> bool:
        words = loosely_split(lines[at], separator)
        has_like_numbers = list(map(is_number, words[2:])) == list(map(is_number, form[2:]))
        if len(words) != len(form) or len(form) < 2 or not has_like_numbers:
            return False
        is_first = not len(plain) or at < plain[0]
        if words[0] in names:
            return True
        if is_numbered:  # unless it is a row that was commented out, or a remark
            is_commented_out = is_number(words[0].lstrip("#%!/"))
            return bool(separator) and not is_commented_out and (not is_first or is_number(words[1]))
        if names_the_ends(words) and is_first and not any(map(is_number, words)):
            return False
        could_be_a_title = is_first and len(words) == 2 and not separator and bool(others)
        return not could_be_a_title or any(words[1] in row for row in others)

    return list(filter(is_data, tight))


def _from_networkx(line: str) -> str:
    """`(0, 1) (0, 2) {'weight': np.float64(2.0)}` as three fields. Any other line stays as it is."""
    ends, brace, data = _NUMPY_SCALAR.sub(r"\1", line).partition("{")
    weight = _NETWORKX_WEIGHT.search(data)
    words = _NODE.findall(ends) if "(" in ends or "\t" not in ends else ends.strip().split("\t")
    if brace and (len(words) != 2 or not _NETWORKX_DATA.match(data)):
        return line
    words += [weight[1] if weight else "1"] if brace else []
    return ";".join(f'"{word}"' if ";" in word else word for word in words)


def data_lines(text: str) -> Lines:
    lines = list(map(str.strip, text.split("\n")))
    initials = np.fromiter(lines, "U1", len(lines)).view(np.uint32)
    kept = (initials >= ord("0")) & (initials <= ord("9"))  # which spares most lines a closer look
    others = [at for at in np.flatnonzero(~kept).tolist() if lines[at].strip(',;|"\t')]
    marked = [at for at in others if lines[at].startswith(_MARKS)]
    kept[others] = True
    kept[marked] = False
    last = lines[np.flatnonzero(kept)[-1]] if kept.any() else lines[marked[-1]] if marked else ""
    is_networkx = last.endswith("}") or (last.startswith("(") and "," in last.partition(")")[0])
    unread: list[str] = []
    if is_networkx:
        for at in [*np.flatnonzero(kept).tolist(), *(at for at in marked if lines[at].endswith("}"))]:
            if (lines[at].endswith("}") or lines[at].startswith("(")) and not _LOOSE.match(lines[at]):
                if not unread and not _NETWORKX_WEIGHT.search(lines[at]):
                    unread = _NETWORKX_KEY.findall(lines[at].partition("{")[2])
                lines[at] = _from_networkx(lines[at])
    kept[_marked_data(lines, marked, kept)] = True
    data = list(compress(lines, kept.tobytes()))
    if not is_networkx and any(mark in text for mark in ("#", "%", "//")):
        separator = _separator([line[: _comment_begin(line)] or line for line in data[-_SAMPLE:]])
        data = [
            _without_comment(line, separator) if "#" in line or "%" in line or "/" in line else line
            for line in data
        ]
    comments = [(at + 1, lines[at]) for at in marked if not kept[at]]
    return Lines(data, np.flatnonzero(kept) + 1, comments, _separator(data), unread)
