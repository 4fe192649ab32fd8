"""DIMACS CNF, and WCNF in its old and its new form. The objective is the weight of broken clauses."""

import re
from itertools import islice
from typing import NoReturn

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products, Rows, Terms, coefficients, spans
from ...core.limits import MAX_VARIABLES, check_size
from ...core.model import Model
from ...core.products import polynomial, simplified
from ..common.request import Request
from ..models.constraints import with_rows

_HEADER = re.compile(r"^[ \t]*p[ \t]+(w?cnf\S*)(?=[ \t]+\d)(.*)", re.I | re.M)
_UP_TO_A_HARD_CLAUSE = re.compile(
    r"\A(?:\s|c\b.*+|\d++(?:[ \t]++-?[1-9]\d*+)*+[ \t]++0\b)*+h(?:[ \t]++-?[1-9]\d*+)*+[ \t]++0\s"
)
_COMMENT = re.compile(r"^[ \t]*[c#].*", re.I | re.M)
_SATLIB_END = re.compile(r"^[ \t]*%\s*0?\s*\Z", re.M)
_STRANGE = re.compile(r"(?<!\S)(?!(?:[-+]?[0-9]{1,300}|h)(?!\S))\S+")
_HARD = -1  # the weight that stands for `h`
_LONG = 10**18  # from here on, a number may not fit int64
_IS_SPACE = np.isin(np.arange(256), list(b" \t\n"))


class _Words:
    """Those of the clauses. Comments are blank lines by now."""

    def __init__(self, text: str) -> None:
        self._text = text
        codes = np.frombuffer(f" {text} ".encode(), np.uint8)
        is_space, is_digit = _IS_SPACE[codes], codes - np.uint8(ord("0")) < 10
        begins = np.flatnonzero(is_space[:-1] & ~is_space[1:]) + 1
        self.line_starts = begins.searchsorted(
            np.flatnonzero(codes == ord("\n"))
        )  # the word after each break
        self.is_h = (codes[begins] == ord("h")) & is_space[begins + 1]
        has_sign = (codes[begins] == ord("-")) & is_digit[begins + 1]
        is_plain = np.count_nonzero(~(is_space | is_digit)) == np.count_nonzero(self.is_h | has_sign)
        if is_plain and len(begins):
            self.numbers = np.fromstring(text.replace("h", str(_HARD)), np.int64, sep=" ")
            if self.numbers.min() > -_LONG and self.numbers.max() < _LONG:
                return
        if strange := _STRANGE.search(text):
            self._fail_at(strange.start(), f"expected a whole number, but found {strange[0][:40]!r}")
        words = text.split()
        self.is_h = np.array([word == "h" for word in words], bool)
        self.numbers = np.array([_HARD if word == "h" else int(word) for word in words], object)

    def _fail_at(self, place: int, message: str) -> NoReturn:
        raise InputError(f"line {self._text.count(chr(10), 0, place) + 1}: {message}")

    def refuse(self, places: Array, message: str) -> None:
        """The first of these words, which takes the place of {}."""
        for at in places[:1].tolist():
            word = next(islice(re.finditer(r"\S+", self._text), at, None))
            self._fail_at(word.start(), message.format(word[0][:40]))


def _ends(words: _Words, is_weighted: bool) -> Array:
    """The place of the 0 that ends each clause. A weight may be 0 too."""
    zeros = np.flatnonzero(words.numbers == 0)
    if is_weighted:  # in a row of zeros, ends and weights take turns
        is_first = np.diff(zeros, prepend=-2) > 1
        firsts = zeros[is_first][np.cumsum(is_first) - 1]
        zeros = zeros[(zeros - firsts + (firsts == 0)) % 2 == 0]
    if len(words.numbers) and (not len(zeros) or zeros[-1] < len(words.numbers) - 1):
        words.refuse(np.array([len(words.numbers) - 1]), "the file is truncated: its last clause has no 0")
    return zeros


def _header(match: re.Match[str] | None) -> tuple[int | None, int | None, int | None]:
    """The numbers of variables and of clauses, and the weight from which a clause is hard."""
    if match is None:
        return None, None, None
    name, counts = match[1].lower(), match[2].split()
    if name not in ("cnf", "wcnf"):
        raise InputError(f"it is in the format {name[:20]!r}, which is not read: only cnf and wcnf are")
    are_numbers = all(re.fullmatch("[0-9]{1,300}", own) for own in counts)
    if not are_numbers or not 2 <= len(counts) <= 2 + (name == "wcnf"):
        raise InputError(f"expected 'p {name} VARIABLES CLAUSES', but found {match[0].strip()[:60]!r}")
    return int(counts[0]), int(counts[1]), int(counts[2]) if len(counts) > 2 else None


def _as_rows(broken: Products, numbers: Array) -> Rows:
    """Each is named after its clause's number in the file."""
    broken, is_left = simplified(broken._replace(weights=np.ones(len(numbers))), "qubo")
    owners, is_positive = broken.owners, broken.literals & 1
    entries = Terms(owners, broken.literals >> 1, 2.0 * is_positive - 1)
    lower = 1.0 - np.bincount(owners, 1 - is_positive, len(broken.weights))
    names = tuple(map("clause {}".format, numbers[is_left].tolist()))
    return Rows(names, entries, lower, np.full(len(lower), np.inf))


def _read(text: str, is_weighted: bool) -> Model:
    """The `p` line knows better whether it is weighted."""
    last_letter = max(0, *map(text.rfind, "cC#"))
    plain = text.find("\n", last_letter) % (len(text) + 1)  # from here on, there are only clauses
    head = _COMMENT.sub("", text[:plain])
    size, count, top = _header(header := _HEADER.search(head))
    text = head + text[plain:]
    text = _SATLIB_END.sub("", text) if "%" in text else text
    if header:
        text, is_weighted = text[: header.start()] + text[header.end() :], header[1].lower() == "wcnf"
    elif not is_weighted:
        raise InputError(
            "the line 'p cnf VARIABLES CLAUSES' is missing; for weighted clauses add --format wcnf"
        )
    words = _Words(text)
    ends = _ends(words, is_weighted)
    if count not in (None, len(ends)):
        trouble = "the file is truncated" if len(ends) < (count or 0) else "too many clauses"
        raise InputError(f"{trouble}: the 'p' line announces {count}, and {len(ends)} follow")
    begins = np.append(0, ends + 1)[:-1] + is_weighted
    if not header:  # with no count of clauses, only the lines can show that a 0 is missing
        lasts = words.line_starts[words.line_starts > 0] - 1
        words.refuse(
            lasts[~np.isin(lasts, ends)], "expected the 0 that ends a clause, but the line ends with {}"
        )
    places = spans(begins, ends - begins)
    stated, most = words.numbers[places], MAX_VARIABLES if size is None else size
    check_size(most)
    words.refuse(places[words.is_h[places]], "expected a literal, but found {!r}: a clause ends with 0")
    words.refuse(places[(stated > most) | (stated < -most)], f"the literal {{}} is beyond variable {most}")
    weights, is_hard = np.ones(len(ends), np.int64), np.zeros(len(ends), bool)
    if is_weighted:
        weights, is_hard = words.numbers[begins - 1], words.is_h[begins - 1]
        words.refuse(begins[(weights < 0) & ~is_hard] - 1, "the weight {} is negative")
        is_hard |= top is not None and weights >= top
    stated = stated.astype(np.int32)
    broken = Products.of_lengths(ends - begins, 2 * (abs(stated) - 1) + (stated > 0), weights)
    soft = broken.select(~is_hard) if is_hard.any() else broken
    labels = range(1, 1 + (size or int(abs(stated).max(initial=0))))
    model = polynomial("qubo", "min", labels, soft._replace(weights=coefficients(soft.weights)))
    if not is_hard.any():
        return model
    return with_rows(model, _as_rows(broken.select(is_hard), np.flatnonzero(is_hard) + 1))


def read_cnf(text: str, request: Request) -> Model:
    return _read(text, is_weighted=False)


def read_wcnf(text: str, request: Request) -> Model:
    return _read(text, is_weighted=True)


def format_of(head: str, suffix: str) -> str | None:
    if header := _HEADER.search(head):
        return "wcnf" if header[1].lower() == "wcnf" else "cnf"
    if suffix == ".wcnf" or _UP_TO_A_HARD_CLAUSE.match(head + "\n"):
        return "wcnf"
    return "cnf" if suffix == ".cnf" else None
