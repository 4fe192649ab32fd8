"""Files that look like one thing and mean another. The right answers are by brute force."""

import json
import warnings
from unittest.mock import patch

import pytest

from gpu_ddts import DDTSError, InputError, InputWarning, load, solve
from gpu_ddts.cli.options import Reading
from ..helpers import DATA, cli

CASES = DATA / "cases"
ISING = {"kind": "ising"}
pytestmark = pytest.mark.filterwarnings("error::gpu_ddts.InputWarning")


@pytest.mark.parametrize(
    ("name", "options", "optimum", "note"),
    [
        ("glpk_constant.mps", {}, 110, "as GLPK does"),
        ("glpk_constant.lp", {}, 110, "applied the offset 100"),
        ("three_index.csv", ISING, -5, ""),
        ("four_columns.txt", {**ISING, "format": "terms"}, -5, ""),
        ("pauli_lines.txt", {}, -5, ""),
        ("frozenset_keys.txt", ISING, -3.5, ""),
        ("offset_comment.txt", ISING, 9, "applied the offset 10"),
        ("decimal_weight.wcnf", {}, 0.5, ""),
        ("negative_weight.wcnf", {}, -1, ""),
        ("numpy_repr.txt", {"kind": "qubo"}, -1, ""),
        ("unused_integer.qplib", {}, -4, "used nowhere"),
        ("counted_header.qubo", {"format": "mqlib"}, 24, "applied the scale 2"),
    ],
)
def test_a_case_is_proven_with_no_warning(name, options, optimum, note):
    problem = load(CASES / name, **options)
    result = solve(problem)
    assert (result.objective, result.optimal, result.warnings) == (optimum, True, [])
    assert note in " ".join(problem.notes)


@pytest.mark.parametrize(
    ("name", "options", "optimum", "remedy"),
    [
        ("ommx_square.mps", {}, 8, "double those entries"),
        ("counted_header.qubo", {}, -2.00002, "--format biqmac or --format mqlib"),
        ("no_header.cnf", {"format": "wcnf"}, 1, "p cnf VARIABLES CLAUSES"),
        ("three_index.csv", {"kind": "maxcut"}, 1, "ignored the column 'k'"),
    ],
)
def test_a_doubtful_case_says_how_to_settle_it(name, options, optimum, remedy):
    with pytest.warns(InputWarning, match=remedy) as given:
        result = solve(load(CASES / name, **options))
    assert result.objective == pytest.approx(optimum)
    assert result.warnings == [str(warning.message) for warning in given]
    assert {warning.filename for warning in given} == {__file__}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("four_columns.txt", ISING, "--format terms"),
        ("three_index.csv", {}, "--kind ising"),
        ("frozenset_keys.txt", {}, "--kind ising"),
        ("pick.nl", {}, "AMPL.*LP or MPS"),
        ("no_header.cnf", {}, "^(?!.*--format).*add the line 'p cnf"),
        ("pauli_lines.txt", {"kind": "qubo"}, "cannot be read as qubo"),
    ],
)
def test_a_refused_case_names_the_cause(name, options, message):
    with pytest.raises(InputError, match=message):
        load(CASES / name, **options)


def test_clauses_without_a_header_are_not_advised_to_be_weighted(read):
    text = (CASES / "no_header.cnf").read_text()
    with pytest.raises(InputError, match=r"^(?!.*--format).*add the line 'p cnf"):
        read(text)
    assert solve(read(f"p cnf 3 5\n{text}")).objective == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[{(0,1,2):1},0x" + "f" * 9000 + "]", "too many digits"),
        ("p cnf 1 1\n1 0\n%" + "\n" * 99_000 + "word", "line 3: .* found '%'"),
        ("{(0, 1): " + "[" * 10_000, "nested too deeply"),
        ('# note\n{"variable_domain": "spin"}', "begins with a comment"),
        ("ZZI 1\nIXZ 2\n", "'IXZ' has the letter X"),
        ("[('ZY', 1.0)]", "'ZY' has the letter Y"),
        ("ZZI 1\nZZ 2\n", "differ in length"),
        ("ZZI 1\nIZZ (2+1j)\n", "line 2: .* not a real number"),
        ("ZZI 1\nIZZ 2\nZIZ two\n", "line 3: expected a Pauli string and a number"),
        ("pauli,coeff\nZZI,(1.5)\nIZZ,2\nZIZ,1\n", "line 2: expected a Pauli string and a number"),
        ("ZZI 1\nIZZ 2\nZIZ", "line 3: expected a Pauli string and a number"),
        ("SparsePauliOp(['ZI', 'IZ'], coeffs=[1.+0.j, ..., 1.+0.j])", "shortened for display"),
        ("i,j,k,weight\n0,1,2,3\n1,2\n", "line 3: expected the 4 fields"),
        ("i,j,k,weight\n0,1,2,3\n1,2,-1,4\n", "line 3: '-1' is no index"),
        ("OPENQASM 3;\nqubit[2] q;\nrzz(0.5) q[0], q[1];\n", "OpenQASM"),
        ("var x binary;\nmaximize gain: 3 * x;\n", "AMPL or MathProg"),
        ("var 0..1: x;\nsolve maximize x;\n", "MiniZinc"),
        ("1.0 [Z0 Z1] +\n0.5 [Z1]\n", "OpenFermion"),
        ("Q = [1 -2; 0 3];\n", "MATLAB"),
        ("[[0 1]\n [1 0]]\n", "printed list or array"),
        ("| u | v | w |\n|---|---|---|\n| 1 | 2 | 3 |\n", "Markdown"),
        ("a: 1\nb: 2\n", "YAML"),
        ("2*x0*x1 - 3*x1\n", "formula"),
        ("a -> b\nb -> c\n", "arrows"),
        ("x0x1 -1.5\nx1x2 2\n", "may be or hold a weight"),
    ],
    ids=lambda value: value[:20],
)
def test_a_text_that_is_no_problem_is_refused_as_what_it_is(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, **ISING)


EDGES = "ann bo 2\nbo cy 3\ncy ann 4\ncy di 1\n"
# What gives a doubt, the words of that doubt, and what settles it.
DOUBTS = {
    "two spellings": (EDGES + "Ann di 1\n", "'Ann' and 'ann'", EDGES + "ann di 1\n"),
    "a column": ("u,v,w,year\n1,2,3,4\n2,3,4,5\n", "column 'year'", "u,v,w\n1,2,3\n2,3,4\n"),
    "nothing shared": ("a b 1\nc d 2\n", "no two terms share", {"format": "edgelist"}),
    "a title": ("offset 10\n" + EDGES, "may be data", "# offset 0\n" + EDGES),
    "a header": ("left right\nann bo\nbo cy\ncy ann\n", "may be a header", {"header": True}),
    "code": (EDGES + "k=1 di 1\n", "'k=1'", "source target weight\n" + EDGES + "k=1 di 1\n"),
    "a sense": ("# maximise\n# vartype=SPIN\n1 2 3\n2 3 1\n", "--maximize", {"sense": "max"}),
    "terms": ("0 1 2 5\n1 2 3 1\n2 3 0 1\n3 0 1 7\n", "--format terms", {"format": "matrix"}),
    "a tag": ("e 1 2\ne 2 3\ne 1 3\ne 3 4\n", "'e' is taken for a vertex", "1 2\n2 3\n1 3\n3 4\n"),
    "qubits": ("Z0 Z1 -1\nZ1 Z2 2\n", "Zs of qubits", {"kind": "ising"}),
    "a key": ('{"variable_domain": "spin", "variable_ids": [], "scale": 1, "offset": 0, "linear_terms": [],'
              ' "quadratic_terms": [], "cubic_terms": []}', "'cubic_terms'", None),
}  # fmt: skip


@pytest.mark.parametrize("name", DOUBTS)
def test_following_a_doubts_advice_settles_it(read, name):
    text, message, remedy = DOUBTS[name]
    with pytest.warns(InputWarning, match=message):
        read(text)
    if isinstance(remedy, dict):
        assert solve(read(text, **remedy)).warnings == []
    else:
        assert solve(read(remedy or text.replace(', "cubic_terms": []', ""))).warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "C++,C#,2\nC#,O'Caml,3\nO'Caml,C++,4\nGo (1.2),C#,1\n",
        "x[0] x[1] 2\nx[1] x[2] 3\nx[2] x[0] 4\nx[3] x[1] 1\n",
        "X Y 2\nY Z 3\nZ X 4\nI Y 1\n",
        "# constant degree 3, scale-free\nimport var 2\nvar set 3\nset import 4\nparam var 1\n",
        "GO:1 GO:2 2\nGO:2 GO:3 3\nGO:3 GO:1 4\nGO:4 GO:2 1\n",
    ],
)
def test_odd_names_are_still_names(read, text):
    assert solve(read(text)).objective == 8


def test_one_odd_name_does_not_hide_the_cause_of_a_refusal(read):
    with pytest.raises(InputError, match="line 4: 'many' is not a number"):
        read("Exported: today\nA*b,c,1\nc,d,2\nd,e,many\ne,c,1\nf,c,1\n")


# Each is 3 a - 2 b - 4 a b, or has the same least value, -3. Its comment takes the place of {}.
WITH_A_COMMENT = {
    "entries": ("# {}\n1 1 3\n2 2 -2\n1 2 -4\n1 2 0\n", {"kind": "qubo"}),
    "qbsolv": ("c {}\np qubo 0 2 2 1\n0 0 3\n1 1 -2\n0 1 -4\n", {}),
    "dict": ("# {}\n{{(0,): 3, (1,): -2, (0, 1, 2): -4}}", {"kind": "qubo"}),
    "real dict": ("// {}\n{{(0,): 2.5, (1,): -1.5, (0, 1, 2): -4}}", {"kind": "qubo"}),
    "rows": ("% {}\ni,j,k,w\n0,,,3\n1,,,-2\n0,1,2,-4\n", {"kind": "qubo"}),
    "pauli": ("ZZZ 1\n# {}\nIZZ 2\n", {}),
    "wcnf": ("c {}\np wcnf 3 2 9\n-3 1 2 3 0\n9 -1 0\n", {}),
    "lp": ("Minimize\n 3 a - 2 b - [ 8 a * b ] / 2\n\\ {}\nst\n a + b >= 1\nBinary\n a b\nEnd\n", {}),
    "integers": ("\\ {}\nMinimize\n -0.5 n\nBounds\n 2 <= n <= 6\nGeneral\n n\nEnd\n", {}),
    "mps": ("* {}\nROWS\n N c\nCOLUMNS\n n c -1\nBOUNDS\n UI B n 3\nENDATA\n", {}),
    "opb": ("* {}\nmin: 3 x1 -2 x2 -4 x1 x2 x3 ;\n1 x1 1 x2 >= 1 ;\n", {}),
}


@pytest.mark.parametrize("form", WITH_A_COMMENT)
@pytest.mark.parametrize(
    ("comment", "optimum"),
    [
        ("a remark", -3),
        ("offset: 10", 7),
        ("Scale = 0.1, OFFSET = 0.5", -0.25),
        ("constant term = -2e1", -23),
    ],
)
def test_a_declared_offset_and_scale_count_in_every_format(read, form, comment, optimum):
    text, options = WITH_A_COMMENT[form]
    result = solve(read(text.format(comment), **options))
    assert (result.objective, result.optimal) == (pytest.approx(optimum, abs=1e-15), True)


def test_a_constant_that_the_objective_has_is_not_added_again(read):
    with pytest.warns(InputWarning, match="the objective has it too"):
        assert solve(read("\\ offset: 5\nMinimize\n a + 5\nBinary\n a\nEnd\n")).objective == 5


def test_python_sats_top_may_be_below_a_soft_weight(read):
    with pytest.warns(InputWarning, match="mark the hard ones with h"):
        problem = read("p wcnf 2 4 1.75\n1.5 -1 0\n2.25 -2 0\n-3 1 0\n1.75 1 2 0\n")
    assert solve(problem).objective == -0.75


def test_a_first_term_whose_names_count_up_is_no_header(read):
    text = "x0 x1 x2 -1\nx1 x2 x3 1\nx0 x2 x3 2\n"
    with pytest.raises(InputError, match="--format terms"):
        read(text, **ISING)
    assert solve(read(text, format="terms", **ISING)).objective == -4


def test_json_after_a_comment_is_read(read):
    text = json.dumps({"(0, 1, 2)": -1, "(0,)": 0.5})
    assert [solve(read(f"{mark} terms\n{text}", **ISING)).objective for mark in ("#", "//")] == [-1.5] * 2


def saved_otherwise(text, has_fields):
    """Yield the same file with other separators, encodings, line ends and letter cases."""
    yield from (text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"))
    yield from (text.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", " \n"))
    yield from (text.upper(), text.lower())
    blanks = text.replace(",", " ")
    for separator in ("\t", "  ", *(";", ",", "|", ", ") * has_fields):
        yield blanks.replace(" ", separator)
    if has_fields:
        yield blanks.replace(" ", ";").replace(".", ",")
        yield "".join('"' + '","'.join(line.split()) + '"\n' for line in blanks.splitlines())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("three_index.csv", ISING),
        ("four_columns.txt", {**ISING, "format": "terms"}),
        ("pauli_lines.txt", {}),
        ("decimal_weight.wcnf", {}),
        ("negative_weight.wcnf", {}),
        ("glpk_constant.mps", {}),
        ("glpk_constant.lp", {}),
    ],
)
def test_a_case_is_the_same_however_it_is_saved(read, name, options):
    digest = load(CASES / name, **options)._model.digest
    for content in saved_otherwise((CASES / name).read_text(), name.endswith((".csv", ".txt"))):
        assert read(content, name, **options)._model.digest == digest, content


@pytest.mark.parametrize("name", ["frozenset_keys.txt", "numpy_repr.txt", "offset_comment.txt"])
def test_a_printed_dict_is_the_same_however_it_is_saved(read, name):
    text = (CASES / name).read_text()
    forms = text.encode("utf-16"), text.upper(), text.replace(", ", ",\r\n\t"), text.replace(" ", "")
    assert {read(form, **ISING)._model.digest for form in forms} == {read(text, **ISING)._model.digest}


def test_a_lack_of_memory_is_not_blamed_on_the_file():
    lacking = patch("gpu_ddts.formats.text.literals._Parser.value", side_effect=MemoryError)
    with lacking, pytest.raises(DDTSError, match="out of memory while reading it"):
        Reading(kind="ising").read(str(CASES / "frozenset_keys.txt"))


@pytest.mark.slow
def test_the_commands_give_each_doubt_once():
    path = CASES / "ommx_square.mps"
    with warnings.catch_warnings(action="ignore"):
        doubts = solve(path).warnings
    for command in ("run", "info"):
        assert json.loads(cli(command, path, "--json").stdout)["warnings"] == doubts
    for command in (["run", "-q"], ["bench", "--seeds", 2], ["bound"], ["evaluate", "1"]):
        done = cli(command[0], path, *command[1:])
        assert done.stderr.count("OMMX") == done.stderr.count(f"warning: {doubts[0]}") == 1
