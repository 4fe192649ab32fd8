"""The BOUNDS section of an MPS file."""

import numpy as np

from ..._terms import Array
from ..models.statement import Statement
from .mps_sections import MpsFile
from .numerals import read_numbers

_WITH_A_VALUE, _WITHOUT = "UP LO FX UI LI", "BV FR MI PL"


class Bounds:
    """The name of the set, in the second field, may be missing."""

    def __init__(self, file: MpsFile) -> None:
        firsts, counts = file.records("BOUNDS", [2, 3, 4], "a type, a column and a value")
        self._file, self._types = file, file.in_capitals(firsts)
        solved, has_value = "only binary and integer variables are solved", self._are(_WITH_A_VALUE)
        file.refuse(firsts[self._are("SC SI")], f"the bound {{}} is semi-continuous, and {solved}")
        file.refuse(firsts[~has_value & ~self._are(_WITHOUT)], "{} is no type of bound")
        file.refuse(firsts[counts < 2 + has_value], "the bound {} has no value")
        self.places = firsts + 2 - (counts == 2 + has_value)  # of each line's column
        either = np.flatnonzero(~has_value & (counts == 3))  # `BV set x`, or `BV x 1`
        second, third = (file.look_up("COLUMNS", firsts[either] + at) for at in (1, 2))
        self.places[either[(second >= 0) & (third < 0)]] -= 1
        read_numbers(file, (self.places + 1)[~has_value & (self.places + 1 < firsts + counts)])

    def _are(self, types: str) -> Array:
        return np.isin(self._types, types.encode().split())

    def apply(self, statement: Statement) -> None:
        file, count, has_value = self._file, len(statement.names), self._are(_WITH_A_VALUE)
        columns = file.numbers_of("COLUMNS", self.places)
        given = read_numbers(file, self.places[has_value] + 1)
        values = np.zeros(len(columns), given.dtype)
        values[has_value] = given

        def have(types: str) -> Array:
            return np.bincount(columns[self._are(types)], minlength=count) > 0

        lower, upper = np.zeros(count, given.dtype), np.full(count, np.inf, given.dtype)
        lower[have("MI FR")] = -np.inf
        for ends, is_set in (lower, self._are("LO LI FX")), (upper, self._are("UP UI FX")):
            ends[columns[is_set]] = values[is_set]
            is_overwritten = is_set & (ends[columns] != values)
            file.refuse(self.places[is_overwritten], "{} has another bound on the same side")
        is_negative = (upper < 0) & ~have("LO LI FX MI FR BV")
        lower[is_negative] = -np.inf
        statement.note(is_negative, "took the negative upper bound of {} to remove the lower one")
        statement.lower, statement.upper = lower, upper
        has_none = statement.is_integer & ~have(f"{_WITH_A_VALUE} {_WITHOUT}")
        statement.note(has_none, "took the integer {} for binary, as MPS does where there are no bounds")
        statement.make_binary(has_none | have("BV"))
        statement.is_integer |= have("BV UI LI")
