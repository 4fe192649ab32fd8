"""Solutions as other tools write them. Each solver wrote its own file in tests/data/solutions."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from gpu_ddts import InputError, Problem, load
from gpu_ddts._errors import Doubt
from gpu_ddts.formats.solutions.reading import read_solution
from ...helpers import DATA, cli

FOLDER = DATA / "solutions"
OF_SOLVERS = sorted(path.name for path in FOLDER.iterdir() if path.suffix != ".lp")
PICK = DATA / "cases" / "pick.lp"
BEST = np.array([0, 1, 1])


@pytest.fixture
def values(tmp_path):
    """Return a function that gives the values in a file, and the doubts about them."""

    def write_and_read(content, problem):
        (tmp_path / "solution").write_bytes(content.encode() if isinstance(content, str) else content)
        notes = []
        found = read_solution(str(tmp_path / "solution"), problem._model, notes)
        return found.tolist(), [note for note in notes if isinstance(note, Doubt)]

    return write_and_read


def saved(writer, *arguments, **options):
    writer(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("name", OF_SOLVERS)
def test_the_optimum_that_a_solver_wrote(values, name):
    problem, text = load(FOLDER / "model.lp"), (FOLDER / name).read_text()
    solution, doubts = values(text, problem)
    assert (problem.evaluate(solution), problem.violations(solution), doubts) == (11, {}, [])
    forms = [text.encode("utf-16"), text.replace("\n", "\r\n")] + [text.upper()] * (name != "gurobi.json")
    assert [values(form, problem) for form in forms] == [(solution, [])] * len(forms)


@pytest.mark.parametrize(
    "content",
    [
        *(
            (DATA / "cases" / "pick.sol").read_text().replace(" ", gap)
            for gap in (" ", "\t", ",", ";", " = ")
        ),
        "=obj= 7\nc 0.9999999\na -0\nb 1e0\n",
        "name;value\nB;1,0\nC;1,0\n",
        "c a comment\no 7\ns OPTIMUM FOUND\nv -a b\nv c\n",
        pd.Series(BEST, list("abc")).to_csv(),
        json.dumps({"c": 1, "b": 1.0, "a": 0}),
        repr({"c": np.int8(1), "b": True, "a": 0}),
        saved(np.savetxt, BEST),
        saved(np.savetxt, BEST[None], delimiter=",", header="a,b,c"),
        saved(np.savetxt, BEST, "%.1f").replace(b".", b","),
        saved(np.save, BEST == 1),
        *(show(BEST.astype(dtype)) for show in (str, repr) for dtype in (np.int8, float, bool)),
        "011",
    ],
)
def test_a_solution_is_the_same_however_it_is_written(values, content):
    assert values(content, load(PICK)) == ([0, 1, 1], [])


def test_numbered_variables_and_spins(values):
    spins = Problem.ising(None, {(1, 2): 1, (2, 3): 1})
    for content in (
        "v 1 -2 3 0\n",
        "v 101\n",
        "3 1\n2 -1\n1 1\n",
        saved(np.savetxt, [1, -1, 1]),
        "1.0 0.0 1.0",
    ):
        assert values(content, spins) == ([1, -1, 1], [])
    with pytest.raises(InputError, match="no value for the spin 2"):
        values("v 1 3 0\n", spins)


def test_another_objective_in_the_file_is_a_doubt(values):
    solution, (doubt,) = values("objvar 8\nb 1\nc 1\n", load(PICK))
    assert solution == [0, 1, 1] and "objective 8, and this problem 7" in doubt


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("b 1\nd 1\n", "'d', which the problem lacks"),
        ("b 0.5\n", "'b' is '0.5', which is no whole number"),
        ("b 1\nb 0\n", "two values"),
        ("b 2\n", "must be 0 or 1"),
        ("b 1\nthe end\n", "line 2: 'the end' is no part"),
        ("# nothing\n", "no values"),
        ("0.0 1.0", "2 values"),
        ((FOLDER / "highs.sol").read_text().partition("c 1")[0], "truncated"),
        ((FOLDER / "cplex.sol").read_text()[:-60], "truncated"),
        (saved(np.save, np.eye(3)), "not one solution"),
    ],
)
def test_a_bad_solution_is_refused_with_its_cause(values, content, message):
    with pytest.raises(InputError, match=message):
        values(content, load(PICK))


@pytest.mark.slow
def test_the_commands_take_such_a_file():
    solution = DATA / "cases" / "pick.sol"
    assert cli("evaluate", PICK, solution).stdout == "7\n"
    assert json.loads(cli("run", PICK, "--initial", solution, "--json").stdout)["found_by"] == "initial"
