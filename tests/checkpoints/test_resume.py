import errno
import json
import os
import zipfile

import numpy as np
import pytest

from gpu_ddts import InputError, Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import engine, schema
from ..helpers import DATA, random_graph

pytestmark = pytest.mark.slow

SPARSE = random_graph(1, 300, 1500)
DENSE = Problem.qubo(np.random.default_rng(0).integers(-9, 10, (750, 750)))


def outcome(result):
    return result.solution.tolist(), result.rounds, result.moves, result.sweeps


@pytest.fixture
def path(tmp_path):
    solve(SPARSE, rounds=2, seed=1, starts=4, checkpoint=tmp_path / "state")
    return tmp_path / "state"


@pytest.mark.parametrize(
    ("problem", "strategy", "stops"),
    [
        (SPARSE, "auto", [1, 2, 9, 10, 30, 31, 170]),
        (SPARSE, "paper", [1, 3, 6]),
        (DENSE, "auto", [1, 4, 5, 25]),
    ],
)
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, problem, strategy, stops):
    for rounds in stops:
        resumed = solve(problem, strategy=strategy, starts=6, rounds=rounds, checkpoint=tmp_path / "state")
    assert outcome(resumed) == outcome(
        solve(problem, strategy=strategy, starts=6, rounds=rounds, seed=resumed.seed)
    )


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_so_does_one_that_was_stopped_in_the_middle_of_rounds(tmp_path, strategy):
    options = {"strategy": strategy, "starts": 64, "seed": 3}
    # On a busy machine the first limit could end in the set-up, and leave no search to resume.
    solve(SPARSE, rounds=1, checkpoint=tmp_path / "state", **options)
    for seconds in (0.02, 0.05, 0.03):
        rounds = solve(SPARSE, time_limit=seconds, checkpoint=tmp_path / "state", **options).rounds + 3
    resumed = solve(SPARSE, rounds=rounds, checkpoint=tmp_path / "state", **options)
    assert outcome(resumed) == outcome(solve(SPARSE, rounds=rounds, **options))


def test_a_damaged_checkpoint_is_refused_and_left_alone(path):
    whole = path.read_bytes()
    flipped = whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]
    for damaged in (b"", b"my thesis", whole[: len(whole) // 2], flipped):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            solve(SPARSE, rounds=3, checkpoint=path)
        assert path.read_bytes() == damaged


def test_another_problem_or_seed_is_refused(path):
    before = path.read_bytes()
    with pytest.raises(InputError, match="another problem"):
        solve(random_graph(2, 300, 1500), checkpoint=path)
    with pytest.raises(InputError, match="seed 1, not 2"):
        solve(SPARSE, seed=2, checkpoint=path)
    assert path.read_bytes() == before


def test_a_later_format_asks_for_an_upgrade(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": schema.FORMAT, "format_version": 99}))
    with pytest.raises(InputError, match="upgrade"):
        solve(SPARSE, checkpoint=path)


def test_a_full_disk_costs_neither_the_checkpoint_nor_the_run(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    result = solve(SPARSE, rounds=9, checkpoint=path)
    assert result.rounds == 9 and "No space left" in result.warnings[0]
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_another_revision_goes_on_from_the_portable_part_and_says_so(tmp_path, monkeypatch, strategy):
    options = {"strategy": strategy, "checkpoint": tmp_path / "state"}
    first = solve(SPARSE, rounds=12, starts=8, seed=1, **options)
    before = schema.read(tmp_path / "state", model_of(SPARSE))
    assert len(before.elites) > 1 and SPARSE.evaluate(before.elites[0]) == first.objective
    monkeypatch.setattr(engine, "REVISION", engine.REVISION + 1)
    second = solve(SPARSE, rounds=15, **options)
    assert "another revision" in second.warnings[0] and (second.rounds, second.seed) == (15, first.seed)
    assert second.history[: len(first.history)] == first.history and second.moves > first.moves
    assert solve(SPARSE, rounds=16, **options).warnings == []


def test_a_run_that_ends_before_it_searches_keeps_the_whole_checkpoint(path):
    solve(SPARSE, target=-(10**9), checkpoint=path)
    assert outcome(solve(SPARSE, rounds=9, checkpoint=path)) == outcome(
        solve(SPARSE, rounds=9, seed=1, starts=4)
    )


def test_a_round_that_outlasts_every_run_does_not_hold_them_up(tmp_path):
    options = {
        "strategy": "paper",
        "starts": 256,
        "seed": 1,
        "time_limit": 0.5,
        "checkpoint": tmp_path / "state",
    }
    first, second, third = (solve("G81", **options) for _ in range(3))
    assert [own.rounds for own in (first, second, third)] == [0, 1, 2] and "outlasts" in second.warnings[0]
    assert first.objective < third.objective and first.moves < second.moves < third.moves


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_a_resumed_run_searches_from_a_new_warm_start(tmp_path, strategy):
    problem, options = random_graph(2, 1500, 6000), {"strategy": strategy, "starts": 1, "seed": 1}
    good = solve(problem, seed=1, starts=64, rounds=40)
    worse = good.solution ^ (np.arange(problem.variables) < 5)
    solve(problem, rounds=1, checkpoint=tmp_path / "state", **options)
    result = solve(problem, rounds=4, initial=worse, checkpoint=tmp_path / "state", **options)
    assert problem.evaluate(worse) < good.objective <= result.objective


def test_the_same_warm_start_again_changes_nothing(tmp_path):
    options = {"initial": np.arange(SPARSE.variables) % 2, "starts": 6, "seed": 1}
    for rounds in (2, 9):
        resumed = solve(SPARSE, rounds=rounds, checkpoint=tmp_path / "state", **options)
    assert outcome(resumed) == outcome(solve(SPARSE, rounds=9, **options)) and not resumed.warnings


def test_a_checkpoint_is_in_the_bits_of_the_bounds_as_stated(tmp_path):
    problem = load(DATA / "cases" / "wide_bounds.lp")
    solve(problem, checkpoint=tmp_path / "state")
    best = schema.read(tmp_path / "state", model_of(problem)).best
    assert len(best) == 62 and model_of(problem).values(best).tolist() == [4, 0]
    assert solve(problem, checkpoint=tmp_path / "state").objective == 20
