"""Damaged tables of terms, clauses, sums of Z strings and solutions are read or refused, with no traceback.

tests/formats/algebra/test_changes.py does the same for LP, MPS and OPB.
"""

import faulthandler
import math
import random
import re
from contextlib import contextmanager

import pytest

from gpu_ddts import InputError, load
from gpu_ddts.formats.solutions.reading import read_solution
from ..helpers import DATA
from .every_way.problems import small_problem
from .every_way.writings import writings_of

pytestmark = pytest.mark.filterwarnings("error", "ignore::gpu_ddts.InputWarning")
SCRAPS = [
    *"+-*^[](){}/:;,<>=~\\\n\t .eéjJhZXI'\"#%|\u0663\u00b2",
    *("...", "inf", "nan", "1e308", "1e999", "1e-999", "9" * 25, "9" * 5000, "0x" + "f" * 5000, "0", "-0.5"),
    *("None", "True", "()", "[]", "{}", "frozenset(", "Fraction(1, 0)", "Decimal('1e999999')", "np.float64("),
    *("\n# offset: 1e300\n", "\n# scale: 0\n", "\nc scale: -1e300\n", "'\\N'", '"\\ud800"', "1j", "weight"),
]
CLAUSES = [
    "c note\np cnf 4 3\n1 -2 3 0\n-1 2 0\n2 3 -4 1 0\n%\n0\n",
    "p wcnf 3 3 10.5\n2.5 1 2 3 0\n11 -1 2 0\n-1e1 3 0\n",
    "c offset: 2\nh 1 2 0\n-3 1 0\n2 -2 0\n",
    "3 1 2 0\n2 -1 -2 0\n4 -2 1 3 0\n",
]


def texts_that_begin_with(*prefixes):
    problems = [small_problem(random.Random(seed), "ising", [1, 2, 3][: 2 + seed % 2]) for seed in range(4)]
    writings = (item for problem in problems for item in writings_of(problem).items())
    return [writing.text for name, writing in writings if name.startswith(prefixes)]


def mutated(draw, texts):
    pieces, others = (re.findall(r"\s+|[\w.]+|.", draw.choice(texts)) for _ in range(2))
    for _ in range(draw.choice([1, 1, 2, 5])):
        at, start = draw.randrange(len(pieces) + 1), draw.randrange(len(others) + 1)
        patches = [], [draw.choice(SCRAPS)], others[start : start + draw.choice([1, 9])]
        pieces[at : at + draw.choice([0, 1, 1, 2, 8, 1000])] = draw.choice(patches)
    return "".join(pieces)


@contextmanager
def no_hang():
    faulthandler.dump_traceback_later(600, exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prefixes", "formats"),
    [
        (("dict",), [None, "terms"]),
        (("terms", "lines"), [None, "terms"]),
        (("Z strings",), [None, "pauli"]),
        (("rows", "matrix", "model", "coo", "dimod"), [None, None, "edgelist", "coo", "terms"]),
        ((), [None, "cnf", "wcnf"]),
    ],
    ids=["dicts", "rows of terms", "Z strings", "pairs", "clauses"],
)
def test_a_damaged_file_is_read_or_refused(read, prefixes, formats, seed=0, count=2000):
    draw, understood = random.Random(seed), 0
    texts = texts_that_begin_with(*prefixes) or CLAUSES
    with no_hang():
        for _ in range(count):
            kind = draw.choice([None, "maxcut", "qubo", *["ising"] * 5]) if prefixes else None
            try:
                problem = read(mutated(draw, texts), format=draw.choice(formats), kind=kind)
            except InputError as error:
                assert len(str(error)) < 600
                continue
            understood += math.isfinite(problem.evaluate([1] * problem.variables))
    assert count / 100 < understood < count


@pytest.mark.slow
def test_a_damaged_solution_is_read_or_refused(tmp_path, seed=0, count=3000):
    draw, understood = random.Random(seed), 0
    model = load(DATA / "solutions" / "model.lp")._model
    texts = [path.read_text() for path in sorted((DATA / "solutions").iterdir())]
    texts += [
        "array([0., 1., 1., 2.])",
        "o 11\nv -a b c\n",
        "{'a': 1}",
        '{"solution": [0, 1, 1, 2]}',
        "0 1 1 2",
    ]
    with no_hang():
        for _ in range(count):
            (tmp_path / "solution").write_text(mutated(draw, texts), "utf-8")
            try:
                understood += len(read_solution(str(tmp_path / "solution"), model, [])) == 4
            except InputError:
                continue
    assert count / 50 < understood < count
