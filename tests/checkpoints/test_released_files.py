"""Every file in tests/data was written by a released version. Never regenerate one."""

import json
import pickle
import shutil

import pytest

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema
from ..helpers import DATA, cli, random_edges, random_graph

RELEASES = {"1": "f5aeb5a", "2": "2838e8c", "3": "03af47d"}  # by the number that their files begin with
# What the release that wrote each checkpoint found in it: its elites' objectives, and its counters.
STORED = {
    name: facts
    for own in RELEASES
    for name, facts in json.loads((DATA / f"{own}-checkpoints.json").read_text()).items()
}


def problem_for(name):
    kind = name[2:].removesuffix(".checkpoint")
    if kind == "rows":
        return random_graph(4, 40, 200).subject_to(dict.fromkeys(range(40), 1), lower=9, upper=9)
    if kind == "polynomial":
        terms = {(i % 90, i * 7 % 89, i * i % 83): i % 7 - 3 for i in range(400)}
        return Problem.from_polynomial(terms, "spin")
    if kind == "parts":
        _, *columns = random_edges(6, 40, 200)
        return Problem.maxcut(list(zip(*(column.tolist() for column in columns))), parts=3)
    if kind != "real":
        return load({"reduced": "G70", "penalties": DATA / "cases" / "knapsack.lp"}.get(kind, "G14"))
    pairs = {(i, j): w / 7 for i, j, w in zip(*(c.tolist() for c in random_edges(5, 300, 700, 50)[1:]))}
    used = sorted({end for pair in pairs for end in pair})
    pairs = {(used.index(i), used.index(j)): w for (i, j), w in pairs.items()}
    return Problem.qubo(pairs | {(i, i): (i % 9 - 4) / 3 for i in range(300)})


@pytest.mark.parametrize("name", STORED)
def test_a_checkpoint_opens_whole_and_resumes(tmp_path, name):
    problem, copy = problem_for(name), shutil.copy(DATA / name, tmp_path)
    model = model_of(problem)
    saved = schema.read(copy, model)
    assert [problem.evaluate(model.values(bits)) for bits in saved.elites] == STORED[name]["elites"]
    assert [saved.rounds, saved.moves, saved.sweeps] == STORED[name]["counters"]
    result = solve(problem, strategy=saved.strategy, rounds=saved.rounds + 3, checkpoint=copy)
    assert result.rounds == saved.rounds + 3 and result.history[: len(saved.history)] == saved.history
    assert result.moves > saved.moves and result.seed == saved.seed
    stored_best = problem.evaluate(model.values(saved.best))
    assert result.feasible and model.sign * result.objective >= model.sign * stored_best
    assert any("another revision" in warning for warning in result.warnings)


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_open(release):
    problem, result, bound = (
        pickle.loads((DATA / f"{release}-{name}.pickle").read_bytes())
        for name in ("problem", "result", "bound")
    )
    assert solve(problem, initial=result.solution).objective == result.to_dict()["objective"] == -1
    assert (
        result.assignment == ({"a": 0, "b": 1} if release == "1" else {"a": 1, "b": 0}) and bound.value <= -1
    )
    assert b"core" not in pickle.dumps(problem).replace(b"numpy._core", b"")


@pytest.mark.parametrize("release", ["2", "3"])
def test_a_result_opens_and_its_keys_are_still_written(release):
    path = DATA / f"{release}-result.json"
    stored = json.loads(path.read_text())
    assert cli("evaluate", "G11", path).stdout == f"{stored['objective']}\n"
    warm = json.loads(cli("run", "G11", "--initial", path, "--target", stored["objective"], "--json").stdout)
    assert warm["solution"] == stored["solution"] and warm.keys() >= stored.keys()


@pytest.mark.parametrize("release", RELEASES)
def test_a_bench_journal_resumes(tmp_path, release):
    table = f"{release}-bench.csv"
    shutil.copy(DATA / f"{table}.runs.json", tmp_path)
    done = cli("bench", "G11", "--seeds", 3, "--rounds", 3, "--csv", table, cwd=tmp_path)
    assert done.returncode == 0 and "seed 3" in done.stderr and "seed 2" not in done.stderr
    headings = ((folder / table).read_text().splitlines()[0] for folder in (tmp_path, DATA))
    assert next(headings).startswith(next(headings))
