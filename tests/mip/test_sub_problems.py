"""Neighbourhoods of a solution, with HiGHS called in this process."""

import itertools
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from gpu_ddts._problem import model_of
from gpu_ddts.core.control import Clock
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.subsolvers.mip.neighbourhoods import Neighbourhoods
from gpu_ddts.subsolvers.mip.sub_problems import SubProblems
from gpu_ddts.subsolvers.mip.translation import Translation
from scripts.generators.integer_models import costing, of_highs, set_partitioning

pytestmark = pytest.mark.filterwarnings("ignore:Unrecognized options")


def translated(problem):
    model = model_of(problem)
    return Translation(model, encode(model))


def rules_of(problem):
    program = translated(problem).program
    return program, Neighbourhoods(program, None, np.random.default_rng(0)).rules


def test_some_rules_fix_bits_alone_where_integers_have_costs():
    problem = of_highs(np.repeat([50, 1], 20), costing(np.arange(1, 41)))
    program, rules = rules_of(problem.subject_to(LinearConstraint(np.ones(40), 100)))
    is_free = rules[0].free(0 * program.costs, 7)
    assert is_free[program.highs > 1].all() and is_free[program.highs == 1].sum() == 7


def test_each_rule_frees_as_many_bits_as_asked():
    program, rules = rules_of(set_partitioning(np.random.default_rng(1), 30))
    assert {own.free(0 * program.costs, 50).sum() for own in rules} == {50}


def test_integers_that_come_out_as_fractions_are_solved_again():
    """With the bit, the relaxed amount is 8/3, which rounds to more than the row allows."""
    problem = of_highs(np.array([9, 1]), costing(np.array([-10, 1])))
    translation = translated(problem.subject_to(LinearConstraint([3, -8], ub=0)))
    model, zeros = translation.model, np.zeros(translation.model.size, np.uint8)
    control = SimpleNamespace(clock=Clock())
    budget = SimpleNamespace(
        control=control, seconds_at_hand=lambda: 100, incumbent=lambda: zeros, found_by=lambda: "greedy"
    )
    highs = SimpleNamespace(call=lambda function: function(), turn=nullcontext)
    findings = (
        own for own in SubProblems(translation, budget, highs, 1).findings() if own.solution is not None
    )
    (first,) = itertools.islice(findings, 1)
    assert (model.objective(first.solution), model.violations(first.solution)) == (-19, {})
