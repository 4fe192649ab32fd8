"""Odd cycles within a run, and in `bound`."""

import numpy as np
import pytest
from scipy import sparse

from gpu_ddts import Problem, bound, load, solve, solve_many, verify
from gpu_ddts.instances.catalogue import entries
from gpu_ddts.run.rounds import Rounds
from gpu_ddts.subsolvers.cycles.attempt import Attempt
from gpu_ddts.subsolvers.cycles.solver import OddCycles
from scripts.generators.lattices import edges_of, lattice
from ...helpers import leaving_no_thread, presolved, random_graph

LONG = 120  # seconds, which only a run that fails takes
PROVEN = [entry for entry in entries().values() if entry.is_proven]


@pytest.mark.parametrize("threads", [1, None])
def test_a_signed_torus_is_proven_with_no_option(threads):
    with leaving_no_thread():
        result = solve("G32", threads=threads, seed=1, time_limit=LONG)
    assert (result.objective, result.optimal, result.stop_reason, result.bound) == (
        1410,
        True,
        "optimal",
        None,
    )


@pytest.mark.slow
@pytest.mark.parametrize("entry", PROVEN, ids=lambda entry: entry.name)
def test_each_value_that_the_catalogue_marks_as_proven_has_a_certificate(entry, tmp_path):
    solve(entry.name, seed=1, certificate=tmp_path / "proof", time_limit=LONG)
    verdict = verify(entry.name, tmp_path / "proof")
    assert verdict.optimal and verdict.bound == entry.best_known


@pytest.mark.parametrize(
    ("name", "optimum"), [("torus-30x30-gh-1", 71076405), ("cube-6-pm-1", 194), ("chimera-8-g-1", 38698082)]
)
def test_it_agrees_with_the_optima_that_another_program_has_proven(name, optimum):
    result = solve(lattice(name), prove=True, seed=1, time_limit=LONG)
    assert (result.objective, result.bound, result.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("kind", ["qubo", "ising"])
def test_real_weights_with_fields_are_proven_with_and_without_a_certificate(kind, sense, tmp_path):
    size, tails, heads, _ = edges_of("torus-40x40-pm-1")
    random = np.random.default_rng(0)
    couplings = sparse.coo_array((random.normal(size=len(tails)), (tails, heads)), (size, size))
    fields = random.normal(size=size)
    if kind == "ising":
        problem = Problem.ising(fields, couplings, sense=sense, offset=0.1)
    else:
        problem = Problem.qubo(couplings + sparse.diags_array(fields / 9), sense=sense, offset=0.1)
    unasked = solve(problem, seed=1, time_limit=LONG)
    certified = solve(problem, seed=2, time_limit=LONG, certificate=tmp_path / "proof")
    verdict = verify(problem, tmp_path / "proof")
    assert unasked.optimal and certified.optimal and verdict.optimal
    assert unasked.objective == certified.bound == verdict.bound == problem.evaluate(verdict.solution)


def test_a_batch_is_proven():
    results = solve_many(["G12", "G13", "G33"], time_limit=LONG)
    assert [(result.objective, result.optimal) for result in results] == [
        (556, True),
        (582, True),
        (1382, True),
    ]


def test_it_reports_each_better_bound_and_hands_its_cuts_to_the_search(monkeypatch):
    """The published method is far from the optimum of so large a lattice."""
    handed, bounds = [], []
    monkeypatch.setattr(Rounds, "hand_over", lambda _, bits: handed.append(bits))
    problem = lattice("torus-100x100-g-1")
    result = solve(
        problem, strategy="paper", prove=True, time_limit=LONG, callback=lambda at: bounds.append(at.bound)
    )
    assert (result.objective, result.optimal, result.found_by) == (641739320, True, "cycles")
    values = [problem.evaluate(bits) for bits in handed]
    assert len(values) > 1 and values == sorted(set(values))
    bounds = [value for value in bounds if value is not None]
    assert len(set(bounds)) > 2 and bounds == sorted(bounds, reverse=True)


def test_it_stands_aside_where_its_gap_does_not_close(monkeypatch):
    rounds = []
    advance = Attempt.advance
    monkeypatch.setattr(Attempt, "advance", lambda attempt: rounds.append(advance(attempt)))
    monkeypatch.setattr(Attempt, "seconds_until_due", lambda attempt: 0)
    assert not solve(random_graph(0, 600, 3000), seed=1, time_limit=2).optimal
    assert 8 <= len(rounds) < 40


@pytest.mark.parametrize(
    ("source", "options", "is_tried"),
    [
        ("G12", {}, True),
        ("G12", {"top": 2}, False),
        ("G12", {"rounds": 1}, False),
        ("G12", {"strategy": "paper"}, False),
        ("G12", {"time_limit": 0.001}, False),
        ("G12", {"rounds": 1, "bound": True}, True),
        ("G1", {}, False),
        ("G1", {"bound": True}, True),
    ],
)
def test_it_is_tried_only_where_it_can_pay_or_was_asked_for(source, options, is_tried):
    assert OddCycles().suits(presolved(load(source), **options)) == is_tried


def test_it_does_not_cut_short_the_proof_of_a_list():
    result = solve(lattice("grid-18x40-g-1"), top=3, prove=True, seed=1, time_limit=LONG)
    assert result.optimal and result.top_proven


def test_a_repeatable_run_gets_its_bound_and_keeps_its_solution():
    plain, bounded = (solve("G32", rounds=1, starts=2, seed=1, bound=asked) for asked in (False, True))
    assert (plain.solution == bounded.solution).all() and bounded.bound == 1410


def test_a_run_that_has_met_its_target_goes_on_with_its_bound():
    result = solve("G32", target=1300, bound=True, seed=1, time_limit=LONG)
    assert (result.stop_reason, result.bound) == ("target", 1410)


def test_under_rows_it_bounds_the_objective_and_offers_nothing():
    result = solve(load("G12", balanced=True), bound=True, rounds=2, seed=1, highs=False)
    assert result.feasible and result.bound == 556 and result.found_by != "cycles"


def test_bound_gives_the_better_of_both_relaxations():
    assert (bound("G32").value, bound("G32").converged) == (1410, True)
    assert 3064 < bound("G14").value < 3191.56 - 20  # the record, and the semidefinite relaxation
    assert bound("G43").value == bound("G43", cycles=False).value
