import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from gpu_ddts import Problem, bound, solve
from gpu_ddts.subsolvers.cycles.solver import OddCycles
from gpu_ddts.subsolvers.relaxation import certificate, tighten
from ...helpers import INTEGERS, REALS, models, random_edges, random_graph


@settings(max_examples=300)
@given(st.one_of(models(INTEGERS), models(REALS)), st.sampled_from([1, 2, 500]), st.booleans(), st.booleans())
def test_no_bound_is_on_the_wrong_side_of_the_optimum(model, iterations, presolve, cycles):
    value = bound(model.problem(), iterations=iterations, presolve=presolve, cycles=cycles).value
    optimum = model.ranked()[0]
    optimum = float(optimum) if presolve else optimum  # an attained bound is rounded like the objective
    assert value >= optimum if model.sense == "max" else value <= optimum


@pytest.mark.parametrize(("name", "relaxation"), [("G1", 12083.19), ("G11", 629.16), ("G14", 3191.56)])
def test_published_values_of_the_relaxation(name, relaxation):
    found = bound(name, cycles=False)
    assert found.converged and relaxation <= found.value <= relaxation * 1.0002
    assert bound(name, iterations=1, cycles=False).value >= relaxation


def test_the_five_cycle_has_its_textbook_value():
    assert bound(Problem.maxcut(networkx.cycle_graph(5)), cycles=False).value == pytest.approx(
        (25 + 5 * 5**0.5) / 8, rel=1e-4
    )


def test_a_wrong_eigenvalue_estimate_cannot_make_the_bound_wrong(monkeypatch):
    monkeypatch.setattr(tighten, "lowest_eigenvalue", lambda *_: 1.0)
    assert bound("G14", iterations=2, cycles=False).value >= 3191.56


@pytest.mark.parametrize("edges", [1200, 30_000])
def test_the_factorisation_tells_definite_from_indefinite(edges):
    _, tails, heads, weights = random_edges(0, 700, edges, 5)
    matrix = sparse.csr_array((weights / 1, (tails, heads)), (700, 700))
    lowest, go = np.linalg.eigvalsh((matrix + matrix.T).toarray())[0], np.zeros(1, np.uint8)
    for margin in (1e-6, -1e-6):
        shifted = sparse.csr_array(matrix + matrix.T + (margin - lowest) * sparse.eye_array(700))
        assert certificate.factorises(shifted, go) == (margin > 0)


def test_a_problem_too_large_to_factorise_gets_a_loose_but_valid_bound(monkeypatch):
    monkeypatch.setattr(certificate, "MAX_DENSE", 10)
    found = bound("G14", cycles=False)
    assert not found.converged and found.value == pytest.approx(4694)


def test_a_run_stops_as_optimal_when_the_gap_closes():
    result = solve(Problem.maxcut(networkx.complete_graph(40)), bound=True, time_limit=100)
    assert (result.objective, result.bound, result.optimal, result.stop_reason) == (400, 400, True, "optimal")


def test_a_run_reports_a_bound_that_presolve_has_tightened(monkeypatch):
    monkeypatch.setattr(OddCycles, "suits", lambda *_: False)
    problem = random_graph(1, 300, 700)
    result = solve(problem, bound=True, rounds=10)
    assert result.objective < result.bound < bound(problem, cycles=False).value - 1 and not result.optimal
