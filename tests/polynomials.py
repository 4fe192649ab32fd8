"""Polynomials and formulas in exact arithmetic, written independently of the product."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

from .helpers import INTEGERS, REALS

MAX_DEGREE = 6
WEIGHTS = st.sampled_from(
    [INTEGERS, REALS, st.fractions(-9, 9, max_denominator=12), st.integers(-(10**25), 10**25), st.just(0.1)]
)


def value_of(table, assignment):
    return sum(Fraction(weight) * math.prod(map(assignment.get, key)) for key, weight in table.items())


def assignments(labels, vartype):
    values = itertools.product((-1, 1) if vartype == "spin" else (0, 1), repeat=len(labels))
    return [dict(zip(labels, own)) for own in values]


@st.composite
def tables(draw, most=8):
    """Variables may repeat in a term, and terms in another order."""
    size = draw(st.integers(3, most))
    keys = st.lists(st.integers(0, size - 1), max_size=MAX_DEGREE).map(tuple)
    table = draw(st.dictionaries(keys, weights := draw(WEIGHTS), min_size=2, max_size=14))
    return {**table, tuple(range(draw(st.integers(3, min(size, MAX_DEGREE))))): draw(weights)}


@st.composite
def formulas(draw, most=8):
    """The number of variables, and clauses with their weights. None is a hard one's."""
    size = draw(st.integers(3, most))
    literals = st.integers(-size, size).filter(bool)
    weights = st.one_of(st.integers(0, 9), st.integers(1, 9), st.none(), st.just(2**62))
    clauses = st.tuples(weights, st.lists(literals, max_size=MAX_DEGREE))
    return size, [*draw(st.lists(clauses, max_size=25)), (1, [1, -2, size])]


def broken(clauses, assignment):
    return [weight for weight, own in clauses if not any(assignment[abs(at)] == (at > 0) for at in own)]


def as_wcnf(size, clauses, has_header):
    top = 2**70 if has_header else "h"
    lines = [" ".join(map(str, [top if weight is None else weight, *own, 0])) for weight, own in clauses]
    return "\n".join([f"p wcnf {size} {len(clauses)} {top}"] * has_header + lines)
