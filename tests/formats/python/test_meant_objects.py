"""Python objects that look like one thing and mean another. The right answers are by brute force."""

import pickle
from fractions import Fraction

import dimod
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
from scipy.optimize import LinearConstraint

from gpu_ddts import InputError, InputWarning, Problem, bound, solve, solve_many
from gpu_ddts.dimod import DDTSSampler

pytestmark = pytest.mark.filterwarnings("error::gpu_ddts.InputWarning")
CELLS = {(0, 0): -1, (0, 1): -2, (1, 2): -5, (2, 3): -4, (1, 3): 6, ((0, 0), (0, 1)): 4}
TERMS = pd.DataFrame({"i": [0, 1, 0], "j": [1, 2, None], "k": [2, 3, None], "weight": [-1, 2, 0.5]})


@pytest.mark.parametrize(
    ("make", "optimum"),
    [
        (lambda: Problem.ising({(0,): 1, (1,): 1}, {(0, 1): 5}), -5),
        (lambda: Problem.ising({frozenset("a"): 1, "a": 2}, {("a", "b"): 5}), -8),
        (lambda: Problem.ising({(0,): 1}, {((0,), (1,)): 5}), -6),
        (lambda: Problem.ising({(0,): 1, (1,): 1}, np.array([[0, 5], [0, 0]])), -5),
        (lambda: Problem.qubo({(0, 0): 0.5 + 0j, (0, 1): -2}), -1.5),
        (lambda: Problem.qubo(np.array([[0.5, -2], [0, 0]], complex)), -1.5),
        (lambda: Problem.qubo({(0, 0): 1, (0, 1): 2}.items(), sense="max"), 3),
        (lambda: Problem.qubo([((0, 0), 1), ((0, 1), -2.5)]), -1.5),
        (lambda: Problem.qubo({"tent": -9, "rope": 5}), -9),
        (lambda: Problem.maxcut(np.rec.fromrecords([(5, 0, 1), (7, 1, 2)], names="weight,u,v")), 12),
        (lambda: Problem.from_polynomial(TERMS, "spin"), -3.5),
        (lambda: Problem.from_polynomial([(0, 1, 2, -1), (1, 2, 3, 2), (0, 0.5)], "spin"), -3.5),
        (lambda: Problem.from_polynomial([([0, 1, 2], -1), ([0], 0.5)], "spin"), -1.5),
        (lambda: Problem.from_polynomial(pd.Series({(0, 1, 2): -1, (1, 2, 3): 2}), "binary"), -1),
        (lambda: Problem.from_polynomial({"ZZI": 2, "IZZ": -1}, offset=1), -2),
    ],
)
def test_an_object_is_read_as_it_is_meant(make, optimum):
    result = solve(make())
    assert (result.objective, result.optimal, result.warnings) == (optimum, True, [])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem.qubo(CELLS), "is ambiguous"),
        (lambda: Problem.qubo({(0, 1): 1, ("1", 2): 1, (0, 2): 1}), "labels 1 and '1'"),
        (lambda: Problem.maxcut(nx.Graph([("x1", "b"), ("b", "X_1")])), "'X_1' and 'x1'"),
        (lambda: Problem.qubo({"(0, 1)": 2, "(1, 2)": -1}), "as a tuple"),
        (lambda: Problem.qubo({"x0*x1": 2, "x0": -1}), "as a tuple"),
        (lambda: Problem.qubo({("a", "b"): 2, "a": 1, "offset": 3}), "`offset`"),
        (lambda: Problem.qubo({"ZZI": 2, "IZZ": -1}), "from_polynomial"),
        (lambda: Problem.maxcut([("a", "b"), ("c", "d")]), "no two terms share"),
        (lambda: Problem.maxcut([((0, 1), 2), ((1, 2), 2)]), "pass a dict"),
        (lambda: Problem.maxcut([(0.5, 0, 1), (2, 0, 2)]), "if it is a weight"),
        (lambda: Problem.maxcut([(0, 1, {"length": 2})]), "ignored their 'length'"),
        (lambda: Problem.maxcut(TERMS.dropna()), "ignored the column 'k'"),
        (lambda: Problem.ising([1, 1, 1], {(1, 2): 1, (2, 3): 1}), "J has the spins 1 to 3"),
        (lambda: Problem.ising({"s0": 1, "s1": 1}, {(0, 1): 1, (1, 2): 1}), "no spin in common"),
        (lambda: Problem.ising({0: 1, (1, 2): 1}, {(0, 1): 1, (1, 2): 1}), "put a coupling in J"),
        (lambda: Problem.from_polynomial([(0, 1, 2, 1), (0, 0, 1, 2)], "spin"), "repeats a spin"),
        (lambda: Problem.from_polynomial([(0, 1, 2), (1, 2, 3)], "spin"), "look like indices"),
        (lambda: Problem.from_polynomial({(1, 1, 1): 2, (1, 0, 0): 1}, "binary"), "exponents"),
        (lambda: Problem.from_polynomial(pd.DataFrame([[0, 1, -1], [1, 2, 2]]), "spin"), "name it weight"),
    ],
)
def test_a_doubt_is_given_once_and_stays_with_the_problem(make, message):
    with pytest.warns(InputWarning, match=message) as given:
        problem = make()
    doubts = [str(warning.message) for warning in given]
    assert solve(pickle.loads(pickle.dumps(problem))).warnings == doubts
    assert [result.warnings for result in solve_many([problem] * 2)] == [doubts] * 2


def test_cells_that_stand_alone_are_linear_terms():
    with pytest.warns(InputWarning):
        assert solve(Problem.qubo(CELLS)).objective == -11
    settled = {key if isinstance(key[0], tuple) else (key, key): weight for key, weight in CELLS.items()}
    assert solve(Problem.qubo(settled)).objective == -11


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem.qubo(TERMS), "Problem.from_polynomial"),
        (lambda: Problem.qubo([("ZZI", 2), ("IZZ", 1)]), "Problem.from_polynomial"),
        (lambda: Problem.maxcut([{0, 1, 2}, {1, 2, 3}]), "an edge must be"),
        (lambda: Problem.maxcut(np.eye(4, 3)), "must be square"),
        (lambda: Problem.from_polynomial(np.ones((4, 4)), "spin"), "pass a matrix to Problem.qubo"),
        (lambda: Problem.from_polynomial([[1, 2], [0, 3]], "spin"), "pass a matrix to Problem.qubo"),
        (lambda: Problem.from_polynomial({"ZZ": 1}, "binary"), "in spins"),
        (lambda: Problem.qubo({(0, 1): 1 + 1e-9j}), "real number"),
        (lambda: solve(np.eye(3)), "Problem.maxcut"),
    ],
)
def test_an_object_that_is_not_recognised_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("longer", [{}, {("a", "b", "c"): 1}])
def test_nothing_is_proven_of_fractions_that_had_to_be_rounded(longer):
    optimum = -1 - Fraction(1, 3**3000)
    with pytest.warns(InputWarning, match="no optimum is proven"):
        problem = Problem.from_polynomial({("a",): optimum, ("b",): -1, ("a", "b"): 5, **longer}, "binary")
    for seed in range(4):
        result = solve(problem, seed=seed, top=2, prove=True)
        assert not (result.optimal or result.top_proven or result.all_optima)
        assert result.stop_reason == "exhausted" and result.bound <= optimum
    assert longer or bound(problem, presolve=True).value <= optimum


NAMES = ["rope", "tent", "lamp"]
GAINS = pd.DataFrame(np.diag([-5, -9, -2]), NAMES, NAMES)
WEIGHTS = pd.DataFrame([[4, 6, 1], [1, 1, 1]], ["weight", "count"], NAMES)


def test_rows_by_position_on_sorted_labels_are_a_doubt():
    problem = Problem.qubo(GAINS)
    with pytest.warns(InputWarning, match="by label, as a DataFrame"):
        by_position = problem.subject_to(LinearConstraint([[4, 6, 1]], ub=5))
    assert solve(by_position).assignment == {"lamp": 1, "rope": 0, "tent": 1}  # in the order of `labels`
    assert len(solve(by_position.subject_to(LinearConstraint([[1, 2, 3]], ub=5))).warnings) == 1
    assert solve(problem.subject_to(LinearConstraint([[1, 1, 1]], ub=1))).warnings == []
    in_order = Problem.qubo(GAINS.sort_index().sort_index(axis=1))
    assert solve(in_order.subject_to(LinearConstraint([[1, 4, 6]], ub=5))).objective == -7


@pytest.mark.parametrize(
    ("rows", "bounds"),
    [
        (WEIGHTS, {"upper": [5, 2]}),
        (WEIGHTS, {"upper": pd.Series({"count": 2, "weight": 5}), "lower": 0}),
        (WEIGHTS.T, {"upper": {"count": 2, "weight": 5}}),
        (WEIGHTS.assign(upper=[5, 2], lower=[None, 1]), {}),
        ((WEIGHTS, None, np.array([5, 2])), {}),
        ({"coefficients": WEIGHTS, "upper": (5, 2)}, {}),
        ([(WEIGHTS.iloc[:1], None, 5), (WEIGHTS.iloc[1:, ::-1], 0, 2)], {}),
    ],
)
def test_a_frame_of_rows_is_taken_by_its_labels(rows, bounds):
    problem = Problem.qubo(GAINS).subject_to(rows, **bounds)
    assert solve(problem).assignment == {"lamp": 1, "rope": 1, "tent": 0}
    assert problem.violations(dict.fromkeys(NAMES, 1)) == {"weight": 6, "count": 1}


@pytest.mark.parametrize(
    ("frame", "upper", "message"),
    [
        (WEIGHTS.rename(columns={"rope": "Rope"}), 5, "'Rope', which is no variable"),
        (WEIGHTS, [5], "1 bounds, but the frame has 2 rows"),
        (WEIGHTS, pd.Series([5, 2]), "not those of the frame's rows"),
        (WEIGHTS.where(WEIGHTS > 1), 5, "fillna"),
        (WEIGHTS, None, "neither a lower nor an upper"),
    ],
)
def test_a_frame_that_does_not_fit_is_refused(frame, upper, message):
    with pytest.raises(InputError, match=message):
        Problem.qubo(GAINS).subject_to(frame, upper=upper)


@pytest.mark.parametrize("seed", range(5))
def test_the_graphs_of_rustworkx_and_igraph_are_those_of_networkx(seed):
    graph = nx.gnm_random_graph(9, 20, seed)
    nx.set_edge_attributes(graph, {edge: seed - at / 4 for at, edge in enumerate(graph.edges)}, "weight")
    plain = rx.PyGraph()
    plain.add_nodes_from(graph.nodes)
    plain.add_edges_from(list(graph.edges(data="weight")))
    others = plain, plain.to_directed(), rx.networkx_converter(graph), igraph.Graph.from_networkx(graph)
    digest = Problem.maxcut(graph)._model.digest
    assert [Problem.maxcut(other)._model.digest for other in others] == [digest] * len(others)
    assert {solve(other).objective for other in others} == {solve(Problem.maxcut(graph)).objective}


def test_what_is_particular_to_each_graph():
    triangle = rx.generators.cycle_graph(3)
    assert solve(triangle).objective == solve(Problem.maxcut(triangle.edge_list())).objective == 2
    triangle.add_edge(1, 0, None)
    assert solve(triangle).objective == 3
    triangle.remove_node(0)
    assert Problem.maxcut(triangle).labels == (1, 2)
    named = igraph.Graph.TupleList([("b", "a", 2), ("a", "c", 3)], weights=True)
    assert Problem.maxcut(named).evaluate({"a": 0, "b": 1, "c": 0}) == 2
    named.vs["bias"] = [1, 0, 0]
    assert solve(Problem.ising(None, named)).objective == -6
    with pytest.raises(InputError, match="its nodes have biases"):
        solve(named)


def test_the_sampler_takes_the_vartype_of_a_polynomial():
    terms, sampler = {(0, 1, 2): 1, (0,): 1, (1, 2): -0.5}, DDTSSampler()
    in_spins = [
        sampler.sample_hubo(terms, vartype="SPIN"),
        sampler.sample_hubo(dimod.BinaryPolynomial(terms, "SPIN")),
        sampler.sample_poly(terms, vartype=dimod.SPIN),
        sampler.sample_hising({(0,): 1}, {(0, 1, 2): 1, (1, 2): -0.5}),
    ]
    assert [(found.first.energy, found.vartype) for found in in_spins] == [(-2.5, dimod.SPIN)] * 4
    assert sampler.sample_hubo(terms).first.energy == -0.5
    with pytest.raises(InputError, match="own vartype"):
        sampler.sample_hubo(dimod.BinaryPolynomial(terms, "SPIN"), vartype="BINARY")


def test_the_sampler_sends_integers_to_sample_cqm():
    number = dimod.Integer("n", lower_bound=-2, upper_bound=3)
    model = 5 + 2.5 * number - number * number
    model.add_variable("INTEGER", "unused")
    with pytest.raises(InputError, match="sample_cqm"):
        DDTSSampler().sample(model)
    for given in (model, dimod.CQM.from_quadratic_model(model)):
        assert DDTSSampler().sample_cqm(given).first.energy == -4


def test_the_sampler_gives_a_doubt_once():
    with pytest.warns(InputWarning) as given:
        found = DDTSSampler().sample_ising({"0": 1}, {(0, 1): 1}, num_reads=2)
    assert found.info["warnings"] == [str(warning.message) for warning in given] != []
