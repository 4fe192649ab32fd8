"""What presolve knows of the user's rows, whatever the degree of the objective."""

from typing import TYPE_CHECKING

from cpu_reference.support.jit import TINY
from ..._terms import Array
from ...core.caching import cached_property
from ...core.compilation import loading
from ...core.polling import poll
from .base import Presolved

if TYPE_CHECKING:  # these need scipy, which a tiny problem does not
    from ..constraints.energy import Energy
    from ..constraints.integer_rows import IntegerRows
    from ..constraints.row_presolve import Propagated

MAX_TINY_WORK = 1 << 24  # entries of rows, in all solutions together
LONG_NUMBER_WORK = 16  # for an entry in Python's integers, as a multiple of one in int64


class WithRows(Presolved):
    """The part of a presolved problem that deals with its rows."""

    @property
    def is_tiny(self) -> bool:
        """Enumeration checks every row of every solution, so the rows must be few too."""
        model = self.model
        assert model.rows is not None
        work = len(model.rows.entries.tails) + len(model.rows.names) + model.variables
        if model.rows.lower.dtype == object:
            work *= LONG_NUMBER_WORK
        return model.size == 0 or (model.size <= TINY and work << model.size <= MAX_TINY_WORK)

    @property
    def is_small(self) -> bool:
        """Rows need scipy and many kernels, however few they are."""
        return False

    @cached_property
    def _scaling(self) -> tuple["IntegerRows", bool]:
        with loading():
            from ..constraints.row_scaling import scaled_rows
        return scaled_rows(self.model)

    @property
    def rows(self) -> "IntegerRows":
        """All the user's rows, in whole numbers."""
        return self._scaling[0]

    @property
    def has_exact_rows(self) -> bool:
        """Whether `rows` hold just where the user's do."""
        return self._scaling[1]

    @cached_property
    def propagated(self) -> "Propagated":
        """What the rows force."""
        rows = self.rows
        from ..constraints.columns import Columns
        from ..constraints.row_presolve import propagated

        return propagated(rows, Columns(self.model.size, self.model.integers))

    @property
    def is_settled(self) -> bool:
        """Whether the rows are known to leave each variable one value."""
        return False

    def _greedy_energy(self) -> "Energy":
        """Return the objective that the greedy solution follows."""
        raise NotImplementedError

    @cached_property
    def greedy(self) -> Array:
        """The user's bits, constructed to meet the rows."""
        with loading():
            from ..starts.rows import start_under_rows
        energy = self._greedy_energy()
        poll()
        return start_under_rows(energy, self.rows, self.propagated, self.model.zeros())
