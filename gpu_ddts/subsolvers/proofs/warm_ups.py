"""Calls that make the kernels of the exact methods compile."""

import math
from functools import cache

import numpy as np

from cpu_reference.exact.ordering import Order, greedy_order
from cpu_reference.support.graph import Edges
from ...core.compilation import WarmUps
from ...core.model import Model
from ...core.options import Options
from ...presolve.reductions.blocks import block_forest
from . import branch_and_bound, variable_elimination
from .task import Task

_TASK = Task.unlimited()


def _triangle(weight: int = 1) -> Edges:
    ring = np.arange(3, dtype=np.int32)
    return Edges(3, ring, np.roll(ring, 1), np.full(3, weight))


@cache
def _find_blocks() -> None:
    block_forest(_triangle())


@cache
def _order() -> Order:
    order = greedy_order(_triangle(), 0, 0, False, 9)
    assert order is not None
    return order


@cache
def _eliminate(entry_bytes: int) -> None:
    variable_elimination.best_cuts(_triangle(1 << 4 * entry_bytes), _order(), _TASK)


@cache
def _branch() -> None:
    branch_and_bound.best_cuts(_triangle(), np.zeros(3, np.uint8), _TASK, math.inf)


def likely_proof_warm_ups(model: Model, options: Options) -> WarmUps:
    """Return those that a graph will probably need, before presolve has told more."""
    if not options.tries_proofs:
        return {}
    small: WarmUps = {"branch and bound": _branch} if model.size <= branch_and_bound.MAX_SIZE else {}
    return {"elimination order": _order, **small}


def warm_up_proofs(remainder: Edges) -> None:
    """A large graph is seldom thin, so it gets only what judges it. The rest compiles beside the search."""
    _find_blocks()
    _order()
    if remainder.size <= branch_and_bound.MAX_SIZE:
        _eliminate(variable_elimination.entry_type(remainder.weights).itemsize)
        _branch()
