"""However a problem is written, named and flagged, the answer is its optimum, a refusal, or has a warning."""

import itertools
import random
import warnings

import numpy as np
import pytest

from gpu_ddts import InputError, InputWarning, load
from gpu_ddts.formats.detect import FORMATS
from .problems import small_problem
from .writings import writings_of

SHAPES = [
    ("maxcut", [2]),
    ("qubo", [1, 2]),
    ("ising", [1, 2]),
    ("ising", [3]),
    ("ising", [1, 2, 3]),
    ("qubo", [1, 2, 3, 4]),
]
SUFFIXES = [
    ".txt",
    ".csv",
    ".json",
    ".mc",
    ".qubo",
    ".coo",
    ".sparse",
    ".graph",
    ".cnf",
    ".wcnf",
    ".lp",
    ".mtx",
]
LARGEST = 12  # variables. A reading with more is not the problem, which has 7 at most


def optimum_of(problem):
    """Find it by brute force, so that this tests the readers alone."""
    if problem.variables > LARGEST:
        return None
    values = (-1, 1) if problem.kind == "ising" else (0, 1)
    solutions = np.array(list(itertools.product(values, repeat=problem.variables)))
    return (max if problem.sense == "max" else min)(map(problem.evaluate, solutions))


def outcome(path, options, known):
    """Return "refused", "warned", or the optimum. `known` has the optima of earlier readings."""
    with warnings.catch_warnings(record=True, action="error") as given:
        warnings.simplefilter("always", InputWarning)
        try:
            problem = load(path, **options)
        except InputError:
            return "refused"
    if given:
        return "warned"
    digest = problem._model.digest
    if digest not in known:
        known[digest] = optimum_of(problem)
    return known[digest]


def says_its_kind(problem):
    """A table of pairs is a graph unless it has a weighted diagonal, and a matrix with one is a QUBO."""
    has_fields = any(len(term) == 1 and weight != 1 for term, weight in problem.terms.items())
    return problem.kind == "maxcut" or problem.degree > 2 or (problem.kind == "qubo" and has_fields)


def trials(problem, writing, draw, count):
    """Yield a suffix and options: the right ones first, and then wrong names and flags.

    A wrong --kind is left out, since it only asks for another problem. So are the flags that choose among
    readings which the content cannot tell apart.
    """
    kind = {"kind": problem.kind}
    yield writing.suffix, kind
    wrong = [(suffix, kind) for suffix in SUFFIXES]
    wrong += [(writing.suffix, {**kind, "format": format}) for format in FORMATS]
    wrong += [(writing.suffix, {**kind, "header": header}) for header in {True, bool(writing.header)}]
    if says_its_kind(problem):
        yield writing.suffix, {}
        suffixes = [own for own in SUFFIXES if problem.kind != "maxcut" or own not in (".qubo", ".sparse")]
        formats = [own for own in FORMATS if problem.kind != "maxcut" or own not in ("biqmac", "mqlib")]
        wrong += [(suffix, {}) for suffix in suffixes] + [(writing.suffix, {"format": f}) for f in formats]
    yield from draw.sample(wrong, min(count, len(wrong)))


def misreadings(folder, seed, count):
    draw = random.Random(seed)
    problem = small_problem(draw, *SHAPES[seed % len(SHAPES)])
    optimum, known, found = problem.optimum(), {}, []
    for name, writing in writings_of(problem).items():
        for number, (suffix, options) in enumerate(trials(problem, writing, draw, count)):
            (path := folder / f"problem{suffix}").write_text(writing.text, "utf-8")
            allowed = [optimum + writing.offset]
            if number or not writing.is_read:
                allowed += ["refused", "warned"]
            if (result := outcome(path, options, known)) not in allowed:
                found.append((name, suffix, options, result, writing.text))
    return found


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_a_problem_is_read_as_it_was_meant_or_not_in_silence(tmp_path, seed):
    assert misreadings(tmp_path, seed, count=3) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(SHAPES), 3 * len(SHAPES)))
def test_under_every_wrong_name_and_flag(tmp_path, seed):
    assert misreadings(tmp_path, seed, count=100) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_clauses_with_and_without_their_header(tmp_path, seed):
    draw, known = random.Random(seed), {}
    signed = [draw.sample([at * draw.choice([-1, 1]) for at in range(1, 6)], 2 + seed % 2) for _ in range(24)]
    clauses = [sorted(clause, reverse=True) for clause in signed] if seed > 3 else signed
    solutions = itertools.product((False, True), repeat=5)
    optimum = min(sum(all(x[abs(at) - 1] != (at > 0) for at in c) for c in clauses) for x in solutions)
    body = "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    texts = f"p cnf 5 24\n{body}", body, f"c a remark\n{body}", body.replace(" 0", ""), repr(clauses)
    for text, suffix, format in itertools.product(texts, (".txt", ".cnf", ".wcnf"), (None, *FORMATS)):
        (path := tmp_path / f"problem{suffix}").write_text(text)
        allowed = [optimum] + ["refused", "warned"] * (format is not None or not text.startswith("p"))
        assert outcome(path, {"format": format}, known) in allowed, (text, suffix, format)
