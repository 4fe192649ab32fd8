"""Max-Bisection and Max-k-Cut."""

import itertools
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, Problem, bound, load, solve
from ..helpers import SEEDS, cli, random_edges

SEARCH = {"rounds": 12, "starts": 64, "seed": 1, "device": "cpu"}
RING = [(f"v{v}", f"v{(v + 1) % 9}") for v in range(9)]


@settings(max_examples=60)
@given(
    SEEDS,
    st.integers(2, 6),
    st.integers(2, 4),
    st.booleans(),
    st.sampled_from([1, 0.1, Fraction(1, 3), 10**18]),
)
def test_the_best_partition_is_that_of_brute_force(seed, size, parts, balanced, unit):
    _, *columns = random_edges(seed, size, size * size, 5)
    edges = [(u, v, w * unit) for u, v, w in zip(*(own.tolist() for own in columns))]
    sense, better = ("max", max) if seed % 2 else ("min", min)
    problem = Problem.maxcut(edges, sense=sense, offset=2, parts=parts, balanced=balanced)

    def cut(own):
        total = 2 + sum(Fraction(w) for u, v, w in edges if own[u] != own[v])
        return total if isinstance(unit, int) else float(total)

    def is_allowed(own):
        return not balanced or np.ptp(np.bincount(own, minlength=parts)) <= 1

    everything, result = list(itertools.product(range(parts), repeat=size)), solve(problem, **SEARCH)
    assert (
        result.objective
        == cut(result.solution)
        == pytest.approx(better(map(cut, filter(is_allowed, everything))))
    )
    assert result.feasible and is_allowed(result.solution)
    own = everything[seed % len(everything)]
    assert problem.evaluate(own) == cut(own) and bool(problem.violations(own)) != is_allowed(own)


def test_parts_keep_their_labels_through_pickles_warm_starts_lists_and_checkpoints(tmp_path):
    problem = pickle.loads(pickle.dumps(Problem.maxcut(RING, parts=3, balanced=True)))
    assert (problem.kind, problem.variables, problem.offset) == ("maxcut", 9, 0)
    start = {f"v{v}": v // 3 for v in range(9)}
    solve(problem, initial=start, checkpoint=tmp_path / "state", **SEARCH | {"rounds": 2})
    result = solve(problem, checkpoint=tmp_path / "state", top=2, **SEARCH)
    assert all(result.assignment[u] != result.assignment[v] for u, v in RING) and bound(problem).value >= 9
    assert len(result.top) == 2 and all(problem.evaluate(own) == cut for cut, own in result.top)


def test_a_partition_does_not_claim_the_record_of_the_plain_cut():
    assert [load("G11", **own).best_known for own in ({}, {"balanced": True}, {"parts": 3})] == [
        564,
        None,
        None,
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Problem.maxcut(RING, parts=1), "number of parts"),
        (lambda: Problem.maxcut(RING, parts=2.5), "number of parts"),
        (lambda: load("p3000.1", balanced=True), "only a graph"),
        (lambda: Problem.maxcut(RING, parts=3).evaluate([3] * 9), "from 0 to 2"),
        (lambda: Problem.maxcut(RING, parts=3).subject_to({"v0": 1}, upper=1), "no further constraints"),
    ],
)
def test_a_senseless_partition_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.slow
def test_the_commands_solve_and_check_both(tmp_path):
    (tmp_path / "star").write_text("7 6\n" + "".join(f"1 {v} 1\n" for v in range(2, 8)))
    for flags, best in ((["--balanced"], 4), (["--parts", 3], 6), (["--parts", 3, "--balanced"], 5)):
        done = cli("run", "star", *flags, "--rounds", 9, "--json", "-o", "result", cwd=tmp_path)
        assert (json.loads(done.stdout)["objective"], len(json.loads(done.stdout)["solution"])) == (best, 7)
        assert cli("evaluate", "star", "result", *flags, cwd=tmp_path).stdout == f"{best}\n"
    done = cli("evaluate", "star", "0111111", "--balanced", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (3, "6\n") and "balance by 2" in done.stderr
    assert cli("evaluate", "star", "0012120", "--parts", 3, cwd=tmp_path).stdout == "4\n"
    assert "from 0 to 2" in cli("evaluate", "star", "0 0 1 2 1 2 3", "--parts", 3, cwd=tmp_path).stderr
