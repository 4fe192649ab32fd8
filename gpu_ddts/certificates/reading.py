"""From the text of a certificate to its proof. Only the form is judged here."""

import sys
from collections.abc import Iterator
from fractions import Fraction

from .._errors import InputError
from ..core.model import Model
from .proof import BOUND_WORDS, FIRST_WORDS, FORMAT_VERSION, Branch, Leaf, Packing, Proof, Step

SHOWN = 30  # characters of a word, in a message


def _whole(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise InputError(f"expected a whole number, not {word[:SHOWN]!r}") from None


def _fraction(word: str) -> Fraction:
    numerator, stroke, rest = word.partition("/")
    denominator = _whole(rest) if stroke else 1
    if denominator <= 0:
        raise InputError("a denominator must be positive")
    return Fraction(_whole(numerator), denominator)


class Reader:
    """A parser of one certificate. It keeps the number of its current line, for the message of an error."""

    def __init__(self, text: str, model: Model) -> None:
        self._model = model
        self._lines = ((number, line.split()) for number, line in enumerate(text.split("\n"), 1))
        self._coming = 0, [""]  # the number and the words of the next line. At the end there are no words
        self.line_number = 0  # of the last line that was taken
        self._take()

    def _take(self) -> list[str]:
        """Return the words of the next line. Blank lines and comments do not count."""
        self.line_number, words = self._coming
        filled = (line for line in self._lines if line[1] and not line[1][0].startswith("#"))
        self._coming = next(filled, (self.line_number + 1, []))
        return words

    def _after(self, keyword: str) -> str:
        """Take a line with this keyword, and return the rest of it."""
        found, _, rest = " ".join(self._take()).partition(" ")
        if found != keyword:
            raise InputError(f"expected {keyword!r}, not {found[:SHOWN]!r}")
        return rest

    def _literals(self, words: list[str]) -> list[int]:
        literals = list(map(_whole, words))
        last = self._model.size + 1
        if not literals or 0 in literals or max(map(abs, literals)) > last:
            raise InputError(f"expected literals from 1 to {last}, or their negatives")
        return literals

    def _cycles(self) -> Iterator[list[int]]:
        while self._coming[1] and not self._coming[1][0].isalpha():
            multiplier, *literals = self._take()
            yield [_whole(multiplier), *self._literals(literals)]

    def _steps(self) -> Iterator[Step]:
        while self._coming[1]:
            match self._take():
                case ["cycles", unit]:
                    yield Packing(_fraction(unit), list(self._cycles()))
                case ["branch", first, second]:
                    yield Branch(*self._literals([first, second]))
                case ["leaf"]:
                    yield Leaf()
                case words:
                    found = " ".join(words)[:SHOWN]
                    raise InputError(f"expected 'cycles UNIT', 'branch A B' or 'leaf', not {found!r}")

    def _check_head(self) -> None:
        words, _, version = " ".join(self._take()).rpartition(" ")
        if words != FIRST_WORDS:
            raise InputError(f"it is no certificate, since it does not begin with {FIRST_WORDS!r}")
        if _whole(version) != FORMAT_VERSION:
            raise InputError(
                f"it has the format {version[:SHOWN]}, and this release reads only {FORMAT_VERSION}"
            )
        variables = self._after("variables")
        if _whole(variables) != self._model.size:
            raise InputError(
                f"it is about {variables[:SHOWN]} variables, but the problem has {self._model.size}"
            )

    def _bound(self) -> Fraction:
        keyword = BOUND_WORDS[self._model.sense]
        if self._coming[1][:1] in ([word] for word in BOUND_WORDS.values() if word != keyword):
            self._take()
            raise InputError(
                f"the problem is {self._model.sense}imised, and its bound is for the other sense"
            )
        bound = _fraction(self._after(keyword))
        if bound.denominator > 1 and abs(bound) > sys.float_info.max:
            raise InputError("the bound is beyond the range of a double")
        return bound

    def read(self) -> tuple[list[int], Proof]:
        """Return the bits of the solution, and the proof. Its steps are read as they are asked for."""
        self._check_head()
        bound = self._bound()
        digits = self._after("solution")
        if len(digits) != self._model.size or not set(digits) <= {"0", "1"}:
            raise InputError(f"the solution must have {self._model.size} digits, each 0 or 1")
        return list(map(int, digits)), Proof(bound, self._steps())
