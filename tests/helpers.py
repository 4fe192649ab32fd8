import itertools
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import strategies as st

from cpu_reference.support.graph import Edges
from gpu_ddts import Problem
from scripts.gpu.emulator import what_is_missing
from scripts.harness.internals import formulation_of as formulation_of
from scripts.harness.internals import presolved as presolved
from scripts.harness.internals import solve_on as solve_on

COMMAND = [sys.executable, "-m", "gpu_ddts"]
DATA = Path(__file__).parent / "data"
SEEDS = st.integers(0, 2**32 - 1)


def need_mock():
    if missing := what_is_missing():
        pytest.skip(missing)


def on_mock(code, *arguments, **environment):
    """In a new process, which has the `mock` and its first `gpu`. A variable that is None is left out."""
    need_mock()
    set_up = "from scripts.gpu import emulator; emulator.take_over(); gpu = emulator.plug_in()"
    command = [
        sys.executable,
        "-c",
        f"{set_up}; mock = emulator.mock_cuda.install()\n{code}",
        *map(str, arguments),
    ]
    own = {name: value for name, value in {**os.environ, **environment}.items() if value is not None}
    return subprocess.run(command, capture_output=True, text=True, timeout=300, env=own, cwd=DATA.parents[1])


def cli(*arguments, stdin=None, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=300, **options)


@contextmanager
def leaving_no_thread():
    """The block must join every thread that it starts."""
    before = set(threading.enumerate())
    yield
    assert [thread.name for thread in set(threading.enumerate()) - before] == []


@contextmanager
def never_tiny():
    """Small problems then go through presolve and the search, as large ones do."""
    package = "gpu_ddts.presolve.presolved"
    with (
        patch(f"{package}.base.TINY", 0),
        patch(f"{package}.with_rows.TINY", 0),
        patch(f"{package}.graph.SCREENED_SIZE", 0),
    ):
        yield


def random_edges(seed, size, count, largest=1):
    random = np.random.default_rng(seed)
    tails, heads = np.triu_indices(size, 1)
    chosen = random.permutation(len(tails))[:count]
    weights = random.integers(1, largest + 1, len(chosen)) * random.choice([-1, 1], len(chosen))
    return Edges(size, tails[chosen].astype(np.int32), heads[chosen].astype(np.int32), weights)


def random_graph(seed, size, count, largest=1):
    _, *columns = random_edges(seed, size, count, largest)
    return Problem.maxcut(list(zip(*(column.tolist() for column in columns))))


def torus(side, seed):
    random, cells = np.random.default_rng(seed), list(itertools.product(range(side), repeat=2))
    pairs = [((r, c), ((r + dr) % side, (c + dc) % side)) for r, c in cells for dr, dc in ((0, 1), (1, 0))]
    return Problem.maxcut({pair: int(random.choice([-1, 1])) for pair in pairs})


def all_sides(size):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(np.uint8)


def cuts(edges, sides):
    return (sides[..., edges.tails] != sides[..., edges.heads]) @ edges.weights


@st.composite
def small_edges(draw, most=12):
    size = draw(st.integers(1, most))
    count = draw(st.integers(0, min(size * (size - 1) // 2, 3 * size)))
    return random_edges(draw(SEEDS), size, count, draw(st.sampled_from([1, 3, 1000])))


class Model:
    """A problem with its objective written out in exact arithmetic, independently of the product."""

    def __init__(self, kind, sense, size, terms, offset):
        self.kind, self.sense, self.size, self.terms, self.offset = kind, sense, size, terms, offset

    def __repr__(self):
        return f"Model({self.kind!r}, {self.sense!r}, {self.size}, {self.terms}, {self.offset})"

    def problem(self):
        settings, own = {"sense": self.sense, "offset": self.offset}, range(self.size)
        if self.kind == "ising":
            fields = [self.terms.get((i, i), 0) for i in own]
            return Problem.ising(fields, {p: w for p, w in self.terms.items() if p[0] != p[1]}, **settings)
        return getattr(Problem, self.kind)({**{(i, i): 0 for i in own}, **self.terms}, **settings)

    def value(self, x):
        def factor(i, j):
            if self.kind == "maxcut":
                return x[i] != x[j]
            return x[i] if i == j else x[i] * x[j]

        return Fraction(self.offset) + sum(Fraction(w) * int(factor(*p)) for p, w in self.terms.items())

    def ranked(self):
        values = (-1, 1) if self.kind == "ising" else (0, 1)
        return sorted(
            map(self.value, itertools.product(values, repeat=self.size)), reverse=self.sense == "max"
        )


INTEGERS = st.integers(-50, 50)
REALS = st.floats(-100, 100, allow_subnormal=False)


@st.composite
def models(draw, weights=INTEGERS, most=7):
    kind, size = draw(st.sampled_from(["maxcut", "qubo", "ising"])), draw(st.integers(1, most))
    pairs = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1))
    if kind == "maxcut":
        pairs = pairs.map(lambda pair: tuple(sorted(pair)))
    terms = draw(st.dictionaries(pairs, weights, min_size=size // 2, max_size=size * size))
    return Model(kind, draw(st.sampled_from(["min", "max"])), size, terms, draw(weights))
