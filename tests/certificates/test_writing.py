"""A run's certificate, from Python and from the command line."""

import json
import os

import numpy as np
import pytest

from gpu_ddts import InputError, Problem, load, solve, verify
from gpu_ddts.run import certifying
from gpu_ddts.run.job import Job
from scripts.generators import families
from ..helpers import cli, random_graph

LONG = 120  # seconds, which only a run that fails takes


def test_the_commands_write_and_check_a_proof(tmp_path):
    ran = cli("run", "G12", "--certificate", "proof", "--time-limit", LONG, cwd=tmp_path)
    assert ran.returncode == 0 and "proven optimum  556" in ran.stdout
    checked = cli("verify", "G12", "proof", cwd=tmp_path)
    assert checked.returncode == 0 and "the solution is optimal" in checked.stdout
    facts = json.loads(cli("verify", "G12", "proof", "--json", cwd=tmp_path).stdout)
    assert (facts["format_version"], facts["optimal"], facts["bound"]) == (1, True, 556)
    assert load("G12").evaluate(facts["solution"]) == facts["objective"] == 556
    for arguments in (["G13", "proof"], ["G12", "proof", "--minimize"], ["G12", "missing"], ["G12", "."]):
        refused = cli("verify", *arguments, cwd=tmp_path)
        assert (refused.returncode, refused.stdout) == (1, "")
        assert refused.stderr.startswith("error: ") and refused.stderr.count("\n") == 1


def test_the_list_marks_the_proven_values():
    marks = {line.split()[0]: line.split()[-1] for line in cli("list").stdout.splitlines()}
    assert (marks["name"], marks["G81"], marks["G70"], marks["K2000"]) == ("proven", "yes", "no", "no")


@pytest.mark.parametrize(
    "ending", [{"time_limit": 0.5}, {"time_limit": 1e-6}, {"rounds": 2}, {"patience": 0.2}]
)
def test_without_a_proof_of_the_optimum_it_has_the_bound_of_the_result(ending, tmp_path):
    problem = random_graph(0, 300, 1500)
    result = solve(problem, seed=1, certificate=tmp_path / "proof", **ending)
    verdict = verify(problem, tmp_path / "proof")
    assert not verdict.optimal and (verdict.bound, verdict.objective) == (result.bound, result.objective)
    assert result.bound < 700 or ending == {"time_limit": 1e-6}  # 750 edges or so are positive


@pytest.mark.parametrize("size", [0, 1, 2, 12, 24])
def test_a_problem_that_another_method_proves_first_still_gets_its_certificate(size, tmp_path):
    problem = Problem.qubo(np.random.default_rng(size).normal(size=(size, size)))
    result = solve(problem, certificate=tmp_path / "proof", time_limit=LONG)
    assert (result.stop_reason, result.warnings) == ("optimal", [])
    assert verify(problem, tmp_path / "proof").optimal


def test_a_warning_says_if_the_run_has_a_better_bound_than_its_certificate(tmp_path):
    problem = random_graph(0, 90, 2000)
    result = solve(problem, bound=True, rounds=1, seed=1, certificate=tmp_path / "proof")
    verdict = verify(problem, tmp_path / "proof")
    assert result.bound < verdict.bound and f"proves only the bound {verdict.bound}" in result.warnings[0]


@pytest.mark.parametrize(
    ("generate", "reason"),
    [
        (families.rows, "constraints"),
        (families.parts, "more than two parts"),
        (families.polynomial, "degree 2"),
    ],
)
def test_a_problem_that_can_have_none_is_refused_before_the_search(generate, reason, tmp_path, monkeypatch):
    monkeypatch.delattr(Job, "take_short_path")
    problem = generate(np.random.default_rng(0), 60)
    with pytest.raises(InputError, match=f"no certificate can be written .*{reason}"):
        solve(problem, certificate=tmp_path / "proof")
    with pytest.raises(InputError, match=f"no certificate can be about .*{reason}"):
        verify(problem, tmp_path / "proof")
    assert not list(tmp_path.iterdir())


def test_a_problem_with_too_many_terms_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(certifying, "MAX_EDGES", 1000)
    with pytest.raises(InputError, match="more than 1,000 terms"):
        solve("G12", certificate=tmp_path / "proof")


def test_it_overwrites_neither_the_problem_nor_another_output(tmp_path):
    (path := tmp_path / "graph").write_text("3 2\n1 2 1\n2 3 1\n")
    with pytest.raises(InputError, match="the certificate would overwrite the problem"):
        solve(path, certificate=path)
    with pytest.raises(InputError, match="cannot write"):
        solve(path, certificate=tmp_path / "missing" / "proof")
    with pytest.raises(InputError, match="the path of a file, not True"):
        solve(path, certificate=True)
    refused = cli("run", path, "--certificate", "same", "--output", "same", cwd=tmp_path)
    assert refused.returncode == 1 and "--certificate would overwrite --output" in refused.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no device that is always full")
def test_a_full_disk_costs_the_certificate_but_not_the_result():
    ran = cli("run", "G12", "--certificate", "/dev/full", "--quiet", "--time-limit", LONG)
    assert (ran.returncode, ran.stdout) == (1, "556\n") and "cannot write the certificate" in ran.stderr
