"""The bounds that rows imply for integer variables. Rounding always errs outwards, so they are proven."""

from functools import partial

import numpy as np

from .._terms import Array, Terms, spans
from .compilation import loading
from .limits import MAX_INTEGER
from .linear_program import LinearProgram, optimal_multipliers
from .polling import optional, poll
from .rational import EPSILON
from .rows import SIDES, RowCheck

MAX_PASSES = 100  # that make no infinite bound finite. Rows such as x < y < x could go on for ever
WORTHWHILE = 0.95  # a range must shrink to this share for its rows to be looked at again
WIDE = 1 << 24  # a range that is worth a linear program
MAX_PROGRAM_ENTRIES = 200_000
PROPAGATION_SHARE = 0.1  # of a run's time limit
PROGRAM_SHARE = 0.2  # likewise


class Infeasible(Exception):
    """No values within the bounds meet the rows."""


@np.errstate(over="ignore", invalid="ignore")
def _tighten(entries: Terms, limits: Array, low: Array, high: Array) -> None:
    """Narrow the bounds in place, from rows that are each at most their limit. No coefficient is zero."""
    rows, columns, weights = entries
    least = weights * np.where(weights > 0, low[columns], high[columns])
    is_open = ~np.isfinite(least)
    least[is_open] = 0
    by_row = partial(np.bincount, rows, minlength=len(limits))
    total = by_row(least)
    size = by_row(abs(least))
    opens = by_row(is_open)
    lengths = by_row()
    room = limits - total + (lengths + 8) * EPSILON * (size + abs(limits))
    if ((room < 0) & (opens == 0)).any():
        raise Infeasible
    most = np.floor(np.nextafter((room[rows] + least) / abs(weights), np.inf))
    is_bounded = (opens[rows] == is_open) & np.isfinite(most)
    above = is_bounded & (weights > 0)
    below = is_bounded & (weights < 0)
    np.minimum.at(high, columns[above], most[above])
    np.maximum.at(low, columns[below], -most[below])
    if (low[columns] > high[columns]).any():
        raise Infeasible


class _Inequalities:
    """The rows as inequalities of the form `at most`: one for each finite side, with its tolerance."""

    def __init__(self, check: RowCheck, variables: int) -> None:
        sides, numbers = np.nonzero(np.isfinite(check.bounds))
        self.limits = (SIDES * check.bounds + check.tolerances)[sides, numbers]
        places = spans(check.begins[numbers], check.lengths[numbers])
        rows = np.repeat(np.arange(len(numbers)), check.lengths[numbers])
        entries = Terms(rows, check.rows.entries.heads[places], SIDES[sides[rows], 0] * check.weights[places])
        self.entries = entries.select(entries.weights != 0)
        self._row_ends = np.searchsorted(self.entries.tails, np.arange(len(numbers) + 1))
        order = np.argsort(self.entries.heads, kind="stable")
        self._rows_by_column = self.entries.tails[order]
        self._column_ends = np.searchsorted(self.entries.heads[order], np.arange(variables + 1))

    @np.errstate(invalid="ignore")
    def propagate(self, low: Array, high: Array) -> None:
        """Narrow the bounds in place, row by row, while that is worthwhile."""
        active = np.arange(len(self.limits))
        passes = 0
        while len(active) and passes < MAX_PASSES:
            lengths = self._row_ends[active + 1] - self._row_ends[active]
            _, columns, weights = self.entries.select(spans(self._row_ends[active], lengths))
            before = np.array([low[columns], high[columns]])
            rows = np.repeat(np.arange(len(active)), lengths)
            _tighten(Terms(rows, columns, weights), self.limits[active], low, high)
            after = np.array([low[columns], high[columns]])
            is_closed = (np.isinf(before) & np.isfinite(after)).any(axis=0)
            has_shrunk = after[1] - after[0] < WORTHWHILE * (before[1] - before[0])
            changed = np.unique(columns[is_closed | has_shrunk])
            counts = self._column_ends[changed + 1] - self._column_ends[changed]
            active = np.unique(self._rows_by_column[spans(self._column_ends[changed], counts)])
            was_wide = before[1] - before[0] > WIDE
            if not is_closed.any() and not was_wide[has_shrunk].any():
                passes += 1
            poll()

    def combine(self, low: Array, high: Array) -> None:
        """Narrow the bounds of variables that only several rows together bound.

        A linear program that pushes them all away from their near ends suggests multipliers. Any would do,
        since their sum of rows holds in every case.
        """
        with loading():
            from scipy import sparse

        rows, columns, weights = self.entries
        matrix = sparse.csr_array((weights, (rows, columns)), (len(self.limits), len(low)))
        has_an_end = np.isfinite(low) | np.isfinite(high)
        direction = np.where(abs(high) >= abs(low), 1, -1) * (has_an_end & (high - low > WIDE))
        box = np.column_stack([low, high])
        box = np.where(box * [-1, 1] > MAX_INTEGER, [-np.inf, np.inf], box)
        suggested = optimal_multipliers(LinearProgram(-direction, matrix, self.limits, box))
        if suggested is None:
            return
        multipliers = np.maximum(suggested, 0)
        error = (len(multipliers) + 8) * EPSILON
        summed = multipliers @ matrix
        doubt = error * (multipliers @ abs(matrix))
        # Each sum is off by `doubt` at most. Measured from the near end, a variable keeps its sign.
        near = np.where(direction < 0, high, low)
        if not np.isfinite(near[doubt > 0]).all():
            return
        near = np.where(doubt > 0, near, 0)
        summed = summed - np.where(direction < 0, -doubt, doubt)
        limit = multipliers @ self.limits + error * (multipliers @ abs(self.limits)) + 2 * doubt @ abs(near)
        used = np.flatnonzero(summed)
        _tighten(Terms(np.zeros_like(used), used, summed[used]), np.array([limit]), low, high)
        self.propagate(low, high)


def implied_bounds(check: RowCheck, low: Array, high: Array, combines: bool = True) -> tuple[Array, Array]:
    """Return bounds within those given, as doubles. If the rows cannot be met, each is one value.

    If it `combines` rows, wide variables get a linear program. A time limit may leave bounds looser.
    """
    inequalities = _Inequalities(check, len(low))
    least = low.astype(np.float64)
    most = high.astype(np.float64)
    try:
        with optional(PROPAGATION_SHARE):
            inequalities.propagate(least, most)
        is_small = 0 < len(inequalities.entries.tails) <= MAX_PROGRAM_ENTRIES
        if combines and is_small and (most - least > WIDE).any():
            with optional(PROGRAM_SHARE):
                inequalities.combine(least, most)
    except Infeasible:
        near_zero = np.clip(np.zeros(len(low)), low, high)
        return near_zero, near_zero
    return least, most
