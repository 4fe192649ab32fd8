"""A run searches its integer variables only within the bounds that the rows leave them."""

from dataclasses import replace

import numpy as np

from cpu_reference.support.jit import TINY
from ..._terms import Array
from ...core import integers as integer
from ...core.integer_model import of_integers
from ...core.model import Model
from ...core.propagation import WIDE, implied_bounds


def count_wide(model: Model) -> int:
    """Return the number of integers whose ranges are worth a linear program."""
    if model.integers is None:
        return 0
    low, high, _ = integer.domains(model.integers)
    return int(np.count_nonzero(high - low > WIDE))


def narrowed(model: Model, combines: bool = True) -> Model:
    """Return a model with the same feasible solutions, in as few bits as the rows allow.

    A tiny model stays as it is. Unless it `combines` rows, it only propagates each, which is far quicker.
    """
    if model.integers is None or model.rows is None or model.size <= TINY:
        return model
    low, high, is_spin = integer.domains(model.integers)
    least, most = implied_bounds(model.row_check, low, high, combines)
    is_fixed = least == most
    least = np.where(is_spin & (least == 0), 1, least)
    most = np.where(is_spin & (most == 0), -1, most)
    least = np.where(is_fixed, most, least)  # a spin that is fixed at 0 has no value, and any will do
    if (least == low).all() and (most == high).all():
        return model
    objective = model.integers.objective
    denominator = model.integers.denominator
    integers = integer.with_bits(least, most, is_spin & (least < most), objective, denominator)
    if denominator > 1:
        objective = objective._replace(weights=(objective.weights.astype(object) / denominator).astype(float))
    in_bits = of_integers(model.sense, model.labels, integers, objective)
    return replace(model, stored_terms=in_bits.terms, offset=in_bits.offset, integers=integers)


def translated(bits: Array, source: Model, target: Model) -> Array:
    """Return one solution or several in the bits of the target. One model is the other's narrowed form."""
    if source is target or target.integers is None:
        return bits
    return integer.to_bits(target.integers, source.values(bits))
