"""Containers and numbers as Python prints them, and as JSON writes them. They are parsed, and never run.

Python's own parser would do, but its tree takes 200 times the memory of the text, and it is deaf to Ctrl-C.
"""

import ast
import json
import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from ..._errors import InputError
from ..common.doubts import shown

COMMENTS = r"(?:\s++|(?:[#]|//).*+)*+"  # and blanks, as they may stand before any token
_MOST_DEPTH = 50
_MOST_DIGITS = 400
_REAL = r"(?:\d[\d_]*+(?:\.\d*+)?|\.\d++)(?:[eE][+-]?\d++)?"
_COMPLEX = rf"{_REAL}(?:\ *+[+-]{_REAL}[jJ]|[jJ])?"
_TOKEN = re.compile(
    rf"""{COMMENTS}(?:
    (?P<number>[+-]?\ *+(?:0[xob][0-9a-fA-F_]++|{_COMPLEX}|(?:inf|Infinity|nan|NaN)\b))
    |u?(?P<string>"(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+')
    |(?P<name>[A-Za-z_][\w.]*+)
    |(?P<type><(?:class|function)\ [^<>\n]*+(?:<lambda>[^<>\n]*+)?>)
    |(?P<mark>\.\.\.|.|\Z))""",
    re.X | re.A,
)
# Most items of a large table have one of these forms, and are then taken in one step.
_INDICES = r"(?:\d{1,18},\ ?)++(?:\d{1,18})?"
_WEIGHT = r"(-?\d{1,18}+)(\.\d{1,40}+(?:e[+-]\d\d)?)?"
_NAMES = r"(?:'\w++',\ ?)++(?:'\w++')?"
_KEY = rf"(?:(?P<set>frozenset\(\{{)|\()(?:({_INDICES})|({_NAMES}))(?(set)\}})\)"
_PLAIN_ITEM = re.compile(
    rf"""\s*+(?:{_KEY}|"([^"\\\n]*+)"):\ ?(?P<numpy>np\.(?:float|int)64\()?{_WEIGHT}(?(numpy)\)),""", re.A
)
_CONSTANTS = {"True": True, "true": True, "False": False, "false": False, "None": None, "null": None}
_NUMPY_SCALAR = re.compile(r"(np|numpy)\.((u?int|float|complex)\d*|str_|bool_?)")


class Items(list[tuple[Any, Any]]):
    """The items of a dict, which itself would lose one of two that have the same key."""


class Call(NamedTuple):
    """An object that is printed as a call, and that is left to the reader which knows it."""

    name: str  # in lower case
    arguments: list[Any]
    keywords: dict[str, Any]


def _as_items(*arguments: Any) -> Items:
    """A defaultdict prints its factory first, and an OrderedDict may print a list of pairs."""
    return Items((key, value) for key, value in (arguments[-1] if arguments else ()))


_BUILDERS: dict[str, Callable[..., Any]] = {
    "frozenset": lambda members=(): frozenset(members),
    "set": frozenset,
    "fraction": lambda top, bottom=1: Fraction(top, bottom),
    "decimal": lambda text: Decimal(text if len(text) <= _MOST_DIGITS else "too long"),
    **dict.fromkeys(("dict", "defaultdict", "ordereddict", "counter"), _as_items),
    **dict.fromkeys(("array", "np.array", "tensor"), lambda values: values),
}
_LEFT_TO_READERS = ("binarypolynomial", "sparsepauliop", "sparsepauliop.from_list")


def _number(text: str) -> int | float | complex:
    text = text.replace(" ", "").lower()
    if len(text) > _MOST_DIGITS:
        raise ValueError("it has too many digits")
    if text.lstrip("+-")[:2] in ("0x", "0o", "0b"):
        return int(text, 0)
    if text.endswith("j"):
        return complex(text)
    return int(text) if text.lstrip("+-").replace("_", "").isdigit() else float(text)


def _string(text: str) -> str:
    if "\\" not in text:
        return text[1:-1]
    try:
        return json.loads(text)
    except ValueError:
        with warnings.catch_warnings(action="ignore"):  # of escapes that Python does not know
            return ast.literal_eval(text)


class _Parser:
    """Reads one token at a time. `kind` and `word` are those of the token that is next."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._end = 0
        self._advance()

    def _advance(self) -> str:
        """Step to the next token, and return the one that is left behind."""
        left = getattr(self, "word", "")
        match = _TOKEN.match(self._text, self._end)
        assert match is not None and match.lastgroup is not None
        self.kind: str = match.lastgroup
        self.word: str = match[self.kind]
        self._begin, self._end = match.span(self.kind)
        return left

    def _fail(self, message: str) -> NoReturn:
        line = self._text.count("\n", 0, min(self._begin, len(self._text.rstrip()))) + 1
        raise InputError(f"line {line}: {message}")

    def _unexpected(self, expected: str) -> NoReturn:
        if self.word == "...":
            self._fail("the '...' shows that it was shortened for display: save all of it")
        found = shown(self.word) if self.word else "the end of the text"
        self._fail(f"it is damaged or truncated: expected {expected}, but found {found}")

    def _goes_on(self, closing: str) -> bool:
        """Take the comma after a member, or the closing bracket, and say whether another member follows."""
        if self.word not in (",", closing):
            self._unexpected(f"',' or '{closing}'")
        return self._advance() == "," and not self._closes(closing)

    def _closes(self, closing: str) -> bool:
        is_closed = self.word == closing
        if is_closed:
            self._advance()
        return is_closed

    def _sequence(self, closing: str, depth: int) -> Any:
        members = []
        goes_on = not self._closes(closing)
        while goes_on:
            members.append(self.value(depth))
            if closing == ")" == self.word and len(members) == 1:  # brackets around a value
                self._advance()
                return members[0]
            goes_on = self._goes_on(closing)
        return tuple(members) if closing == ")" else members

    def _plain_items(self, items: Items) -> None:
        position = self._begin
        while match := _PLAIN_ITEM.match(self._text, position):
            in_set, indices, names, key, _, whole, rest = match.groups()
            if indices:
                key = tuple(map(int, indices.replace(",", " ").split()))
            elif names:
                key = tuple(names.split("'")[1::2])
            items.append((frozenset(key) if in_set else key, float(whole + rest) if rest else int(whole)))
            position = match.end()
        if position != self._begin:
            self._end = position
            self._advance()

    def _dict_or_set(self, depth: int) -> Any:
        items = Items()
        members: list[Any] = []
        while True:
            if not members:
                self._plain_items(items)
            if self._closes("}"):
                break
            key = self.value(depth)
            if self.word == ":" and not members:
                self._advance()
                items.append((key, self.value(depth)))
            elif items:
                self._unexpected("':'")
            else:
                members.append(key)
            if not self._goes_on("}"):
                break
        return self._built(frozenset, members) if members else items

    def _built(self, builder: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return builder(*arguments)
        except (ValueError, TypeError, ArithmeticError, SyntaxError) as error:
            self._fail(f"it holds more than labels and numbers ({str(error)[:80]})")

    def _call(self, written: str, depth: int) -> Any:
        name = written.lower()
        is_known = name in _BUILDERS or name in _LEFT_TO_READERS or _NUMPY_SCALAR.fullmatch(name)
        if not is_known or self.word != "(":
            self._fail(f"it holds more than labels and numbers, such as {shown(written)}")
        self._advance()
        arguments, keywords = [], {}
        goes_on = not self._closes(")")
        while goes_on:
            if self.kind == "name" and self._text.startswith("=", self._end):
                keyword = self._advance().lower()
                self._advance()
                keywords[keyword] = self._advance() if keyword == "dtype" else self.value(depth)
            else:
                arguments.append(self.value(depth))
            goes_on = self._goes_on(")")
        if name in _LEFT_TO_READERS:
            return Call(name, arguments, keywords)
        if keywords.keys() - {"dtype", "device"}:
            self._fail(f"{shown(written)} has keywords that are not read")
        return self._built(_BUILDERS.get(name, lambda value: value), *arguments)

    def value(self, depth: int = 0) -> Any:
        if depth > _MOST_DEPTH:
            self._fail("its brackets are nested too deeply")
        kind = self.kind
        if kind == "mark" and self.word not in ("(", "[", "{"):
            self._unexpected("a value")
        if kind in ("number", "string"):
            value = self._built(_number if kind == "number" else _string, self.word)
            self._advance()
            return value
        word = self._advance()
        if kind == "type":
            return None
        if kind == "name":
            return _CONSTANTS[word] if word in _CONSTANTS else self._call(word, depth + 1)
        if word == "{":
            return self._dict_or_set(depth + 1)
        return self._sequence(")" if word == "(" else "]", depth + 1)

    def everything(self) -> Any:
        """Values between commas are a tuple, as in Python."""
        values = [self.value()]
        while self.word:
            if self.word != ",":
                self._unexpected("nothing more")
            self._advance()
            if self.word:
                values.append(self.value())
        return values[0] if len(values) == 1 else tuple(values)


def parse(text: str) -> Any:
    """Return the value that the text spells. A dict comes as `Items`, and a set as a frozenset."""
    return _Parser(text).everything()
