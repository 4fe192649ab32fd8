"""Files that were once misread or refused."""

import re

import pytest

from gpu_ddts import InputError, load, solve
from ...helpers import DATA, cli

CASES = DATA / "cases"
OPTIMA = {
    "sos1.lp": 7,
    "maximise.lp": 9,
    "pulp_sense.mps": 11,
    "one_line_sense.mps": 11,
    "column_called_name.mps": -9,
    "objname.mps": -5,
    "scaled.opb": 5.5,
    "big_m.lp": 0,
    "thirds.lp": 3,
    "decimal_row.lp": 50000,
    "wide_bounds.lp": 20,
    "bounded_by_rows.lp": 20,
    "range_slack.lp": 5,
    "pyomo_constant.lp": 5,
    "same_row_name.lp": 6,
    "no_objective.lp": 0,
    "infantry.lp": -3,
    "minus_bracket.lp": -3,
    "lazy.lp": 3,
}
SAVINGS = {
    "as it is": str.encode,
    "utf-16": lambda text: text.encode("utf-16"),
    "mark and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "capitals": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "not indented": lambda text: re.sub(r"(?m)^ +", "", text).encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_a_case_is_proven_however_it_is_saved_and_named(read, name, capfd):
    for saving, save in SAVINGS.items():
        for own_name in (name, "no suffix"):
            result = solve(read(save((CASES / name).read_text()), own_name))
            assert (result.objective, result.feasible, result.optimal) == (OPTIMA[name], True, True), saving
    assert capfd.readouterr() == ("", "")


def test_a_misspelt_row_is_refused_with_its_line():
    done = cli("run", CASES / "undeclared_row.mps")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "line 7: 'rom' is not declared" in done.stderr


def test_an_attribute_that_is_no_weight_is_named():
    problem = load(CASES / "other_attribute.edgelist")
    assert solve(problem).objective == 2 and "'cost'" in problem.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "label_p.csv").read_text(),
        "p q r s\n-2 5 0 0\n0 -3 0 0\n0 0 -1 0\n0 0 0 1\n",
        ",P,Q,R\np,-2,5,0\nq,0,-3,0\nr,0,0,-1\n",
        "name,A,B,C\nb,0,-3,0\na,-2,5,0\nc,0,0,-1\n",
        "a,,b,c\n-2,a,5,0\n0,b,-3,0\n0,c,0,-1\n",
        "a,b,c,\n-2,5,0,a\n0,-3,0,b\n0,0,-1,c\n",
    ],
)
def test_a_matrix_is_read_by_its_labels(read, text):
    result = solve(read(text, "matrix.csv", kind="qubo"))
    assert (result.objective, result.solution.tolist()[:3]) == (-4, [0, 1, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            ",a,b,d\na,-2,5,0\nb,0,-3,0\nc,0,0,-1\n",
            "matrix's header and first column differ in the label 'd'",
        ),
        (",a,b,c\na,n/a,5,0\nb,0,-3,0\nc,0,0,-1\n", "line 2: 'n/a' is not a number"),
        (",a,b,c\na,-2,5,0\nb,0,-3,0\nc,0,0,-1\ntotal,-2,2,-1\n", "4 rows for the 3 labels"),
    ],
)
def test_a_damaged_matrix_is_refused_as_one(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "matrix.csv", kind="qubo")
