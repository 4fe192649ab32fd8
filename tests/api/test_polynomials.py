"""Terms of any degree, against brute force: by enumeration, by elimination, and by the search alone."""

import pickle
from contextlib import nullcontext

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, Problem, bound, load, solve, solve_many
from gpu_ddts._problem import model_of
from gpu_ddts.dimod import DDTSSampler
from scripts.generators.polynomial_models import labs, max_sat, spin_glass, wcnf, xorsat
from ..helpers import never_tiny
from ..polynomials import as_wcnf, assignments, broken, formulas, tables, value_of

VARTYPES, SENSES = st.sampled_from(["spin", "binary"]), st.sampled_from(["min", "max"])
METHODS = {"enumeration": {}, "elimination": {}, "search": {"rounds": 6, "starts": 2}}
GLASS = spin_glass(np.random.default_rng(0), 150, density=3)


def solved(problem, method, **options):
    with nullcontext() if method == "enumeration" else never_tiny():
        return solve(problem, seed=1, **METHODS[method], **options)


def reported(value, like):
    return value if isinstance(like, int) else float(value)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(table=tables(), vartype=VARTYPES, sense=SENSES, top=st.sampled_from([1, 5]))
def test_the_best_solutions_are_those_of_brute_force(method, table, vartype, sense, top):
    problem = Problem.from_polynomial(table, vartype, sense=sense, offset=3)
    ranked = sorted(
        (3 + value_of(table, own) for own in assignments(problem.labels, vartype)), reverse=sense == "max"
    )
    result = solved(problem, method, top=top, bound=method == "elimination")
    values = [3 + value_of(table, dict(zip(problem.labels, own.tolist()))) for _, own in result.top]
    assert [own for own, _ in result.top] == [reported(own, result.objective) for own in values]
    if method == "search" and not result.optimal:
        assert abs(values[0] - ranked[0]) <= 1e-6 * abs(ranked[-1] - ranked[0])
    else:
        assert result.optimal and values[0] == ranked[0]
    assert values == ranked[:top] or not result.top_proven
    assert result.top_proven or method == "search"


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(formula=formulas(), has_header=st.booleans())
def test_hard_clauses_decide_feasibility_and_soft_ones_the_objective(
    tmp_path_factory, method, formula, has_header
):
    (path := tmp_path_factory.getbasetemp() / "formula.wcnf").write_text(as_wcnf(*formula, has_header))
    problem, clauses = load(path), formula[1]
    costs = [
        sum(own)
        for each in assignments(problem.labels, "binary")
        if None not in (own := broken(clauses, each))
    ]
    result = solved(problem, method, highs=False)
    own = broken(clauses, result.assignment)
    assert (len(result.violations), result.objective) == (own.count(None), sum(filter(None, own)))
    assert result.feasible == bool(costs)
    if method != "search":
        assert result.stop_reason == ("optimal" if costs else "infeasible")
    if costs:
        assert result.objective == min(costs) or (not result.optimal and 2**62 in dict(clauses))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(table=tables(), vartype=VARTYPES, data=st.data())
def test_linear_rows_hold(method, table, vartype, data):
    problem = Problem.from_polynomial({**table, (0, 1, 2, 9): 1}, vartype)
    row = st.dictionaries(st.sampled_from(problem.labels), st.integers(-4, 4), min_size=1)
    rows = [
        (own, low, low + width)
        for own, low, width in data.draw(
            st.lists(st.tuples(row, st.integers(-4, 2), st.integers(0, 6)), min_size=1, max_size=2)
        )
    ]
    values = [
        problem.evaluate(each)
        for each in assignments(problem.labels, vartype)
        if all(
            low <= sum(weight * each[label] for label, weight in own.items()) <= high
            for own, low, high in rows
        )
    ]
    result = solved(problem.subject_to(rows), method)
    assert result.feasible == bool(values) and (result.optimal or not values or method == "search")
    assert not result.optimal or result.objective == min(values)


@pytest.mark.parametrize("vartype", ["spin", "binary"])
def test_elimination_with_wide_tables_agrees_with_enumeration(vartype):
    random = np.random.default_rng(0)
    table = {key: own for degree in range(1, 7) for key, own in spin_glass(random, 14, degree, 1).items()}
    problem = Problem.from_polynomial(table, vartype).subject_to({0: 2, 5: -3, 9: 1, 13: 1}, lower=0, upper=2)
    listed, eliminated = (solved(problem, method, top=20) for method in ("enumeration", "elimination"))
    assert eliminated.top_proven and [own for own, _ in eliminated.top] == [own for own, _ in listed.top]


def test_long_terms_that_cancel_leave_no_trace():
    long, short = tuple(range(40)), {(0, 7, 14): 1, (7, 21): -2}
    problem = Problem.from_polynomial({long: 5, **short, long[::-1]: -5, long[1:]: 2, (): 1}, "binary")
    same = Problem.from_polynomial({long[1:]: 2, **short, (0,): 0}, "binary", offset=1)
    assert model_of(problem).digest == model_of(same).digest and model_of(problem).degree == 39


def test_weights_that_round_alike_are_told_apart():
    table = {(at, at + 1, at + 2): 1.0 for at in range(28)} | {(0,): 1e-17, (1,): -1e-17, (0, 1): 3e-17}
    problem = Problem.from_polynomial(table, "spin")
    for seed in range(4):
        result = solve(problem, seed=seed)
        assert result.optimal and result.solution[:2].tolist() == [-1, 1]


def test_degree_two_is_the_same_problem_as_a_qubo():
    problem = Problem.from_polynomial({("a", "b", "a"): 2, ("b",): -1, (): 4, ("a", "b", "c"): 0}, "binary")
    same = Problem.qubo({("a", "b"): 2, ("b", "b"): -1, ("c", "c"): 0}, offset=4)
    assert model_of(problem).digest == model_of(same).digest
    assert bound(Problem.from_polynomial({(0, 1, 2, 2): 1}, "spin")).value == pytest.approx(-1, abs=1e-3)


def test_the_order_of_terms_and_a_pickle_change_nothing():
    problem = Problem.from_polynomial(GLASS, "spin")
    others = (
        Problem.from_polynomial({key[::-1]: GLASS[key] for key in reversed(GLASS)}, "spin"),
        pickle.loads(pickle.dumps(problem)),
    )
    assert {model_of(own).digest for own in others} == {model_of(problem).digest}
    assert model_of(Problem.from_polynomial(GLASS, "binary")).digest != model_of(problem).digest
    assert b"core" not in pickle.dumps(problem).replace(b"numpy._core", b"")


@pytest.mark.parametrize(("length", "optimum"), [(13, 6), (24, 36), (30, 59)])
def test_labs_reaches_its_published_optimum(length, optimum):
    result = solve(
        Problem.from_polynomial(labs(length), "spin"), seed=1, target=optimum, rounds=60, starts=64
    )
    spins = result.solution.astype(int)
    assert result.objective == optimum == (np.correlate(spins, spins, "full")[length:] ** 2).sum()


def test_a_planted_solution_is_proven_by_the_terms_alone():
    result = solve(Problem.from_polynomial(xorsat(np.random.default_rng(1), 40), "spin"), seed=1, rounds=40)
    assert (result.objective, result.stop_reason) == (-40, "optimal")


def test_an_empty_hard_clause_proves_any_formula_infeasible(tmp_path):
    (path := tmp_path / "empty.wcnf").write_text("h 0\n" + wcnf(max_sat(np.random.default_rng(0), 200)))
    result = solve(path, rounds=1)
    assert (result.stop_reason, result.violations, result.optimal) == ("infeasible", {"clause 1": 1}, False)


def test_a_long_clause_stays_one_term(tmp_path):
    size = 30_000
    clauses = [(10**6, tuple(range(1, size + 1))), *((1 + (at != 77), (-at,)) for at in range(1, size + 1))]
    (path := tmp_path / "long.wcnf").write_text(wcnf(clauses))
    problem = load(path)
    assert len(model_of(problem).products.weights) == size + 1
    assert solve(problem, seed=1, rounds=3, starts=2).objective <= 2


def test_a_run_resumes_as_if_unbroken_and_a_warm_start_is_kept(tmp_path):
    problem = Problem.from_polynomial(GLASS, "spin").subject_to({0: 1, 1: 1, 2: 1}, lower=1)
    whole = solve(problem, seed=1, rounds=14)
    solve(problem, seed=1, rounds=6, checkpoint=tmp_path / "state")
    resumed = solve(problem, rounds=14, checkpoint=tmp_path / "state")
    assert np.array_equal(resumed.solution, whole.solution) and resumed.sweeps == whole.sweeps > 0
    assert solve(problem, seed=2, rounds=1, initial=whole.solution).objective <= whole.objective
    assert solve(problem, seed=2, rounds=1).objective > whole.objective


def test_a_large_formula_gets_near_what_annealing_can_reach(tmp_path):
    (path := tmp_path / "large.wcnf").write_text(wcnf(clauses := max_sat(np.random.default_rng(0), 2000)))
    result = solve(path, seed=1, rounds=8, top=3)
    assert (
        result.objective == sum(broken(clauses, result.assignment)) < 0.1 * sum(own for own, _ in clauses) / 8
    )
    assert len({own.tobytes() for _, own in result.top}) == 3


CUBIC = Problem.from_polynomial(GLASS, "spin")
BALANCED = CUBIC.subject_to(dict.fromkeys(CUBIC.labels, 1), lower=0, upper=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Problem.from_polynomial(GLASS), "vartype='spin' or"),
        (lambda: Problem.from_polynomial(GLASS, "integer"), "not 'integer'"),
        (lambda: Problem.from_polynomial(dimod.BinaryPolynomial(GLASS, "SPIN"), "binary"), "own vartype"),
        (lambda: Problem.from_polynomial({"abc": 1}, "spin"), "tuple of labels"),
        (lambda: Problem.from_polynomial("x0*x1*x2", "spin"), "mapping"),
        (lambda: Problem.from_polynomial({(0, 1, 2): float("nan")}, "spin"), "NaN"),
        (lambda: Problem.from_polynomial({(0, 1, 2): "1"}, "spin"), "real number"),
        (lambda: Problem.from_polynomial(GLASS, "spin", sense="best"), "sense"),
        (lambda: solve(CUBIC, strategy="paper"), "above degree 2"),
        (lambda: bound(CUBIC), "above degree 2"),
        (lambda: solve(BALANCED), "solved as clauses"),
        (lambda: solve_many([CUBIC, BALANCED]), r"problems\[1\].*solved as clauses"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_sampler_agrees_with_dimods_exact_one():
    table = {
        (f"v{a}", f"v{b}", f"v{c}"): own for (a, b, c), own in spin_glass(np.random.default_rng(1), 9).items()
    }
    sampler = DDTSSampler()
    exact = dimod.ExactPolySolver()
    spins = dimod.BinaryPolynomial({**table, (): 2}, "SPIN")
    calls = {"sample_poly": (spins,), "sample_hising": ({"v0": 2, "w": 1}, table), "sample_hubo": (table,)}
    for name, arguments in calls.items():
        ours = getattr(sampler, name)(*arguments, num_reads=2, seed=1)
        theirs = getattr(exact, name)(*arguments)
        assert (len(ours), ours.vartype, ours.first.sample) == (2, theirs.vartype, theirs.first.sample)
        assert ours.first.energy == pytest.approx(theirs.first.energy)
    assert solve(spins).objective == pytest.approx(exact.sample_poly(spins).first.energy)


def test_the_sampler_takes_a_start_and_a_composite():
    polynomial = dimod.BinaryPolynomial(GLASS, "SPIN")
    long = DDTSSampler().sample_poly(polynomial, timeout=None, num_restarts=12, seed=1)
    scaled = dimod.PolyScaleComposite(DDTSSampler())
    again = scaled.sample_poly(polynomial, scalar=0.5, initial_states=long, timeout=None, num_restarts=0)
    assert again.first.energy <= long.first.energy + 1e-9
    assert long.first.energy == pytest.approx(polynomial.energy(long.first.sample))
