"""The formulation for terms above degree 2."""

from dataclasses import dataclass
from fractions import Fraction

from ..._terms import Array
from ..presolved.polynomial import PresolvedPolynomial
from ..search_problems.polynomial import PolynomialProblem
from .formulation import Formulation


@dataclass(frozen=True)
class WholePolynomial(Formulation):
    """It searches the user's own bits."""

    presolved: PresolvedPolynomial

    def lift(self, side: Array) -> Array:
        return side.copy()

    def project(self, bits: Array) -> Array:
        return bits.copy()

    def rounding(self) -> Fraction | None:
        """The kernels round once more if the weights must shrink to fit 32 bits."""
        encoded = self.presolved.polynomial
        factor = encoded.at_level(0).factor
        if encoded.slack or factor < 1:
            return encoded.unit / Fraction(min(factor, 1))
        return None


def whole_polynomial(presolved: PresolvedPolynomial) -> Formulation:
    _ = presolved.polynomial.at_level(0).loss  # now, since the rounds would not poll for it
    return WholePolynomial(presolved, PolynomialProblem(presolved.polynomial, presolved.search_start))
