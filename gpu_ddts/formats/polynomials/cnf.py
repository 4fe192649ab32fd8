"""DIMACS CNF, and WCNF in its old and its new form. The objective is the weight of broken clauses."""

import re
from fractions import Fraction
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array, Products, Rows, Terms, coefficients, spans
from ...core.limits import MAX_VARIABLES, check_size
from ...core.model import Model
from ...core.products import polynomial, simplified
from ..common.request import Request
from ..models.constraints import with_rows

_HEADER = re.compile(r"^[ \t]*+p[ \t]++(w?cnf\S*+)(?=[ \t]++\d)(.*)", re.I | re.M)
_UP_TO_A_HARD_CLAUSE = re.compile(
    r"\A(?:\s|c\b.*+|-?[\d.]++(?:[ \t]++-?[1-9]\d*+)*+[ \t]++0\b)*+h(?:[ \t]++-?[1-9]\d*+)*+[ \t]++0\s",
    re.I,
)
_COMMENT = re.compile(r"^[ \t]*[c#].*", re.I | re.M)
_SATLIB_END = re.compile(r"^[ \t]*+%\s*+0?\s*+\Z", re.M)
_NUMBER = r"[-+]?(?:[0-9]{1,300}+(?:\.[0-9]{0,300}+)?|\.[0-9]{1,300}+)(?:[eE][-+]?[0-9]{1,3})?"
_STRANGE = re.compile(rf"(?<!\S)(?!(?:{_NUMBER}|h)(?!\S))\S+")
_CLAUSE = re.compile(rf"(?:h|{_NUMBER})(?:\n-?[1-9][0-9]*+)++\n0")  # with a field on each line
_ADD_A_HEADER = (
    "add the line 'p cnf VARIABLES CLAUSES', or 'p wcnf VARIABLES CLAUSES' if each begins with a weight"
)
_SAMPLE = 1000  # clauses
_HARD = -1  # the weight that stands for `h`
_LONG = 10**18  # from here on, a number may not fit int64
_IS_SPACE = np.isin(np.arange(256), list(b" \t\n"))


def _number(word: str) -> int | Fraction:
    """A decimal is that decimal, exactly."""
    if word.lstrip("+-").isdigit():
        return int(word)
    number = Fraction(_HARD if word == "h" else word)
    return number.numerator if number.denominator == 1 else number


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
        self.is_decimal = np.zeros(len(begins), bool)  # which only a weight may be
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
        number = {word: _number(word) for word in set(words)}
        decimals = {word for word in number if not word.lstrip("+-").isdigit()} - {"h"}
        self.numbers = np.fromiter(map(number.__getitem__, words), object, len(words))
        self.is_decimal = np.fromiter(map(decimals.__contains__, words), bool, len(words))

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


def _header(match: re.Match[str] | None) -> tuple[int | None, int | None, int | Fraction | None]:
    """The numbers of variables and of clauses, and the weight from which a clause is hard."""
    if match is None:
        return None, None, None
    name, counts = match[1].lower(), match[2].split()
    if name not in ("cnf", "wcnf"):
        raise InputError(f"it is in the format {name[:20]!r}, which is not read: only cnf and wcnf are")
    are_numbers = all(map(re.fullmatch, ("[0-9]{1,300}", "[0-9]{1,300}", _NUMBER), counts))
    if not are_numbers or not 2 <= len(counts) <= 2 + (name == "wcnf"):
        raise InputError(f"expected 'p {name} VARIABLES CLAUSES', but found {match[0].strip()[:60]!r}")
    return int(counts[0]), int(counts[1]), _number(counts[2]) if len(counts) > 2 else None


def _as_rows(broken: Products, numbers: Array) -> Rows:
    """Each is named after its clause's number in the file."""
    broken, is_left = simplified(broken._replace(weights=np.ones(len(numbers))), "qubo")
    owners, is_positive = broken.owners, broken.literals & 1
    entries = Terms(owners, broken.literals >> 1, 2.0 * is_positive - 1)
    lower = 1.0 - np.bincount(owners, 1 - is_positive, len(broken.weights))
    names = tuple(map("clause {}".format, numbers[is_left].tolist()))
    return Rows(names, entries, lower, np.full(len(lower), np.inf))


def _may_be_literals(firsts: list[Any], others: list[list[int]]) -> bool:
    """Say whether the numbers that begin the clauses may be literals too, rather than weights.

    Weights are often all equal, larger than any variable, or by chance one of the clause's own variables.
    """
    if not firsts or not all(isinstance(first, int) and first for first in firsts):
        return False
    if min(firsts) < 0:
        return True
    most = max(abs(literal) for literals in [[0], *others] for literal in literals)
    repeats = sum(first in literals or -first in literals for first, literals in zip(firsts, others))
    are_all_equal = len(firsts) > 1 and len(set(firsts)) == 1
    return max(firsts) <= 2 * most + 1 and 10 * repeats < len(firsts) and not are_all_equal


def _doubt_the_weights(words: _Words, begins: Array, ends: Array, request: Request) -> None:
    """With no `p` line and no hard clause, plain clauses read just as well."""
    clauses = [words.numbers[begin:end].tolist() for begin, end in zip(begins[:_SAMPLE], ends)]
    if _may_be_literals(words.numbers[begins[:_SAMPLE] - 1].tolist(), clauses):
        found = "took the first number of each clause for its weight, but it may be a literal"
        request.notes.append(Doubt(f"{found}: {_ADD_A_HEADER}"))


def _are_hard(weights: Array, top: int | Fraction, request: Request) -> Array:
    """python-sat's top is the sum of the weights and 1, so with negative ones a soft clause may exceed it."""
    if (weights >= 0).all():
        return weights >= top
    if (weights > top).any():
        found = "took only the clauses that weigh just the top for hard, since some weights are negative"
        request.notes.append(Doubt(f"{found}: mark the hard ones with h, and leave the top out"))
    return weights == top


def _read(text: str, request: Request, is_weighted: bool) -> Model:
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
        raise InputError(f"it has no 'p' line to say what its clauses are: {_ADD_A_HEADER}")
    words = _Words(text.replace("H", "h"))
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
    for literals in (places, ends):
        words.refuse(literals[words.is_decimal[literals]], "expected a whole number, but found {!r}")
    words.refuse(places[(stated > most) | (stated < -most)], f"the literal {{}} is beyond variable {most}")
    weights, is_hard = np.ones(len(ends), np.int64), np.zeros(len(ends), bool)
    if is_weighted:
        weights, is_hard = words.numbers[begins - 1], words.is_h[begins - 1]
        if not header and not is_hard.any():
            _doubt_the_weights(words, begins, ends, request)
        if top is not None:
            is_hard[~is_hard] = _are_hard(weights[~is_hard], top, request)
    stated = stated.astype(np.int32)
    broken = Products.of_lengths(ends - begins, 2 * (abs(stated) - 1) + (stated > 0), weights)
    soft = broken.select(~is_hard) if is_hard.any() else broken
    labels = range(1, 1 + (size or int(abs(stated).max(initial=0))))
    model = polynomial("qubo", "min", labels, soft._replace(weights=coefficients(soft.weights)))
    if not is_hard.any():
        return model
    return with_rows(model, _as_rows(broken.select(is_hard), np.flatnonzero(is_hard) + 1))


def read_cnf(text: str, request: Request) -> Model:
    return _read(text, request, is_weighted=False)


def read_wcnf(text: str, request: Request) -> Model:
    return _read(text, request, is_weighted=True)


def check_for_clauses(rows: list[list[str]]) -> None:
    """Refuse a table whose rows all end with 0 as clauses do. Nothing else shows that they are some."""
    rows = [words for words in rows if words[0] != "c"]
    if not rows or not all(_CLAUSE.fullmatch("\n".join(words)) for words in rows):
        return
    if max(map(len, rows)) <= 3 and not any(words[1].startswith("-") for words in rows):
        return
    found = "its lines end with 0, so it may be CNF, WCNF (MaxSAT) or a table of numbers"
    others = [[int(word[:20]) for word in words[1:-1]] for words in rows]
    may_be_cnf = _may_be_literals([0 if words[0] == "h" else _number(words[0]) for words in rows], others)
    remedy = f"for clauses, {_ADD_A_HEADER if may_be_cnf else 'add --format wcnf'}"
    is_square = all(len(words) == len(rows) for words in rows) or len(rows) < min(map(len, rows))
    raise InputError(f"{found}: {remedy}" + "; for a matrix, add --format matrix" * is_square)


def format_of(head: str) -> str | None:
    if header := _HEADER.search(head):
        return "wcnf" if header[1].lower() == "wcnf" else "cnf"
    return "wcnf" if _UP_TO_A_HARD_CLAUSE.match(head + "\n") else None
