"""A coefficient that is larger than its job needs hides the others of its row from the search."""

import numpy as np

from ..._terms import Array


def without_big_m(
    rows: Array, weights: Array, ranges: Array, low: Array, high: Array
) -> tuple[Array, Array, Array]:
    """Return smaller weights and their bounds, which hold for the same values.

    Each value is from 0 to its entry of `ranges`. A weight that alone breaks an upper bound need only just
    do that. The same goes for one that alone meets the only bound of its row. The numbers may be int64 or
    Python's.
    """

    def row_totals(numbers: Array) -> Array:
        sums = np.zeros(len(low), weights.dtype)
        np.add.at(sums, rows, numbers * ranges)
        return sums

    # A variable with a negative weight counts from its top, which makes all weights positive.
    signs = np.where(weights < 0, -1, 1)
    least = row_totals(np.minimum(weights, 0))
    weights = abs(weights)
    low = low - least
    high = high - least
    for _ in range(2):  # the second time with all values counted from the other end
        is_covering = high >= row_totals(weights)
        enough = np.where(is_covering, np.maximum(low, 0), np.maximum(high, 0) + 1)
        weights = np.minimum(weights, enough[rows])
        most = row_totals(weights)
        mirrored_low = np.where(is_covering, 0, most - high)
        high = most - low
        low = mirrored_low
    least = row_totals(np.minimum(weights * signs, 0))
    return weights * signs, low + least, high + least
