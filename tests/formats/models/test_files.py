"""One model in each format: minimise n^2 - 5 n - 3 n x + 2, with 0 <= n <= 6 and n + 2 x <= 5."""

import pytest

from gpu_ddts import InputError, load, solve

LP = """Minimize
 obj: - 5 n + [ 2 n ^ 2 - 6 n * x ] / 2 + 2
Subject To
 room: n + 2 x <= 5
Bounds
 0 <= n <= 6
General
 n
Binary
 x
End
"""
MPS = """NAME small
ROWS
 N obj
 L room
COLUMNS
 m 'MARKER' 'INTORG'
 n obj -5 room 1
 x room 2
 m 'MARKER' 'INTEND'
RHS
 rhs room 5 obj -2
BOUNDS
 UP b n 6
 BV b x
QUADOBJ
 n n 2
 n x -3
ENDATA
"""
QPLIB = "\n".join(
    "small|QIL|minimize|2|1|2|1 1 2|2 1 -6|0|1|1 -5|2|2|1 1 1|1 2 2|1.79769313486232E+308"  # noqa: SIM905
    "|-1.79769313486232E+308|0|5|0|0|0|1|1|1 6".split("|")
)
OPB = "* #variable= 3 #constraint= 2\nmin: -3 x1 x2 +2 ~x3 -1 x1 ;\n"
OPB += "1 x1 +1 x2 +1 x3 <= 2 ;\n+1 ~x2 +1 x1 >= 1 ;\n"


@pytest.fixture
def read(tmp_path):
    def write_and_load(text):
        (tmp_path / "model").write_text(text)
        return load(tmp_path / "model")

    return write_and_load


@pytest.mark.parametrize("text", [LP, MPS, QPLIB], ids=["lp", "mps", "qplib"])
def test_integers_are_reported_as_integers(read, text):
    problem = read(text)
    result = solve(problem)
    assert (result.objective, result.solution.tolist(), result.optimal) == (-13, [3, 1], True)
    assert problem.evaluate([6, 1]) == -10 and list(problem.violations([6, 1]).values()) == [3]
    with pytest.raises(InputError, match="within its variable's bounds"):
        problem.evaluate([7, 0])


def test_opb_with_negated_literals(read):
    assert solve(read(OPB)).assignment == {"x1": 1, "x2": 1, "x3": 0} and solve(read(OPB)).objective == -2


def test_a_binary_variable_that_its_bounds_fix_stays_fixed(read):
    text = "Minimize\n a + b\nSubject To\nBounds\n a = 1\nBinary\n a b\nEnd\n"
    assert solve(read(text)).assignment == {"a": 1, "b": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LP.replace("General\n n\n", ""), "'n' is continuous"),
        (LP.replace(" 0 <= n <= 6\n", "").replace("<= 5", ">= 5"), "'n' is unbounded"),
        (LP.replace("2 x <=", "[ n * x ] <="), "'room' is quadratic"),
        (MPS.replace("ENDATA", "QCMATRIX room\n n x 1\nENDATA"), "'room' is quadratic"),
        (MPS.replace("ENDATA\n", ""), "truncated"),
        (QPLIB.replace("QIL", "QIQ"), "quadratic constraints"),
        (QPLIB.replace("QIL", "QCL"), "1 is continuous"),
        (OPB.replace("1 x1 +1 x2", "1 x1 x2"), "'c0' is quadratic"),
        (OPB[:-3], "truncated"),
    ],
    ids=range(9),
)
def test_what_is_not_solved_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
