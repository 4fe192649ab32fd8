"""A large dense problem, which goes to the search as a matrix unless its numbers call for the lists."""

from fractions import Fraction

from ...core.caching import cached_property
from ...core.dense import DenseModel
from ..dense import screening
from ..dense.encoding import MatrixEncoding, encode
from .graph import PresolvedGraph


class PresolvedDense(PresolvedGraph):
    """Without a `matrix` it is presolved like any graph. With one, only a bound asks for the edges."""

    model: DenseModel

    @cached_property
    def matrix_encoding(self) -> MatrixEncoding | None:
        """The problem as a matrix, which is always good enough for a first answer."""
        return encode(self.model) if self.options.reduces else None

    @cached_property
    def matrix(self) -> MatrixEncoding | None:
        """The `matrix_encoding` if the search runs on it, or None if the problem needs the lists."""
        encoding = self.matrix_encoding
        return None if encoding is None or screening.needs_lists(self.model, encoding) else encoding

    def prepare(self) -> None:
        if self.matrix is None:
            super().prepare()

    def left_to_search(self) -> tuple[int, int | None]:
        if self.matrix is None:
            return super().left_to_search()
        graph = self.matrix.graph
        fields = int((graph.field != 0).sum())
        return graph.size + (fields > 0), graph.ends // 2 + fields

    def lowered_conflicts(self) -> int | None:
        return None if self.matrix else super().lowered_conflicts()

    def rounding(self) -> Fraction | None:
        if self.matrix is None:
            return super().rounding()
        return None if self.matrix.exact and self.model.is_whole else self.matrix.unit

    def only_snaps(self, step: Fraction) -> bool:
        return self.matrix.exact if self.matrix else super().only_snaps(step)

    def erases_detail(self, step: Fraction) -> bool:
        if self.matrix is None:
            return super().erases_detail(step)
        return not self.matrix.exact and screening.erases_detail(self.model, float(step))
