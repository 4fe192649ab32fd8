"""A problem with rows as HiGHS and CP-SAT take it, and what becomes of their answers.

Building their models does not count towards their time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array, Terms
from gpu_ddts.core.integers import domains
from gpu_ddts.core.model import Model
from scripts.harness.processes import fresh_process

Answer = tuple[list[int] | None, bool]  # a solution if there is one, and whether it is proven optimal
Peer = Callable[[Model, float, int], Answer]  # it takes the seconds and a seed


def stated(model: Model) -> tuple[Terms, Array, Array, Any]:
    """Return the objective, in which the head -1 makes a term linear, the lows, the highs and the rows."""
    assert model.rows is not None
    numbers, columns, weights = model.rows.entries
    shape = len(model.rows.names), model.variables
    matrix = sparse.csr_array((weights.astype(np.float64), (numbers, columns)), shape)
    if model.integers is None:
        tails, heads, weights = model.terms
        objective = Terms(tails, np.where(tails == heads, -1, heads), weights)
        return objective, np.zeros(model.size, int), np.ones(model.size, int), matrix
    tails, heads, weights = model.integers.objective
    objective = Terms(np.maximum(tails, heads), np.minimum(tails, heads), weights)
    return objective.select(objective.tails >= 0), *domains(model.integers)[:2], matrix


def outcome(peer: Peer, problem: Problem, seconds: float, seed: int) -> tuple[float, bool]:
    """Return the recomputed objective, which is infinitely bad if infeasible, and whether it is proven."""
    model = model_of(problem)
    with fresh_process() as pool:
        solution, is_proven = pool.submit(peer, model, seconds, seed).result()
    if solution is None or problem.violations(solution):
        return -model.sign * np.inf, False
    return problem.evaluate(solution), is_proven
