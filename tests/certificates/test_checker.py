"""Whatever `verify` accepts is true, and whatever it refuses gets one message."""

import gzip
import random
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, Problem, solve, verify
from gpu_ddts._problem import model_of
from gpu_ddts._verify import _verdict
from scripts import check_certificate
from ..helpers import DATA, INTEGERS, REALS, Model, all_sides, cuts, models

PENTAGON = Problem.maxcut(networkx.cycle_graph(5))
PROOF = "gpu-ddts certificate 1\nvariables 5\nupper 4\nsolution 01010\ncycles 1\n1 1 -2 3 -4 5\nleaf\n"
NUMBER = re.compile(r"(?<![\w-])-?\d+")


def model_with(edges):
    return model_of(Problem.maxcut(list(zip(*(column.tolist() for column in edges[1:])))))


def accepted(model, text):
    """Return the verdict, or None if there is none."""
    try:
        return _verdict(model, text)
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 200
        return None


def is_true(verdict, optimum, sense="max"):
    """The optimum is exact, and an attained bound is rounded as an objective is."""
    if verdict.optimal:
        return verdict.bound == verdict.objective == type(verdict.bound)(optimum)
    return verdict.bound >= optimum if sense == "max" else verdict.bound <= optimum


def with_one_number_changed(text, chosen, change):
    found = list(NUMBER.finditer(text))
    place = found[chosen % len(found)]
    return f"{text[: place.start()]}{change(int(place[0]))}{text[place.end() :]}"


CHANGES = [lambda x: x + 1, lambda x: x - 1, lambda x: -x, lambda x: 2 * x, lambda x: x // 2, lambda x: 0]


@settings(max_examples=120)
@given(st.one_of(models(INTEGERS), models(REALS)), st.data())
def test_with_one_number_or_one_weight_changed_it_is_refused_or_true(stated, data):
    with tempfile.TemporaryDirectory() as folder:
        result = solve(stated.problem(), seed=1, certificate=Path(folder, "proof"))
        text = Path(folder, "proof").read_text()
    model, optimum = model_of(stated.problem()), stated.ranked()[0]
    verdict = accepted(model, text)
    assert verdict.optimal and verdict.objective == result.objective and is_true(verdict, optimum)
    for change in CHANGES:
        verdict = accepted(model, with_one_number_changed(text, data.draw(st.integers(0, 999)), change))
        assert verdict is None or is_true(verdict, optimum, stated.sense)
    for pair in stated.terms:
        terms = {**stated.terms, pair: data.draw(INTEGERS)}
        other = Model(stated.kind, stated.sense, stated.size, terms, stated.offset)
        verdict = accepted(model_of(other.problem()), text)
        assert verdict is None or is_true(verdict, other.ranked()[0], stated.sense)


def test_no_change_to_a_tree_proves_a_false_bound(branched):
    edges, text = branched
    model, optimum = model_with(edges), cuts(edges, all_sides(edges.size)).max()
    assert accepted(model, text).optimal
    false = text.replace(f"upper {optimum}", f"upper {optimum - 1}")
    draw = random.Random(0)
    lines = false.splitlines()
    forgeries = [
        with_one_number_changed(false, draw.randrange(10**6), draw.choice(CHANGES)) for _ in range(400)
    ]
    forgeries += [
        "\n".join(lines[:at] + lines[at + 1 :]) for at, line in enumerate(lines) if line[0].isalpha()
    ]
    for forged in forgeries:
        verdict = accepted(model, forged)
        assert verdict is None or verdict.bound >= optimum


def test_a_tree_for_one_weight_changed_is_refused_or_true(branched):
    edges, text = branched
    verdicts = []
    for edge in range(len(edges.weights)):
        for change in (-1, 1):
            other = edges._replace(weights=edges.weights.copy())
            other.weights[edge] += change
            verdicts.append(accepted(model_with(other), text))
            assert verdicts[-1] is None or is_true(verdicts[-1], cuts(other, all_sides(edges.size)).max())
    assert None in verdicts and any(verdicts)


WORDS = [
    "cycles",
    "branch",
    "leaf",
    "upper",
    "lower",
    "solution",
    "0",
    "-1",
    "1/0",
    "1/-3",
    "/",
    "1e9",
    "nan",
]
WORDS += [
    "9" * 5000,
    "9" * 4000,
    "1/" + "9" * 4000,
    "9" * 400 + "/7",
    "\0",
    "\x1b[31m",
    "²",
    "٣",
    "#",
    "\n",
    "",
]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_the_fuzzer_gets_no_traceback_and_no_false_verdict(branched, seed, tmp_path):
    edges, text = branched
    problem = Problem.maxcut(list(zip(*(column.tolist() for column in edges[1:]))))
    optimum = cuts(edges, all_sides(edges.size)).max()
    draw = random.Random(seed)
    outcomes = set()
    for _ in range(500):
        pieces = re.split(r"(\s)", text)
        for _ in range(draw.choice([1, 1, 2, 9])):
            at = draw.randrange(draw.choice([20, len(pieces)]))
            copied = pieces[draw.randrange(len(pieces)) :][: draw.randrange(30)]
            pieces[at : at + draw.choice([0, 1, 1, 8])] = draw.choice([[draw.choice(WORDS)], copied])
        data = bytearray("".join(pieces).encode())
        if draw.random() < 0.2:
            data[draw.randrange(len(data))] = draw.randrange(256)
        (tmp_path / "proof").write_bytes(data[: draw.choice([None] * 9 + [draw.randrange(len(data))])])
        try:
            assert is_true(verify(problem, tmp_path / "proof"), optimum)
            outcomes.add("accepted")
        except InputError as error:
            assert str(error).isprintable() and len(str(error)) < 400
            outcomes.add(str(error).split(": ")[2 if ": line " in str(error) else 1][:20])
    assert "accepted" in outcomes and len(outcomes) > 8


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gpu-ddts certificate", "{", "line 1: it is no certificate"),
        ("certificate 1", "certificate 2", "line 1: it has the format 2, and this release reads only 1"),
        ("variables 5", "variables 6", "line 2: it is about 6 variables, but the problem has 5"),
        ("upper", "lower", "line 3: the problem is maximised, and its bound is for the other sense"),
        ("upper 4", "upper 3", "line 7: the steps do not prove the bound"),
        ("upper 4", "upper 4.0", "line 3: expected a whole number, not '4.0'"),
        ("01010", "0101", "line 4: the solution must have 5 digits"),
        ("cycles 1", "cycles 1/0", "line 5: a denominator must be positive"),
        ("cycles 1", "cycles -1", "a multiplier is negative"),
        ("\n1 1 ", "\n-1 1 ", "a multiplier is negative"),
        ("-4 5", "-4 7", "line 6: expected literals from 1 to 6"),
        ("cycles 1\n1 1 -2 3 -4 5\n", "", "line 5: the steps do not prove the bound"),
        ("leaf", "", "the proof ends before each of its cases has a leaf"),
        ("cycles 1\n", "branch 1 2\ncycles 1\n", "the proof ends before each of its cases has a leaf"),
        ("leaf", "leaf\nleaf", "line 8: the proof goes on after its last leaf"),
        ("leaf", "qed", "line 7: expected 'cycles UNIT', 'branch A B' or 'leaf', not 'qed'"),
    ],
)
def test_each_fault_is_named(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _verdict(model_of(PENTAGON), PROOF.replace(old, new))


@pytest.mark.parametrize(
    "data",
    [
        PROOF.encode(),
        PROOF.replace("\n", "\r\n").encode("utf-8-sig"),
        PROOF.encode("utf-16"),
        gzip.compress(PROOF.encode()),
        f"# by hand\n\n{PROOF.replace(' ', '  ').strip()}".encode(),
    ],
    ids=["plain", "Windows", "UTF-16", "gzip", "edited"],
)
def test_a_proof_by_hand_is_read_however_it_was_saved(data, tmp_path):
    (tmp_path / "proof").write_bytes(data)
    verdict = verify(PENTAGON, tmp_path / "proof")
    assert (verdict.optimal, verdict.bound, verdict.objective) == (True, 4, 4)
    assert verdict.solution.tolist() == [0, 1, 0, 1, 0]


def test_a_bound_that_the_solution_misses_is_no_optimum():
    verdict = _verdict(model_of(PENTAGON), PROOF.replace("upper 4", "upper 13/3").replace("01010", "00001"))
    assert (verdict.optimal, verdict.objective) == (False, 2)
    assert Fraction(13, 3) <= verdict.bound < 13 / 3 + 1e-12


def test_a_file_of_the_first_format_stays_valid():
    verdict = verify(DATA / "certificate_1.mc", DATA / "certificate_1.txt")
    assert verdict.optimal and verdict.objective == solve(DATA / "certificate_1.mc").objective


def test_a_check_loads_nothing_of_the_search_presolve_or_provers():
    code = "import sys, gpu_ddts; assert gpu_ddts.verify(*sys.argv[1:]).optimal; print(*sys.modules)"
    files = [DATA / "certificate_1.mc", DATA / "certificate_1.txt"]
    loaded = subprocess.check_output([sys.executable, "-c", code, *files], text=True).split()
    assert "gpu_ddts.certificates.checker" in loaded
    assert [name for name in loaded if re.search(r"\.(search|presolve|subsolvers|run|cycles)\b", name)] == []


def test_the_checker_without_our_code_agrees(branched, tmp_path, capsys):
    edges, text = branched
    graph, proof = tmp_path / "graph", tmp_path / "proof"
    listed = "".join(f"{tail + 1} {head + 1} {weight}\n" for tail, head, weight in zip(*edges[1:]))
    graph.write_text(f"{edges.size} {len(edges.weights)}\n{listed}")
    optimum = cuts(edges, all_sides(edges.size)).max()
    proof.write_text(text)
    check_certificate.main(graph, proof)
    assert capsys.readouterr().out == f"cut {optimum}, bound {optimum}\n"
    proof.write_text(text.replace(f"upper {optimum}", f"upper {optimum - 1}"))
    with pytest.raises(SystemExit, match="does not prove"):
        check_certificate.main(graph, proof)


def test_the_example_of_the_manual_is_valid():
    assert f"```text\n{PROOF}```" in (DATA.parents[1] / "docs" / "certificates.md").read_text("utf-8")
