"""A polynomial of any degree."""

from collections.abc import Iterator
from dataclasses import dataclass

from cpu_reference.polynomial.terms import scores_of
from ..._terms import Array
from ..polynomials.encoding import EncodedPolynomial
from .base import SearchProblem


@dataclass(frozen=True)
class PolynomialProblem(SearchProblem):
    """On the common scale, one hard term outweighs the whole objective. The kernels have milder penalties."""

    ARMS = "polynomials"

    polynomial: EncodedPolynomial
    start: Array | None = None

    @property
    def size(self) -> int:
        return self.polynomial.terms.size

    @property
    def symmetric(self) -> bool:
        return self.polynomial.symmetric

    def arrays(self) -> Iterator[Array]:
        terms = self.polynomial.terms
        yield from (terms.offsets, terms.literals, terms.weights)

    def scores(self, sides: Array) -> Array:
        return scores_of(self.polynomial.terms, sides)
