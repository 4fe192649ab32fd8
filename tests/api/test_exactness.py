"""Every claim against exact rational arithmetic, on the numbers that doubles get wrong."""

import itertools
import math
import pickle
from contextlib import nullcontext
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import Problem, bound, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.core.control import Control
from gpu_ddts.dimod import DDTSSampler
from gpu_ddts.presolve.constraints.row_scaling import scaled_rows
from gpu_ddts.run.monitor import Monitor
from ..helpers import INTEGERS, REALS, all_sides, models, never_tiny

SEARCH = {"rounds": 3, "starts": 16, "seed": 1, "device": "cpu"}
LIMIT = 2**31
SMALL = st.integers(-9, 9).map(Fraction)
DECIMALS = st.builds(
    Fraction, st.integers(-(10**9), 10**9) | st.integers(-30, 30), st.sampled_from([10, 100, 10**8])
)
HUGE = st.builds(
    lambda near, own: near + own, st.sampled_from([2**60 - 9, -(2**60) + 9, 2**53, 10**13]), SMALL
)
NUMBERS = st.sampled_from([DECIMALS, HUGE, SMALL | DECIMALS, SMALL | HUGE, SMALL | DECIMALS | HUGE])


def written(number):
    with localcontext(prec=99):
        return f"{Decimal(number.numerator) / number.denominator:+f}"


def tolerance(weights, lower, upper):
    """The rule of docs/constraints.md."""

    def looks_rounded(own):
        return (own * 100).denominator > 1 and len(written(own).strip("+0").replace(".", "")) > 6

    magnitudes = [abs(own) for own in weights if own]
    if all(own is None or own.denominator == 1 for own in (*magnitudes, lower, upper)):
        return 0
    return min(
        [max([1, *filter(looks_rounded, magnitudes)]) / Fraction(10**6), *(own / 1000 for own in magnitudes)]
    )


class Case(NamedTuple):
    sign: int
    ranges: list  # of each variable. Those that `declared` leaves out are rows
    declared: list
    terms: dict
    rows: list

    def text(self):
        def sum_of(weights):
            return " ".join(f"{written(weight)} x{at}" for at, weight in enumerate(weights))

        size, lines = len(self.ranges), ["Maximize" if self.sign > 0 else "Minimize"]
        products = [
            f"{written(2 * w)} x{own[0]} * x{own[1]}" for own, w in self.terms.items() if len(own) == 2
        ]
        lines.append(sum_of(self.terms.get((at,), Fraction(0)) for at in range(size)))
        lines += [written(self.terms.get((), Fraction(0))), "+ [", *products, "] / 2", "Subject To"]
        for weights, lower, upper in self.rows:
            left = "" if lower is None or upper is None else f"{written(lower)} <= "
            lines.append(
                f"r: {left}{sum_of(weights)} "
                + (f">= {written(lower)}" if upper is None else f"<= {written(upper)}")
            )
        lines += [
            f"b: {own[0]} <= x{at} <= {own[-1]}" for at, own in enumerate(self.ranges) if self.declared[at]
        ]
        lines += [
            "Bounds",
            *(
                f"{wide[0]} <= x{at} <= {wide[-1]}"
                for at, own in enumerate(self.ranges)
                for wide in [self.declared[at] or own]
            ),
        ]
        return "\n".join([*lines, "General", *(f"x{at}" for at in range(size)), "End"])

    def value(self, x):
        return sum(weight * math.prod(x[at] for at in own) for own, weight in self.terms.items())

    def holds(self, x):
        for weights, lower, upper in self.rows:
            activity, allowed = sum(a * own for a, own in zip(weights, x)), tolerance(weights, lower, upper)
            if (lower is not None and lower - activity > allowed) or (
                upper is not None and activity - upper > allowed
            ):
                return False
        return all(value in own for value, own in zip(x, self.ranges))

    def ranked(self):
        return sorted(
            (self.value(x) for x in itertools.product(*self.ranges) if self.holds(x)), reverse=self.sign > 0
        )


@st.composite
def cases(draw):
    lows = draw(st.lists(st.sampled_from([0, 0, -2, 10**7, LIMIT - 3, -LIMIT]), min_size=1, max_size=4))
    ranges = [range(low, low + draw(st.integers(1, 4))) for low in lows]
    declared = [draw(st.sampled_from([None, None, (-LIMIT, LIMIT), ("-inf", "inf")])) for _ in lows]
    keys = [
        own
        for degree in range(3)
        for own in itertools.combinations_with_replacement(range(len(lows)), degree)
    ]
    terms, rows = draw(st.dictionaries(st.sampled_from(keys), draw(NUMBERS))), []
    for _ in range(draw(st.integers(0, 2))):
        numbers = draw(NUMBERS)
        weights = [draw(numbers) for _ in lows]
        middle = sum(weight * draw(st.sampled_from(own)) for weight, own in zip(weights, ranges))
        middle += draw(st.sampled_from([0, 0, 1, -1])) * Fraction(
            draw(st.sampled_from(["1", "0.01", "3e-6", "3e-8"]))
        )
        rows.append((weights, *draw(st.sampled_from([(middle, middle), (None, middle), (middle, None)]))))
    return Case(draw(st.sampled_from([1, -1])), ranges, declared, terms, rows)


def is_reported_as(reported, exact):
    return reported == (exact if isinstance(reported, int) else float(exact))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("exact") / "model.lp"
    return lambda text: path.write_text(text) and load(path)


@pytest.mark.slow
@pytest.mark.parametrize("path", [nullcontext, never_tiny], ids=["enumeration", "search"])
@settings(max_examples=200)
@given(cases())
def test_every_claim_of_a_run_holds(read, path, case):
    with path():
        result, ranked = solve(read(case.text()), top=5, bound=True, **SEARCH), case.ranked()
    x = result.solution.tolist()
    assert is_reported_as(result.objective, case.value(x)) and result.feasible == case.holds(x)
    assert not result.optimal or case.value(x) == ranked[0]
    assert result.stop_reason != "infeasible" or not ranked
    assert path is never_tiny or result.stop_reason == ("optimal" if ranked else "infeasible")
    if ranked:
        is_safe = result.bound is None or case.sign * (Fraction(result.bound) - ranked[0]) >= 0
        assert is_safe or (result.optimal and result.bound == result.objective)
    if result.feasible:
        listed = [tuple(values.tolist()) for _, values in result.top]
        assert [case.value(own) for own in listed] == ranked[:5] and all(map(case.holds, listed))
        assert len(set(listed)) == len(listed) and all(
            map(is_reported_as, (own for own, _ in result.top), ranked)
        )


@pytest.mark.slow
@settings(max_examples=200)
@given(cases(), st.booleans())
def test_a_bound_is_on_its_side(read, case, presolve):
    value = Fraction(bound(read(case.text()), presolve=presolve, iterations=30).value)
    assert all(case.sign * (value - own) >= 0 for own in case.ranked())


@pytest.mark.slow
@settings(max_examples=200)
@given(cases())
def test_the_searchs_rows_are_called_exact_only_if_they_are(read, case):
    case = case._replace(declared=[None] * len(case.ranges), terms={})
    model = model_of(read(case.text()))
    sides = all_sides(model.size)
    holds = [case.holds(values) for values in model.values(sides).tolist()]
    assert [not model.violations(bits) for bits in sides] == holds
    if model.rows and model.size:
        rows, is_exact = scaled_rows(model)
        assert not is_exact or (~rows.excess(sides).any(axis=1)).tolist() == holds


@pytest.mark.parametrize("path", [nullcontext, never_tiny], ids=["enumeration", "presolve"])
@settings(max_examples=150)
@given(models(INTEGERS | REALS | HUGE.map(int) | DECIMALS | st.fractions(-9, 9, max_denominator=30), most=5))
def test_python_numbers_of_any_mix_lose_no_digit(path, model):
    problem, best = pickle.loads(pickle.dumps(model.problem())), model.ranked()[0]
    with path():
        result = solve(problem, **SEARCH)
    found = model.value(result.solution.tolist())
    assert is_reported_as(result.objective, found) and (found == best or not result.optimal)
    assert result.optimal or path is never_tiny
    assert model_of(problem).sign * (Fraction(bound(problem, presolve=True).value) - best) >= 0


def test_the_bound_of_a_square_of_large_integers():
    x, y = (dimod.Integer(name, lower_bound=10**7, upper_bound=10**7 + 600) for name in "xy")
    model = 0.3 * x * x - 0.6 * x * y + 0.3 * y * y
    assert -1e3 < bound(model).value <= 0 and bound(model, presolve=True).value <= 0
    result = solve(model, bound=True, **SEARCH)
    assert result.bound <= result.objective == 0


def test_an_infeasible_solution_does_not_round_the_bound_its_way():
    problem = Problem.qubo({"a": Fraction(1, 3)}, sense="max").subject_to({"a": 1}, upper=0)
    monitor = Monitor(model_of(problem), Control(1), None)
    monitor.offer(np.ones(1, np.uint8))
    monitor.offer_bound(Fraction(1, 3))
    assert float(Fraction(1, 3)) < Fraction(1, 3) < monitor.bound


def test_equal_doubles_are_no_proof():
    """Every objective rounds to the offset."""
    problem = Problem.maxcut(np.ones((31, 31)) - np.eye(31), offset=Fraction(2**80 + 1, 2))
    result = solve(problem, bound=True, initial=[0] * 31, time_limit=60, seed=1)
    assert result.optimal and result.solution.sum() in (15, 16)


THIRDS, SINGLES = [0.33333333] * 3, np.float32([123.4, 76.6, 0.1]).tolist()


@pytest.mark.parametrize(
    ("weights", "total", "holds"),
    [
        (THIRDS, 1, True),
        ([333.33333] * 3, 1000, True),
        ([0.333333] * 3, 1, True),
        (SINGLES, 200.1, True),
        ([1, 1], 1.9999999, True),
        ([0.1, 10**13], 10000000000000.1, True),
        (THIRDS, 1.00001, False),
        ([0.5, 1e9, -1e9], 0.49999, False),
        ([0.5, 1e9 + 0.5, -1e9 - 0.5], 0.49999, False),
        ([1234567.89, 7654321.01], 8888888.91, False),
        ([1e-9, 1e-9], 1.99e-9, False),
        ([2**60, 1], 2**60, False),
    ],
)
def test_the_rule_of_feasibility(weights, total, holds):
    problem = Problem.qubo(dict.fromkeys(range(len(weights)), 1)).subject_to(
        (dict(enumerate(weights)), total, total)
    )
    assert (not problem.violations([1] * len(weights))) == holds


@pytest.mark.parametrize(
    "row",
    [
        ({0: 0.5, 1: -1e9}, None, 0),
        ({0: 1, 1: -(10**25)}, None, 0),
        ({0: 3, 2: 2, 1: -(2**60) - 1}, None, 2),
        ({0: -1 / 3, 1: 1e12 / 7}, 0, None),
    ],
)
def test_the_search_respects_what_a_big_m_switches_off(row):
    problem = Problem.qubo({0: -2, 1: 5} | dict.fromkeys(range(2, 30), -1)).subject_to(row)
    result = solve(problem, **SEARCH)
    assert (result.objective, result.feasible) == (-28, True)


def test_many_conflicts_among_heavy_variables_overflow_nothing():
    weights = {at: 2**44 + 3 * at for at in range(1, 1000)} | {0: 2**53 - 2**50}
    star = [({0: 1, at: 1}, None, 1) for at in range(1, 1000)]
    result = solve(Problem.qubo(weights, sense="max").subject_to(star), **SEARCH)
    assert result.feasible and result.objective == sum(weights.values()) - weights[0]


def test_a_fraction_whose_double_is_whole(read):
    text = "Minimize\n x\nSubject To\n 3436 x = 34360000000.000003\nGeneral\n x\nEnd"
    assert solve(read(text)).stop_reason == "infeasible"


def test_rows_that_leave_an_integer_no_value_prove_it(read):
    result = solve(
        read("Minimize\n x\nSubject To\n x + y <= 5\n x - y >= 6\nBounds\n x <= 1e9\nGeneral\n x y\nEnd")
    )
    assert (result.stop_reason, result.feasible) == ("infeasible", False)


def test_a_sample_has_values_for_its_slack_and_its_constants():
    a, b, slack, one = *dimod.Binaries("ab"), dimod.Real("slack", upper_bound=2), dimod.Real("one")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(7 * one - a - 2 * b)
    cqm.add_constraint(a + b + 2 * slack == 1.5)
    cqm.add_constraint(one == 1)
    found = DDTSSampler().sample_cqm(cqm).first
    assert found.is_feasible and (found.energy, found.sample) == (
        5,
        {"a": 0, "b": 1, "slack": 0.25, "one": 1},
    )
