"""CNF, WCNF, tables of terms, and products in OPB."""

import csv
import json
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, load, solve
from ...helpers import cli
from ...polynomials import assignments, broken, formulas, value_of

CLAUSES = [(1, [1, -2, 3]), (1, [-1, 2]), (1, [2, 3, -4, 1]), (1, [4, -4, 1])]
CNF = "p cnf 4 4\n1 -2 3 0\n-1 2 0\n2 3 -4 1 0\n4 -4 1 0\n"
TABLE = {(0,): 1, (0, 1): -2, (2, 0, 1): 0.5, (): 3}


@pytest.mark.parametrize(
    "text",
    [
        CNF,
        "c a comment\r\nc\r\n" + CNF.replace("\n", "\r\n").replace("p cnf 4 ", "p  cnf\t4  "),
        "p cnf 4 4\n1 -2\n3 0 -1 2 0\nc between\n2 3 -4 +1 1 0 4 -4 1\n 0",
        CNF + "%\n0\n\n",
        "p wcnf 4 4\n1 1 -2 3 0\n1 -1 2 0\n1 2 3 -4 1 0\n1 4 -4 1 0\n",
        "c new form\n1 1 -2 3 0\nh 1 -1 0\n1 -1 2 0\n0 4 0\n1 2 3 -4 1 0\n",
    ],
)
def test_the_objective_is_the_weight_of_broken_clauses(read, text):
    problem = read(text)
    assert (list(problem.labels), problem.sense, problem.kind) == ([1, 2, 3, 4], "min", "qubo")
    for each in assignments(problem.labels, "binary"):
        assert (problem.evaluate(each), problem.violations(each)) == (len(broken(CLAUSES, each)), {})


def test_a_broken_hard_clause_is_named_by_its_number(read):
    problem = read("p wcnf 3 3 10\n2 1 2 3 0\n10 -1 2 0\n11 3 0\n")
    assert (
        problem.violations([1, 0, 0]) == {"clause 2": 1, "clause 3": 1} and problem.evaluate([0, 0, 0]) == 2
    )


@pytest.mark.parametrize(
    "text",
    [
        repr(TABLE),
        json.dumps({str(key): str(value) for key, value in TABLE.items()}),
        json.dumps({str(list(key)): value for key, value in TABLE.items()}, indent=2),
        "# fields, then couplings\n([{0: 1}, {}], [{(0, 1): -1, (0, 1): -1}], [{(2, 0, 1): 5e-1, (): 3}])",
    ],
)
@pytest.mark.parametrize(("kind", "vartype"), [("ising", "spin"), ("qubo", "binary")])
def test_a_table_of_terms_is_read_as_the_flag_says(read, text, kind, vartype):
    problem = read(text, kind=kind)
    assert all(problem.evaluate(each) == value_of(TABLE, each) for each in assignments(range(3), vartype))
    with pytest.raises(InputError, match="--kind ising or --kind qubo"):
        read(text)


@settings(max_examples=40)
@given(formula=formulas(), weights=st.lists(st.integers(-99, 99), min_size=26, max_size=26))
def test_clauses_with_decimal_and_negative_weights(tmp_path_factory, formula, weights):
    clauses = [(Fraction(weight, 10), literals) for weight, (_, literals) in zip(weights, formula[1])]
    lines = [" ".join(map(str, [float(weight), *literals, 0])) for weight, literals in clauses]
    path = tmp_path_factory.getbasetemp() / "decimals.wcnf"
    path.write_text("\n".join([f"p wcnf {formula[0]} {len(lines)}", *lines]))
    problem = load(path)
    values = [
        sum(weight for weight, literals in clauses if all(each[abs(at)] != (at > 0) for at in literals))
        for each in assignments(problem.labels, "binary")
    ]
    result = solve(problem)
    assert (result.objective, result.optimal) == (float(min(values)), True)


def test_a_table_is_never_run(read, tmp_path):
    with pytest.raises(InputError, match="more than labels and numbers"):
        read(f"{{(0, 1, 2): open({str(tmp_path / 'made')!r}, 'w').write('1')}}", kind="ising")
    assert not (tmp_path / "made").exists()


@settings(max_examples=40)
@given(formula=formulas(), weights=st.lists(st.integers(-99, 99), min_size=26, max_size=26))
def test_products_in_an_opb_objective(tmp_path_factory, formula, weights):
    terms = [(Fraction(weight, 10), own) for weight, (_, own) in zip(weights, formula[1]) if own]
    written = (
        f"{float(weight):+} " + " ".join(f"{'~' * (at < 0)}x{abs(at)}" for at in own) for weight, own in terms
    )
    path = tmp_path_factory.getbasetemp() / "products.opb"
    path.write_text(f"* Obj. scale: 2\n* Obj. offset: 1\nmin: {' '.join(written)} ;\n+1 x1 +1 ~x2 >= 1 ;\n")
    problem = load(path)
    for each in assignments(problem.labels, "binary"):
        value = sum(
            weight * math.prod(each[f"x{abs(at)}"] == (at > 0) for at in own) for weight, own in terms
        )
        assert problem.evaluate(each) == float(2 * (value + 1))
        assert bool(problem.violations(each)) == (each["x1"] < each["x2"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CNF[:-3], "line 5: the file is truncated"),
        (CNF[:-9], "announces 4, and 3 follow"),
        (CNF + "1 0\n", "too many clauses"),
        (CNF.replace("-2", "-5"), "line 2: the literal -5 is beyond variable 4"),
        (CNF.replace("-2", "-" + "9" * 30), "line 2: the literal -9+ is beyond"),
        (CNF.replace("-1 2", "x1 2"), "line 3: expected a whole number, but found 'x1'"),
        (CNF.replace("-1 2", "1-2"), "line 3: expected a whole number"),
        (CNF.replace("4 4", "4"), "expected 'p cnf VARIABLES CLAUSES'"),
        (CNF.replace("cnf", "cnf+"), "'cnf\\+', which is not read"),
        (CNF.replace("4 4", "99999999999 4"), "more than the limit"),
        ("h 1 2 0\n1 1.5 0\n", "line 2: expected a whole number"),
        ("h 1 2 0\n1 1 0.0\n", "line 2: expected a whole number"),
        ("h 1 2 0\n3 1\n4 2 0\n", "line 2: expected the 0"),
        ("h 1 2 0\n3 1 h 2 0\n", "line 2: expected a literal"),
        ("{(0, 1, 2): 1, (0, 1", "damaged or truncated"),
        ('{"(0, 1, 2)": 1, "offset": 2}', "'offset' is no tuple"),
        ('{"(0, 1, 2)": "one"}', "no number"),
        ('{"(0, 1, 2)": "nan"}', "NaN"),
        ("J = {(0, 1, 2): 1, (1, 2, 3): -1}", "other text around a table"),
        ("[{(0, 1, 2): 1}, 7]", "7 stands outside"),
        ("min: +1 x1 ;\n+1 x1 x2 x3 >= 1 ;\n", "line 2.*must be linear"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, kind="qubo")


def test_clauses_with_no_sign_of_their_format_need_its_name(read):
    text = "3 1 2 0\n2 -1 -2 0\n4 -2 1 0\n1 2 -1 0\n"
    with pytest.raises(InputError, match="--format wcnf"):
        read(text)
    assert solve(read(text, format="wcnf")).objective == solve(read(text, "named.wcnf")).objective == 1


@pytest.mark.slow
def test_the_commands(tmp_path):
    (path := tmp_path / "formula.wcnf").write_text("h 1 2 0\n3 -1 -2 3 0\n2 -3 0\n1 1 0\n1 2 0\n")
    facts = json.loads(cli("info", path, "--json").stdout)
    assert [facts[name] for name in ("format", "degree", "higher_terms", "constraints")] == ["wcnf", 3, 1, 1]
    assert "degree 3 in bits" in cli("run", path, "-o", tmp_path / "result.json").stdout
    assert cli("evaluate", path, tmp_path / "result.json").stdout == "1\n"
    assert "clause 1" in cli("evaluate", path, "000").stderr
    cli("bench", path, "--seeds", 2, "--csv", table := tmp_path / "table.csv")
    assert [row["best"] for row in csv.DictReader(table.read_text().splitlines())] == ["1"]
