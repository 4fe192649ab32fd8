"""What the formats allow, and what is refused. Each optimum is small enough to check by eye."""

import sys

import pytest

from gpu_ddts import InputError, solve
from gpu_ddts._problem import model_of

BINARY = "Binary\n a b\nEnd\n"
PICK = "Maximize\n 2 a + 3 b\nSubject To\n"
MPS = "NAME\nROWS\n N obj\n L room\nCOLUMNS\n a obj -2 room 1\n b obj -3 room 1\nRHS\n rhs room 2\n{}"
MPS += "BOUNDS\n BV bnd a\n BV bnd b\n{}ENDATA\n"
FIXED = """NAME          with blanks
ROWS
 N  my cost
 L  the room
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    item a    my cost             -2   the room             1
    item b    my cost             -3   the room             1
    MARKER    'MARKER'                 'INTEND'
RHS
              the room             1
BOUNDS
 UP           item a               1
 UP           item b               1
ENDATA
"""


def mps(before="", after=""):
    return MPS.format(before, after)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("max 2a+3b st a+b<=1 binary a b end", 3),
        ("MAXIMUM\n cost : 2 * a - - 3 b + 4\nsuch that\n a + b =< 1\n" + BINARY, 7),
        ("Subject To\n a + b <= 1\nMaximize\n 2 a + 3 b\n" + BINARY, 3),
        (PICK + " r: -1 <= a - 2 b <= 0\n" + BINARY, 5),
        (PICK + " r: 1 >= a + b >= 1\n" + BINARY, 3),
        (PICK + " r: 1 >= a + b\n s: b + 1 <= 1\n" + BINARY, 2),
        (PICK + " a + b <= 1\n - a <= -1\n empty: >= -1\n" + BINARY, 2),
        (PICK + " r: a + [ b ^ 2 ] <= 1\n" + BINARY, 3),
        (PICK + " i: b = 1 -> a <= 0\n" + BINARY, 3),
        (PICK + " b <= 0\n i: b = 0 -> a + b = 0\n" + BINARY, 0),
        (PICK + " r: a + b + 2 s >= 3\n t: a + b + 2 s <= 3\nBounds\n 1 <= s <= 2\n" + BINARY, 3),
        (PICK + " r: a + b + v <= 3\n fix: 2 v = 4\n" + BINARY, 3),
        (PICK + "Binary\n a b\nSOS\n S1:: a:0 b:1\nEnd\n\\ that is all", 3),
        ("Maximize\n n\nSubject To\n n - m <= 1\n 2 m - n <= 4\nGeneral\n n m\nEnd", 6),
        ("Minimize\n n\nSubject To\n 3 n >= -10\n n <= 9\nBounds\n n free\nGeneral\n n\nEnd", -3),
        (
            "Minimize\n n\nSubject To\n n >= -2\nBounds\n -inf <= n <= 1e30\nst\n n <= 1\nGen\n n\nEnd",
            -2,
        ),
        ("Maximize\n 2 n-1 + 3 3rd\nSubject To\n r: n-1 + 3rd <= 1\nBinary\n n-1 3rd\nEnd", 3),
        ("Maximize\nobj: 2 bin + 3 end\nSubject To\nr: bin + end <= 1\nBinaries\nbin\nend\nEnd", 3),
        ("Maximize\n 2 inf + 3 x[a-b,1]\nSubject To\n inf + x[a-b,1] <= 1\nBinary\n inf x[a-b,1]\nEnd", 3),
        ("Maximize\n  bin + 2 gen\nSubject To\nLazy Constraints 2\n  gen <= 0\nBinaries\n bin gen\nEnd", 1),
        (PICK + " b <= 2\nBinary a General b\nEnd", 8),
        ("Maximize\n 0.1 a + 0.2 b\n" + BINARY, 0.3),
        ("Maximize\n 1152921504606846977 a - 1152921504606846976\n" + BINARY, 1),
        (mps("RANGES\n rng room 0.5\n").replace(" L room", " L room\n G two").replace("-", ""), 5),
        (mps("RANGES\n rng room -1\n").replace(" L ", " E ").replace("obj -", "obj "), 2),
        (mps("RANGES\n room 5\n").replace(" L ", " G ").replace("rhs room 2", "room -4 obj 10"), -13),
        (mps(after="OBJSENSE\n    MAX\n"), 0),
        (mps(after="QUADOBJ\n a b 4\n"), -3),
        (mps(after="QMATRIX\n a b 1\n b a 1\n a a 1\n"), -3.5),
        (mps(after="QSECTION obj\n b b 2D0\n"), -4),
        (mps(after="SOS\n S1 SOS pick 1\n pick a 1\n pick b 2\n"), -3),
        (mps(after="INDICATORS\n IF room b 1\n").replace("rhs room 2", "rhs room 0"), -2),
        (mps().replace(" L room", "LAZYCONS\n L room").replace("room 2", "room 1"), -3),
        (FIXED, -3),
        ("max: +2 x1 +3 ~x2 ~x1 ;\n+1 x1 +1 ~x2 >= 1 ;", 3),
        ("* Obj. scale : -0.1\n* Obj. offset : -40\nmin: -15 x0 +25 x1;", 5.5),
        ("min: -3 x1 + 7 Constant ;\n- 1 x1 >= -2 ;", 4),
    ],
)
def test_it_is_understood(read, text, optimum):
    result = solve(read(text))
    assert (result.objective, result.optimal) == (optimum, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Maximze\n a\n" + BINARY, "line 1: .*'Maximze'"),
        (PICK + " a b <= 1\n" + BINARY, "line 4: .*'b'"),
        (PICK + " a + b <= 1\nBinry\n a b\nEnd", "line 6: .*'Binry'"),
        (PICK + " a <= 1\nBinary\n a\nGenral\n b\nEnd", "line 7: 'Genral'"),
        (PICK + " b <= 2\nGeneral\n a bin b\nEnd", "line 6: 'bin' may be a variable or a section"),
        (PICK + " r: a >= 2 b\n - a <= 1\n" + BINARY, "line 4: 'b' follows a right side"),
        (PICK + " r: a + [ a * b ] <= 1\n" + BINARY, "line 4: the constraint 'r' is quadratic"),
        (PICK + " r: a = 1 <-> b <= 0\n" + BINARY, "line 4: .*'<->'"),
        (PICK + " r: 1e999 a <= 1\n" + BINARY, "line 4: a coefficient is infinite"),
        (PICK + " r: a + s <= 1\n q: b - s <= 0\n" + BINARY, "line 4: the variable 's' is continuous"),
        (PICK + " a - b <= 1\nGeneral\n a b\nEnd", "line 2: the variable 'a' is unbounded"),
        (PICK + "Binary\n a b\nSOS\n s: S2:: a:1 b:2\nEnd", "line 7: .*'S2'"),
        (PICK + "Binary\n a b\nSOS\n s: S1:: a:1 c:2\nEnd", "line 7: .*'c'"),
        (PICK + "Bounds\n a <= 2\nBinary\n b\nGeneral\n a\nSOS\n S1:: a:1 b:2\nEnd", "'a' is in an SOS1 set"),
        (PICK + "Semi-Continuous\n a\n" + BINARY, "line 4: .*'Semi-Continuous'"),
        (PICK + BINARY + "Bounds\n a = 0\n", "line 7: .*'Bounds'"),
        (PICK + "Minimize\n a\n" + BINARY, "line 4: 'Minimize' begins a second objective"),
        ("Minimize\n [ a * b ]\n" + BINARY, "line 3: expected products"),
        ("Minimize\n [ a ^ 3 ] / 2\n" + BINARY, "line 2: .*'3'"),
        (mps(after="PWLOBJ\n a 0 0\n"), "line 13: 'PWLOBJ' is no section"),
        (mps(after=" SC bnd a 4\n"), "line 13: the bound 'SC' is semi-continuous"),
        (mps(after=" UP bnd aa 0\n"), "line 13: 'aa' is not declared"),
        (mps(after=" UP bnd a 0\n UP bnd a 1\n"), "line 13: 'a' has another bound"),
        (mps(after="OBJSENSE\n BIGGEST\n"), "line 14: the sense 'BIGGEST'"),
        (mps(after="QMATRIX\n a b 1\n"), "line 14: .* not symmetric"),
        (mps(" rhs room 1\n"), "line 10: the row 'room' has a second value"),
        (mps().replace(" L room", " L room\n G room"), "line 5: two rows are named 'room'"),
        (mps().replace("-3", "-3,5"), "line 7: '-3,5' is not a number"),
        ("min: +1 x1 ;\n+1 x1 > 0 ;", "line 2: the relation '>'"),
        ("min: +1 x1\n+1 x1 >= 0 ;", "line 2: .*'>='"),
        ("* Obj. scale : half\nmin: +1 x1 ;", "line 1: 'half' is not a number"),
    ],
)
def test_it_is_refused_by_name_and_line(read, text, message):
    suffix = ".mps" if text.startswith("NAME") else ".opb" if ";" in text else ".lp"
    with pytest.raises(InputError, match=message):
        read(text, "model" + suffix)


def test_lp_solves_own_format_is_named(read):
    with pytest.raises(InputError, match="lp_solve"):
        read("/* a model */\nmax: 3x + 2y;\nc1: x + y <= 4;\nint x, y;\n", "model.lp")


def test_names_keep_their_blanks_and_rows_become_distinct(read):
    assert read(FIXED).violations({"item a": 1, "item b": 1}) == {"the room": 1}
    problem = read(PICK + " r: a <= 0\n r: b <= 0\n a + b <= 0\n" + BINARY)
    assert problem.violations([1, 1]) == {"r": 1, "r#2": 1, "c2": 2}


def test_no_library_is_needed(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "dimod", None)
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert read(PICK + BINARY).variables == read(mps()).variables == 2


# As 2838e8c gave them. Its checkpoints and journals find their problem by these.
@pytest.mark.parametrize(
    ("text", "digest"),
    [
        (
            "Maximize\n 0.1 a + 0.7 b + [ 0.4 a ^ 2 + 0.3 b * a - 0.1 a * b ] / 2 + 0.2\n"
            "Subject To\n b + 0 a + 0.1 b + 0.3 <= 1\n" + BINARY,
            "3e9b7feaf036",
        ),
        (
            "Minimize\n 0.1 n + [ 0.6 n ^ 2 + 1.4 n * a ] / 2\nSubject To\n n + 9000000 a >= 2\n"
            "Bounds\n -3 <= n <= 2147483647\nGeneral\n n\nBinary\n a\nEnd",
            "b4c73bf10eee",
        ),
        (
            mps("RANGES\n rng room 0.3\n", "QMATRIX\n a b 0.1\n b a 0.1\n a a 0.3\n").replace("-2", "-0.7"),
            "4f078f4269c0",
        ),
        (PICK + " a + 0.1 v <= 1.1\nBounds\n v = 3\n" + BINARY, "093dada024a3"),
        ("min: +2 x1 -3 ~x2 x1 +0.5 ~x1 ;\n+1 x2 +2 ~x1 +1 x2 >= 1 ;", "8edda7947213"),
    ],
)
def test_a_released_model_keeps_its_digest(read, text, digest):
    assert model_of(read(text)).digest[:12] == digest
