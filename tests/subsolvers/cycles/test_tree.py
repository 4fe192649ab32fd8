"""Branch and cut against brute force. After every round, its bound is true and its steps prove that."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, Problem
from gpu_ddts._problem import model_of
from gpu_ddts.certificates.checker import check
from gpu_ddts.certificates.proof import Proof
from gpu_ddts.subsolvers.cycles import record
from gpu_ddts.subsolvers.cycles.cut_problem import CutProblem
from gpu_ddts.subsolvers.cycles.tree import Tree
from scripts.generators.lattices import edges_of
from ...helpers import INTEGERS, REALS, all_sides, cuts, models, random_edges

TENTHS = st.integers(-4, 4).map(lambda tenths: tenths / 10)  # whose ties are broken only by rounding
HUGE = st.tuples(st.integers(-2, 2), st.integers(-2, 2)).map(lambda parts: (parts[0] << 53) + parts[1])
FRACTIONS = st.fractions(-3, 3, max_denominator=7)


def as_problem(edges):
    return Problem.maxcut(list(zip(*(column.tolist() for column in edges[1:]))))


def rounds_of(model, most=5000):
    """Yield the tree and its graph before the first round, and after each."""
    problem = CutProblem.unreduced(model)
    tree = Tree(problem.edges, problem.side(None), widest_gap=12, keeps_record=True)
    for _ in range(most):
        yield tree, problem
        if tree.is_closed:
            return
        tree.advance()
    pytest.fail("the tree has not closed")


def check_steps(model, tree, problem, less=0):
    check(model, Proof(problem.objective(tree.bound - less), tree.steps()(problem.unit)))


@settings(max_examples=300)
@given(st.one_of(*(models(weights, most=8) for weights in (INTEGERS, REALS, TENTHS, HUGE, FRACTIONS))))
def test_no_bound_is_on_the_wrong_side_and_the_last_is_the_optimum(stated):
    model, optimum = model_of(stated.problem()), stated.ranked()[0]
    for tree, problem in rounds_of(model):
        assert model.sign * (problem.objective(tree.bound) - optimum) >= 0
        check_steps(model, tree, problem)
    assert problem.objective(tree.bound) == model.value(problem.bits(tree.best)) == optimum
    with pytest.raises(InputError, match="do not prove"):
        check_steps(model, tree, problem, less=Fraction(1, 1000))


@pytest.mark.parametrize(("seed", "lowest", "highest"), [(0, 1, 1), (1, 1, 2), (2, 1, 1000), (3, 900, 1000)])
def test_a_complete_graph_is_proven_by_branching(seed, lowest, highest):
    edges = random_edges(seed, 13, 78)
    edges = edges._replace(weights=np.random.default_rng(seed).integers(lowest, highest + 1, 78))
    if lowest == highest:
        edges = edges.select(slice(60))
    model, optimum = model_of(as_problem(edges)), cuts(edges, all_sides(13)).max()
    for number, (tree, problem) in enumerate(rounds_of(model)):
        assert problem.objective(tree.bound) >= optimum
        if number % 25 == 0 or tree.is_closed:
            check_steps(model, tree, problem)
    assert tree.leaves > 1 and tree.closed_share == 1 and problem.objective(tree.cut) == optimum


def test_ties_among_real_weights_are_settled_with_no_branch():
    """Each of some dozen ties would double a tree."""
    edges = edges_of("torus-30x30-pmh-1")
    weights = np.where(edges.heads == edges.size - 1, 0.3, 1.0) * edges.weights
    model = model_of(as_problem(edges._replace(weights=weights)))
    *_, (tree, problem) = rounds_of(model, most=100)
    assert tree.leaves == 1
    check_steps(model, tree, problem)


def test_a_proof_that_was_asked_for_earlier_stays_as_it_was():
    model = model_of(as_problem(edges_of("cube-6-pm-2")))
    proofs = [
        (problem.objective(tree.bound), tree.steps(), problem.unit) for tree, problem in rounds_of(model)
    ]
    for bound, steps, unit in proofs[::20]:
        check(model, Proof(bound, steps(unit)))
    assert proofs[0][0] > proofs[20][0] > proofs[-1][0]


def test_a_record_says_when_it_is_full(monkeypatch):
    monkeypatch.setattr(record, "MAX_LITERALS", 1000)
    states = [tree.is_record_full for tree, _ in rounds_of(model_of(as_problem(edges_of("cube-6-pm-2"))))]
    assert not states[0] and states[-1]
