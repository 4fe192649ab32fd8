import itertools
import json
import pickle
from fractions import Fraction

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, linear_sum_assignment

from gpu_ddts import InputError, Problem, bound, solve
from gpu_ddts.cli.plot import draw
from gpu_ddts.dimod import DDTSSampler
from ..helpers import cli, models, never_tiny, random_graph

SEARCH = {"rounds": 12, "starts": 64, "seed": 1, "device": "cpu"}
BISECTION = random_graph(1, 60, 240).subject_to(dict.fromkeys(range(60), 1), lower=20, upper=20, name="size")
IMPOSSIBLE = BISECTION.subject_to(dict.fromkeys(range(10), 1), lower=12, name="too many")


@st.composite
def with_rows(draw):
    """Rows may be empty, repeated, one-hot or conflicts, fix a variable, or be huge or real."""
    model, rows = draw(models(most=7)), []
    for _ in range(draw(st.integers(1, 4))):
        scale = draw(st.sampled_from([1, 1, 1, 10**15 + 1, 0.125]))
        values = st.just(1) if draw(st.booleans()) else st.integers(-5, 5)
        weights = draw(st.dictionaries(st.integers(0, model.size - 1), values))
        low, span = draw(st.integers(-3, 3)), draw(st.sampled_from([0, 0, 1, 3]))
        bounds = draw(st.sampled_from([(low, low + span), (None, low + span), (low, None)]))
        rows.append(({i: a * scale for i, a in weights.items()}, *(b and b * scale for b in bounds)))
    return model, rows + rows[: draw(st.integers(0, 1))]


def excesses(rows, x):
    for weights, lower, upper in rows:
        activity = sum(Fraction(a) * x[i] for i, a in weights.items())
        yield max(
            0 if lower is None else Fraction(lower) - activity,
            0 if upper is None else activity - Fraction(upper),
            0,
        )


def brute_force(model, rows):
    """The feasible objectives, best first, and the least violation."""
    solutions = list(itertools.product((-1, 1) if model.kind == "ising" else (0, 1), repeat=model.size))
    violations = [sum(excesses(rows, x)) for x in solutions]
    allowed = [x for x, violation in zip(solutions, violations) if not violation]
    if model.kind == "maxcut":  # a cut and its complement count as one
        allowed = {tuple(bit ^ x[0] for bit in x) for x in allowed}
    feasible = [model.value(x) for x in allowed]
    return sorted(feasible, reverse=model.sense == "max"), min(violations)


def check_report(result, model, rows):
    x = result.solution.tolist()
    assert result.objective == model.value(x) and result.feasible == (not any(excesses(rows, x)))
    assert result.violations == {
        f"c{n}": pytest.approx(float(e)) for n, e in enumerate(excesses(rows, x)) if e
    }


@pytest.mark.slow
@settings(max_examples=300)
@given(with_rows())
def test_tiny_models_are_enumerated(case):
    model, rows = case
    result, (feasible, least) = solve(model.problem().subject_to(rows), top=3), brute_force(*case)
    check_report(result, model, rows)
    assert result.stop_reason == ("optimal" if feasible else "infeasible") and result.optimal == bool(
        feasible
    )
    assert sum(result.violations.values()) == pytest.approx(float(least))
    assert not feasible or [objective for objective, _ in result.top] == feasible[:3]


@pytest.mark.slow
@settings(max_examples=300)
@given(with_rows())
def test_the_search_finds_what_brute_force_finds(case):
    model, rows = case
    feasible, _ = brute_force(*case)
    with never_tiny():
        result = solve(model.problem().subject_to(rows), **SEARCH)
    check_report(result, model, rows)
    assert (result.objective if result.feasible else None) == (feasible[0] if feasible else None)


@pytest.mark.slow
@given(with_rows())
def test_a_bound_holds_with_rows_too(case):
    (model, rows), (feasible, _) = case, brute_force(*case)
    value = bound(model.problem().subject_to(rows), presolve=True).value
    assert all(value >= own if model.sense == "max" else value <= own for own in feasible)


def test_each_way_to_state_a_row_means_the_same():
    problem, weights = Problem.qubo({"a": -1, "b": -2, "c": -4}), {"a": 1, "b": 2, "c": 2}
    for constrained in (
        problem.subject_to(weights, upper=3),
        problem.subject_to((weights, None, 3)),
        problem.subject_to([{"coefficients": weights, "upper": 3}]),
        problem.subject_to(LinearConstraint([[1, 2, 2]], ub=3)),
    ):
        assert solve(pickle.loads(pickle.dumps(constrained))).objective == -5
        assert constrained.violations([1, 1, 1]) == {"c0": 2}
    assert solve(problem).objective == -7


def test_rounding_noise_breaks_no_row_but_a_whole_unit_does():
    problem = Problem.qubo({"a": -1, "b": -1})
    assert problem.subject_to({"a": 0.1, "b": 0.2}, upper=0.3).violations([1, 1]) == {}
    mixed = problem.subject_to(({"a": 0.5}, None, 1), ({"a": 10**20, "b": 1}, None, 10**20))
    assert mixed.violations([1, 1]) == {"c1": 1}


@pytest.mark.parametrize(
    ("rows", "keywords", "message"),
    [
        ({"z": 1}, {"upper": 1}, "variable 'z'"),
        ({"a": 1}, {}, "neither a lower nor an upper"),
        ({"a": float("nan")}, {"upper": 1}, "real numbers"),
        ([({"a": 1}, 0, 1, "twice")] * 2, {}, "named 'twice'"),
        (LinearConstraint([[1, 1]], 0, 1), {}, "2 columns"),
        ([1, 2], {"upper": 1}, "no row of coefficients"),
    ],
)
def test_a_senseless_row_is_refused(rows, keywords, message):
    with pytest.raises(InputError, match=message):
        Problem.qubo({"a": 1}).subject_to(rows, **keywords)


def test_an_assignment_reaches_the_hungarian_optimum():
    costs, eye = np.random.default_rng(0).integers(1, 100, (15, 15)), np.eye(15)
    once = LinearConstraint(np.vstack([np.repeat(eye, 15, axis=1), np.tile(eye, 15)]), 1, 1)
    result = solve(Problem.qubo(np.diag(costs.ravel())).subject_to(once), **SEARCH)
    assert result.feasible and result.objective == costs[linear_sum_assignment(costs)].sum()


def test_only_feasible_solutions_meet_a_target_or_are_listed():
    unconstrained = solve(random_graph(1, 60, 240), **SEARCH)
    assert BISECTION.violations(unconstrained.solution)
    result = solve(BISECTION, initial=unconstrained.solution, target=unconstrained.objective, top=4, **SEARCH)
    assert (
        result.stop_reason == "rounds" and result.history[-1][1] == result.objective < unconstrained.objective
    )
    assert [int(x.sum()) for _, x in result.top] == [20] * 4


def test_an_infeasible_problem_reports_its_least_violation():
    seen = []
    result = solve(IMPOSSIBLE, target=-(10**6), callback=seen.append, **SEARCH)
    assert (result.feasible, result.violations, result.history) == (False, {"too many": 2}, [])
    assert result.stop_reason == "infeasible" and not any(progress.feasible for progress in seen)
    assert "no feasible" in draw(result).legends[0].get_texts()[0].get_text()


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    for rounds in (1, 5, 40):
        resumed = solve(BISECTION, **SEARCH | {"rounds": rounds}, checkpoint=tmp_path / "state")
    unbroken = solve(BISECTION, **SEARCH | {"rounds": 40}, threads=1)
    assert (resumed.assignment, resumed.moves) == (unbroken.assignment, unbroken.moves)
    with pytest.raises(InputError, match="another problem"):
        solve(IMPOSSIBLE, checkpoint=tmp_path / "state")


def test_sample_cqm_matches_the_exact_solver():
    x, s, n = dimod.Binary("x"), dimod.Spin("s"), dimod.Integer("n", lower_bound=-2, upper_bound=7)
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(n * n - 9.5 * n + 3 * n * s - 4 * x + 1)
    cqm.add_constraint(n + 2 * x - s <= 6, label="room")
    found = DDTSSampler().sample_cqm(cqm, time_limit=5).first
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    assert found.is_feasible and (found.energy, found.sample) == (exact.energy, exact.sample)
    assert solve(cqm).objective == exact.energy


@pytest.mark.slow
def test_the_commands_respect_feasibility(tmp_path):
    text = "Minimize\n a + b\nSubject To\n big: a + b >= 3\nBinary\n a b\nEnd\n"
    (tmp_path / "m.lp").write_text(text)
    done = cli("run", "m.lp", "--json", cwd=tmp_path)
    assert done.returncode == 3 and json.loads(done.stdout)["violations"] == {"big": 1}
    assert "NOT feasible" in cli("run", "m.lp", cwd=tmp_path).stdout
    done = cli("evaluate", "m.lp", "01", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (3, "1\n") and "big by 2" in done.stderr
    assert json.loads(cli("info", "m.lp", "--json", cwd=tmp_path).stdout)["constraints"] == 1
    table = cli("bench", "m.lp", "--seeds", 1, cwd=tmp_path).stdout
    assert table.split()[-7:] == ["-", "-", "-", "0", "-", "0", "0"]
