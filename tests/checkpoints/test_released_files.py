"""Every file in tests/data was written by a released version. Never regenerate one."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema

from ..helpers import cli, random_edges

DATA = Path(__file__).parents[1] / "data"
# What the release that wrote each checkpoint found in it: its elites' objectives, and its counters.
STORED = json.loads((DATA / "1-checkpoints.json").read_text())


def problem_for(name):
    if name != "1-real.checkpoint":
        return load("G70" if name == "1-reduced.checkpoint" else "G14")
    pairs = {(i, j): w / 7 for i, j, w in zip(*(c.tolist() for c in random_edges(5, 300, 700, 50)[1:]))}
    used = sorted({end for pair in pairs for end in pair})
    pairs = {(used.index(i), used.index(j)): w for (i, j), w in pairs.items()}
    return Problem.qubo(pairs | {(i, i): (i % 9 - 4) / 3 for i in range(300)})


@pytest.mark.parametrize("name", STORED)
def test_a_checkpoint_of_version_1_migrates_whole_and_resumes(tmp_path, name):
    problem, copy = problem_for(name), shutil.copy(DATA / name, tmp_path)
    saved = schema.read(copy, model_of(problem))
    assert [problem.evaluate(bits) for bits in saved.elites] == STORED[name]["elites"]
    assert [saved.rounds, saved.moves, saved.sweeps] == STORED[name]["counters"]
    result = solve(problem, strategy=saved.strategy, rounds=saved.rounds + 3, checkpoint=copy)
    assert result.rounds == saved.rounds + 3 and result.history[: len(saved.history)] == saved.history
    assert result.moves > saved.moves and result.seed == saved.seed


def test_pickles_open():
    problem, result, bound = (
        pickle.loads((DATA / f"1-{name}.pickle").read_bytes()) for name in ("problem", "result", "bound")
    )
    assert solve(problem, initial=result.solution).objective == result.to_dict()["objective"] == -1
    assert result.assignment == {"a": 0, "b": 1} and bound.value <= -1
    assert b"core" not in pickle.dumps(problem).replace(b"numpy._core", b"")


def test_a_bench_journal_resumes(tmp_path):
    shutil.copy(DATA / "1-bench.csv.runs.json", tmp_path)
    done = cli("bench", "G11", "--seeds", 3, "--rounds", 3, "--csv", "1-bench.csv", cwd=tmp_path)
    assert done.returncode == 0 and "seed 3" in done.stderr and "seed 2" not in done.stderr
    headings = ((folder / "1-bench.csv").read_text().splitlines()[0] for folder in (tmp_path, DATA))
    assert next(headings).startswith(next(headings))
