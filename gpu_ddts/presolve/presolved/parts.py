"""A cut into three or more parts, as one bit for each vertex and part."""

from ..._terms import Array
from ...core.caching import cached_property
from ...core.compilation import loading
from ...core.partitions import PartsModel
from .rows import PresolvedRows


class PresolvedParts(PresolvedRows):
    """Its greedy solution is made on the graph itself, and so does not wait for the rows."""

    model: PartsModel

    @property
    def is_settled(self) -> bool:
        return False

    @cached_property
    def greedy(self) -> Array:
        with loading():  # it needs scipy
            from ..starts.parts import parts_start
        return parts_start(self.model)
