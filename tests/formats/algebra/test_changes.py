"""A changed file is read as what it now says, or is refused. No part of it is lost without a word."""

import faulthandler
import math
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import InputError, solve
from . import reference
from .test_cases import CASES, OPTIMA
from .test_dialects import FIXED, mps

LP = """Maximize
 gain: {:+} a {:+} b {:+} n {:+} c + [ +6 a * n ] / 2
Subject To
 room: +1 a +1 b +1 c +2 n <= 4
 need: +1 b +1 n >= 1
Lazy Constraints
 rare: +2 c +1 n <= 2
Bounds
 n <= 1
Binaries
 a b
 c
Generals
 n
SOS
 pick: S1:: a:1 b:2
End"""
MPS = """NAME
OBJSENSE
 MAX
ROWS
 N gain
 L room
 G need
COLUMNS
 m 'MARKER' 'INTORG'
 a gain {}
 a room 1
 b gain {}
 b need 1
 n gain {}
 n room 2
 n need 1
 m 'MARKER' 'INTEND'
 c gain {}
 c room 1
RHS
 r room 4
 r need 1
BOUNDS
 UP s n 2
 BV s c 1
QUADOBJ
 a n 3
SOS
 S1 pick
 a 1
 b 2
ENDATA"""
OPB = "max: {:+} a {:+} b {:+} n {:+} c +3 a n ;\n+1 a +1 b +2 c <= 2 ;\n+1 b +1 n >= 1 ;"
FILES = {"lp": (LP, reference.read_lp), "mps": (MPS, reference.read_mps), "opb": (OPB, reference.read_opb)}
KEYWORD = r"Subject To|Lazy Constraints|\b[A-Z]\w*|^max"
NAME = r"(?<= )[a-z]+\b(?! [A-Z])"
OTHERS = {"lp": ["Minimize", "S2"], "mps": ["MIN"], "opb": ["min"]}


@st.composite
def changed(draw, format):
    text = FILES[format][0].format(*draw(st.tuples(*[st.integers(-9, 9).filter(bool)] * 4)))
    change = draw(st.sampled_from(["keyword", "misspelling", "name", "name", "section", "header"]))
    if change in ("section", "header"):
        sections = re.split(r"\n(?! )", text)
        moved = sections.pop(draw(st.integers(0, len(sections) - 1)))
        moved = moved.partition("\n")[2] if change == "header" else moved
        for _ in range(draw(st.integers(0, 2)) * bool(moved)):
            sections.insert(draw(st.integers(0, len(sections))), moved)
        return "\n".join(sections)
    words = list(re.finditer(NAME if change == "name" else KEYWORD, text))
    old = draw(st.sampled_from(words))
    if change == "misspelling":
        at = draw(st.integers(0, len(old[0]) - 1))
        new = old[0][:at] + draw(st.sampled_from(["k", "kk"])) + old[0][at + 1 :]
    else:
        new = draw(
            st.sampled_from([own[0] for own in words] + (["fresh"] if change == "name" else OTHERS[format]))
        )
    return text[: old.start()] + new + text[old.end() :]


def all_solutions(model):
    is_integer = [own.is_integer for own in model.variables]
    return {
        tuple(int(value) for value, kept in zip(values, is_integer) if kept): objective
        for values, objective in model.feasible()
    }


def check(read, format, text):
    problem = read(text, f"model.{format}")
    expected, result = FILES[format][1](text), solve(problem, top=10_000)
    assert (problem.sense == "max") == expected.is_maximum
    found = {tuple(values.tolist()): objective for objective, values in result.top if result.feasible}
    assert found == all_solutions(expected)


@pytest.mark.parametrize("format", FILES)
def test_the_unchanged_file_is_read(read, format):
    check(read, format, FILES[format][0].format(1, -2, 3, 4))


@pytest.mark.slow
@pytest.mark.parametrize("format", FILES)
@settings(max_examples=200)
@given(data=st.data())
def test_one_change_gives_the_changed_model_or_a_refusal(read, format, data):
    try:
        check(read, format, data.draw(changed(format)))
    except InputError as error:
        assert re.search(r"line \d+: ", str(error))


SEEDS = {
    "lp": [
        LP.format(1, 2, 3, 4),
        "max\n 2a\nst\n i: a = 1 -> 0 <= n + s <= 2\nbounds\n n free\n -inf <= s <= 1\nbin\n a\ngen\n n\nend",
    ],
    "mps": [
        MPS.format(1, 2, 3, 4),
        FIXED,
        mps("RANGES\n room 1\n", "INDICATORS\n IF room a 1\nQMATRIX\n a a 1\n"),
    ],
    "opb": [OPB.format(1, 2, 3, 4), "* #constraint= 1\nmin: -1 ~a ~b +2.5 ;\n1 ~a = 0 ;"],
}
for name in OPTIMA:
    SEEDS[name.rpartition(".")[2]].append((CASES / name).read_text())
SCRAPS = [
    *"+-*^[]/:;<>=~\\\n .eé'$",
    "::",
    "->",
    "inf",
    "-inf",
    "nan",
    "1e308",
    "1e300",
    "1e-299",
    "1e-999",
    "9" * 25,
    "9" * 500,
    "0",
    "-0.5",
]


def mutated(draw, format):
    pieces, others = (re.findall(r"\s+|[\w.']+|.", draw.choice(SEEDS[format])) for _ in range(2))
    for _ in range(draw.choice([1, 1, 2, 5])):
        at, length = draw.randrange(len(pieces) + 1), draw.choice([0, 1, 1, 2, 8, 1000])
        start = draw.randrange(len(others))
        pieces[at : at + length] = draw.choice(
            [[], [draw.choice(SCRAPS)], others[start : start + draw.choice([1, 9])]]
        )
    return "".join(pieces)


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore::gpu_ddts.InputWarning")
@pytest.mark.parametrize("format", SEEDS)
def test_a_fuzzed_file_is_read_or_refused(read, format, count=800):
    draw, understood = random.Random(0), 0
    faulthandler.dump_traceback_later(600, exit=True)  # a hang ends the tests
    try:
        for _ in range(count):
            try:
                problem = read(mutated(draw, format), f"model.{format}")
            except InputError:
                continue
            understood += math.isfinite(problem.offset)
    finally:
        faulthandler.cancel_dump_traceback_later()
    assert count / 50 < understood < count
