"""A coefficient that is larger than its job needs hides the others of its row from the search."""

import numpy as np

from ..._terms import Array


def without_big_m(
    rows: Array, weights: Array, ranges: Array, low: Array, high: Array
) -> tuple[Array, Array, Array]:
    """Weights and bounds that hold for the same values, each from 0 to its entry of `ranges`.

    A weight that alone breaks an upper bound need only just do that. One that alone meets the only bound of
    its row likewise. The numbers may be int64 or Python's.
    """

    def totals(numbers: Array) -> Array:
        sums = np.zeros(len(low), weights.dtype)
        np.add.at(sums, rows, numbers * ranges)
        return sums

    signs, least = np.where(weights < 0, -1, 1), totals(np.minimum(weights, 0))
    weights, low, high = abs(weights), low - least, high - least  # a negative one counts from the top
    for _ in range(2):  # the second time with all values counted from the other end
        is_covering = high >= totals(weights)
        enough = np.where(is_covering, np.maximum(low, 0), np.maximum(high, 0) + 1)
        weights = np.minimum(weights, enough[rows])
        most = totals(weights)
        low, high = np.where(is_covering, 0, most - high), most - low
    least = totals(np.minimum(weights * signs, 0))
    return weights * signs, low + least, high + least
