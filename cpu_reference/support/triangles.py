"""Passes over a user's dense couplings, which are int16 or float64.

A triangle has the weights of the pairs (0, 1), (0, 2), ..., (1, 2), ... one row after the other. A pair's
weight is the first triangle's plus `twin` times the second's.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from .jit import Array, Function, compiled, kernel, step
from .numba_private import WITHOUT_REFERENCE_COUNTS
from .terms import EXPONENTS, add_by_exponent, total_by_exponent
from .vector import join, load, store, transposed

LEVEL_BITS = 36  # 2^16 whole numbers below 2^36 add up exactly in doubles, in any order
LEVEL = 2.0**LEVEL_BITS
LEAST_LARGEST = 2.0**-500  # above this, the factor that scales the weights up is far from overflowing
TILE = 8


def _in_any_order(function: Function) -> Any:
    """A kernel whose sums of doubles may be reordered, which lets them use vectors."""
    return compiled(function, fastmath={"reassoc", "nnan", "nsz"}, **WITHOUT_REFERENCE_COUNTS)


class Couplings(NamedTuple):
    """The weights of all pairs of so many variables."""

    size: int
    first: Array
    second: Array
    twin: float  # 0 or 1


@step
def _row(size: int, variable: int) -> slice:
    begin = variable * (2 * size - variable - 1) // 2
    return slice(begin, begin + size - variable - 1)


@kernel
def _sum_shorts(triangle: Array, factors: Array, bits: Array) -> int:
    """A row's sum fits int32, since it has fewer than 2^16 weights."""
    total = 0
    for variable in range(len(bits)):
        row = triangle[_row(len(bits), variable)]
        row_factors = factors[bits[variable], variable + 1 :]
        row_total = np.int32(0)
        for at in range(len(row)):
            row_total = np.int32(row_total + np.int32(row[at]) * np.int32(row_factors[at]))
        total += int(row_total)
    return total


@_in_any_order
def _sum_levels(triangle: Array, factors: Array, bits: Array, levels: Array) -> None:
    """Cut each scaled weight into three whole numbers of LEVEL_BITS and a rest, and add up each row's.

    Every operation here is exact. The fourth of a row's `levels` is 0 only if no weight has a rest.
    """
    for variable in range(len(bits)):
        row = triangle[_row(len(bits), variable)]
        row_factors = factors[bits[variable], variable + 1 :]
        high = middle = low = rests = 0.0
        for at in range(len(row)):
            rest = row[at] * row_factors[at]
            high += np.rint(rest)
            rest = (rest - np.rint(rest)) * LEVEL
            middle += np.rint(rest)
            rest = (rest - np.rint(rest)) * LEVEL
            low += np.rint(rest)
            rests += abs(rest - np.rint(rest))
        levels[variable, 0] = high
        levels[variable, 1] = middle
        levels[variable, 2] = low
        levels[variable, 3] = rests


@kernel
def _sum_rows_by_exponent(
    patterns: Array, factors: Array, bits: Array, variables: Array, sums: Array
) -> None:
    for variable in variables:
        row = patterns[_row(len(bits), variable)]
        for at in range(len(row)):
            add_by_exponent(row[at], np.int64(factors[bits[variable], variable + 1 + at]), sums)


def exact_sum(triangle: Array, largest: float, pair_factors: Array, bits: Array) -> int | Fraction:
    """Return the sum of each weight times pair_factors[2 * its tail's bit + its head's bit], exactly.

    No weight's magnitude is above `largest`.
    """
    factors = pair_factors[:4].reshape(2, 2).astype(np.int16).take(bits, axis=1)
    if triangle.dtype == np.int16:
        return int(_sum_shorts(triangle, factors, bits))
    levels = np.ones((len(bits), 4))
    shift = LEVEL_BITS - int(np.frexp(largest)[1])
    if shift >= 0 and largest > LEAST_LARGEST:  # to scale a tiny weight down could round it
        _sum_levels(triangle, np.ldexp(factors.astype(np.float64), shift), bits, levels)
    has_rest = levels[:, 3] != 0
    total = 0
    for level in levels[~has_rest, :3].T.astype(np.int64).tolist():
        total = (total << LEVEL_BITS) + sum(level)
    sums = np.zeros((EXPONENTS, 2), np.int64)
    _sum_rows_by_exponent(triangle.view(np.int64), factors, bits, np.flatnonzero(has_rest), sums)
    return total / Fraction(2) ** (shift + 2 * LEVEL_BITS) + (
        total_by_exponent(sums) if has_rest.any() else 0
    )


@_in_any_order
def add_products(couplings: Couplings, values: Array, products: Array, magnitudes: Array) -> None:
    """Add to each variable's product its weights times the others' values, and likewise their magnitudes."""
    size, first, second, twin = couplings
    for variable in range(size):
        row = first[_row(size, variable)]
        twin_row = second[_row(size, variable)]
        others = values[variable + 1 :]
        their_products = products[variable + 1 :]
        their_magnitudes = magnitudes[variable + 1 :]
        value = values[variable]
        product = magnitude = 0.0
        for at in range(len(row)):
            weight = row[at] + twin * twin_row[at]
            product += weight * others[at]
            magnitude += abs(weight)
            their_products[at] += weight * value
            their_magnitudes[at] += abs(weight)
        products[variable] += product
        magnitudes[variable] += magnitude


@_in_any_order
def add_strengths(couplings: Couplings, begin: int, end: int, strength: Array) -> None:
    """Add the magnitudes of the weights in these rows to both their variables."""
    size, first, second, twin = couplings
    for variable in range(begin, end):
        row = first[_row(size, variable)]
        twin_row = second[_row(size, variable)]
        theirs = strength[variable + 1 :]
        total = 0.0
        for at in range(len(row)):
            magnitude = abs(row[at] + twin * twin_row[at])
            total += magnitude
            theirs[at] += magnitude
        strength[variable] += total


@kernel
def fill_rows(couplings: Couplings, begin: int, end: int, scale: float, matrix: Array) -> int:
    """Write these rows, scaled and rounded, right of the diagonal. Count the weights that rounding moved."""
    size, first, second, twin = couplings
    moved = 0
    for variable in range(begin, end):
        row = first[_row(size, variable)]
        twin_row = second[_row(size, variable)]
        out = matrix[variable, variable + 1 :]
        for at in range(len(row)):
            weight = (row[at] + twin * twin_row[at]) * scale
            out[at] = np.int32(np.rint(weight))
            moved += abs(weight - np.rint(weight)) > 1e-6
    return moved


@step
def _four_rows(matrix: Array, at: int, width: int) -> Any:
    upper = join(load(matrix, at, TILE), load(matrix, at + width, TILE))
    return join(upper, join(load(matrix, at + 2 * width, TILE), load(matrix, at + 3 * width, TILE)))


@kernel
def mirror_rows(matrix: Array, begin: int, end: int, tile: Array) -> None:
    """Copy what these rows have right of the diagonal into their columns. All sizes are whole tiles."""
    width = len(matrix)
    for column in range(begin, width, TILE):
        for row in range(begin, min(end, column + TILE), TILE):
            source = row * width + column
            halves = _four_rows(matrix, source, width), _four_rows(matrix, source + 4 * width, width)
            whole = join(*halves)
            store(tile, 0, transposed(whole) | whole if row == column else transposed(whole))
            for line in range(TILE):
                store(matrix, (column + line) * width + row, load(tile, line * TILE, TILE))


@kernel
def fill_totals(matrix: Array, begin: int, end: int, total: Array, heaviest: Array) -> None:
    """Write the sum and the largest magnitude of each of these rows."""
    for variable in range(begin, end):
        row = matrix[u64(variable)]
        row_total = np.int32(0)
        largest = np.int32(0)
        for at in range(len(row)):
            weight = np.int32(row[at])
            row_total = np.int32(row_total + weight)
            largest = max(largest, np.int32(abs(weight)))
        total[variable] = row_total
        heaviest[variable] = largest
