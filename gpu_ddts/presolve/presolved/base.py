"""What every family knows of a presolved problem."""

import copy
from fractions import Fraction
from typing import Self

import numpy as np

from cpu_reference.support.jit import TINY
from ...core.caching import cached_property
from ...core.limits import SHORT_PATH_SIZE, SHORT_PATH_WORK
from ...core.model import Model
from ...core.options import Options


class Presolved:
    """A problem, with all that presolve finds out about it.

    Making one costs nothing. Each fact is worked out when it is first asked for, and is then kept.
    """

    def __init__(self, model: Model, options: Options) -> None:
        self.model = model
        self.options = options

    @cached_property
    def _draws(self) -> tuple[int, np.uint8]:
        random = np.random.default_rng([2, self.options.seed or 0])
        return int(random.integers(1, 1 << 62)), random.integers(2, dtype=np.uint8)

    @property
    def key(self) -> int:
        """The seed of the choices among equal optima."""
        return self._draws[0]

    @property
    def coin(self) -> np.uint8:
        """The choice between a cut and its complement."""
        return self._draws[1]

    def reseeded(self, options: Options) -> Self:
        """Return the same problem under another seed. It shares the work that does not depend on the seed."""
        other = copy.copy(self)
        other.options = options
        vars(other).pop("_draws", None)
        return other

    def prepare(self) -> None:
        """Work out now what a search will need, so that `reseeded` copies share it."""

    def check(self) -> None:
        """Raise an `InputError` now if a run would refuse this problem later."""

    @property
    def is_tiny(self) -> bool:
        """Whether it is enumerated as it stands. The published method searches all with two variables."""
        return self.model.size <= (TINY if self.options.reduces else 1)

    @property
    def is_small(self) -> bool:
        """Whether all the steps before its rounds take only milliseconds."""
        return self.model.size <= SHORT_PATH_SIZE and self.model.pass_work <= SHORT_PATH_WORK

    def left_to_search(self) -> tuple[int, int | None]:
        """Return the numbers of variables and of edges that presolve leaves. The edges may be unknown."""
        return self.model.size, None

    def lowered_conflicts(self) -> int | None:
        """Count the conflicts whose penalties presolve has set, if there are any."""
        return None

    def rounding(self) -> Fraction | None:
        """Return the step, in the objective's units, to which the subsolvers have the weights rounded.
        Return None if they have them exactly."""
        return None

    def only_snaps(self, step: Fraction) -> bool:
        """Say whether the weights were all but multiples of the step already, as decimals are."""
        return False

    def erases_detail(self, step: Fraction) -> bool:
        """Say whether rounding to this step erases differences among the weights."""
        raise NotImplementedError
