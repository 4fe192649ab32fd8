"""An objective with terms above degree 2, with or without rows."""

from fractions import Fraction
from typing import TYPE_CHECKING

from ..._terms import Array
from ...core.caching import cached_property
from ...core.polynomial import PolynomialModel
from ..polynomials.encoding import EncodedPolynomial, encode_polynomial
from ..scaling.detail import ENOUGH_STEPS, detail_of_weights
from ..starts.polynomial import linear_gains
from .base import Presolved
from .with_rows import WithRows

if TYPE_CHECKING:
    from ..constraints.energy import Energy


class PresolvedPolynomial(Presolved):
    """A polynomial is only encoded in whole numbers. Nothing reduces it."""

    model: PolynomialModel

    @cached_property
    def polynomial(self) -> EncodedPolynomial:
        return encode_polynomial(self.model, None)

    @property
    def search_start(self) -> Array | None:
        """The solution that the search begins with, if it needs one."""
        return None

    def prepare(self) -> None:
        if not self.is_tiny:
            _ = self.polynomial

    def erases_detail(self, step: Fraction) -> bool:
        products = self.model.products
        return ENOUGH_STEPS * step > detail_of_weights(products.weights, products.denominator)


class PresolvedPolynomialRows(WithRows, PresolvedPolynomial):
    """Each way to break a row becomes a hard term of the polynomial."""

    @cached_property
    def polynomial(self) -> EncodedPolynomial:
        return encode_polynomial(self.model, (self.rows, self.has_exact_rows))

    @property
    def search_start(self) -> Array | None:
        return self.greedy

    def check(self) -> None:
        """A row that would need too many hard terms is refused."""
        self.prepare()

    def _greedy_energy(self) -> "Energy":
        """Only the linear terms count here."""
        from ..constraints.energy import linear_energy

        return linear_energy(-linear_gains(self.model))
