"""The formulation for terms above degree 2: it searches the user's own bits."""

from fractions import Fraction

from .formulation import Formulation
from .presolved import Presolved
from .search_problem import SearchProblem


class PolynomialFormulation(Formulation):
    def rounding(self) -> Fraction | None:
        encoded = self.presolved.polynomial
        factor = encoded.at_level(0).factor
        return encoded.unit / Fraction(min(factor, 1)) if encoded.slack or factor < 1 else None


def higher_order(presolved: Presolved) -> Formulation | None:
    if presolved.model.degree <= 2:
        return None
    _ = presolved.polynomial.at_level(0).loss  # now, since the rounds would not poll for it
    start = None if presolved.model.rows is None else presolved.greedy
    return PolynomialFormulation(presolved, SearchProblem(None, start=start, polynomial=presolved.polynomial))
