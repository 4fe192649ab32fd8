"""Each family's search reaches an optimum that is known by construction, with no subsolver to help it."""

import itertools
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gpu_ddts
from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from gpu_ddts.backends.devices import CPU
from gpu_ddts.families import choice
from ..helpers import solve_on

SIZE = 60
RANDOM = np.random.default_rng(1)
SPINS = RANDOM.choice([-1, 1], SIZE)


def planted_cut(parts, count):
    """Every edge joins two parts of a hidden partition, so all can be cut."""
    random = np.random.default_rng(parts)
    part = random.integers(parts, size=SIZE)
    pairs = [(i, j) for i, j in itertools.combinations(range(SIZE), 2) if part[i] != part[j]]
    return Problem.maxcut([pairs[at] for at in random.permutation(len(pairs))[:count]], parts=parts), count


def planted_parities():
    """Hidden spins bring every term to -1."""
    triples = {tuple(sorted(RANDOM.choice(SIZE, 3, replace=False).tolist())) for _ in range(4 * SIZE)}
    terms = {triple: -int(SPINS[list(triple)].prod()) for triple in sorted(triples)}
    return Problem.from_polynomial(terms, "spin"), -len(terms)


def planted_matrix(size=730):
    """Hidden spins satisfy every coupling."""
    random = np.random.default_rng(0)
    spins = random.choice([-1, 1], size)
    strengths = np.triu(random.integers(1, 9, (size, size)), 1)
    return Problem.ising(None, -strengths * np.outer(spins, spins)), -strengths.sum()


def knapsack():
    """Its optimum comes from dynamic programming."""
    weights, profits = RANDOM.integers(10, 100, (2, SIZE)).tolist()
    best = np.zeros(901, int)
    for weight, profit in zip(weights, profits):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    problem = Problem.qubo(np.diag(profits), sense="max").subject_to(dict(enumerate(weights)), upper=900)
    return problem, best[-1]


def with_rows(problem, optimum):
    """The hidden spins keep these rows."""
    rows = [({i: 1, i + 1: 1}, None, int(SPINS[i] + SPINS[i + 1])) for i in range(0, 20, 2)]
    return problem.subject_to(rows), optimum


KNOWN = {
    "graphs": planted_cut(2, 150),
    "dense": planted_matrix(),
    "rows": knapsack(),
    "parts": planted_cut(3, 200),
    "polynomials": planted_parities(),
    "polynomials_with_rows": with_rows(*planted_parities()),
}


@pytest.mark.parametrize("name", choice.FAMILIES)
def test_the_search_alone_reaches_the_known_optimum(name):
    problem, optimum = KNOWN[name]
    family = choice.family_of(model_of(problem))
    assert family is choice._imported(name)
    without = frozenset({"presolve", *(subsolver.name for subsolver in family.subsolvers)})
    result = solve_on(CPU, problem, rounds=60, starts=64, seed=1, target=optimum, without=without)
    assert (result.objective, result.feasible, result.found_by) == (optimum, True, "search")
    assert {row["kind"] for row in result.statistics} == {"arm"}


def test_only_a_family_asks_for_the_degree_or_for_rows_to_choose_a_method():
    """Those that remain judge feasibility, or count the work of doing so."""
    package = Path(gpu_ddts.__file__).parent
    question = re.compile(r"\.degree\b|model\.rows\b|isinstance\(\w+, (Polynomial|Parts)Model")
    paths = [
        path
        for part in ("run", "search", "subsolvers", "backends")
        for path in (package / part).rglob("*.py")
    ]
    asking = {
        path.relative_to(package).as_posix() for path in paths if question.search(path.read_text("utf-8"))
    }
    asking -= {
        name for name in asking if name.startswith(("backends/constrained", "search/plans/row_"))
    }  # a RowModel's
    assert asking == {"run/monitor.py", "run/top.py", "subsolvers/small/enumeration.py"}


def test_a_run_on_a_graph_loads_no_other_family_and_neither_highs_nor_dask():
    """Only the small classes of models in `core` are always there."""
    code = "import sys, gpu_ddts; gpu_ddts.solve('G14', time_limit=0.1, device='cpu'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    unwanted = re.compile(r"polynomial|\.mip|rows|constrained|cluster|^distributed|^scipy\.(sparse|optimize)")
    ours = [name for name in modules if not name.startswith(("numpy", "numba", "gpu_ddts.core"))]
    assert "gpu_ddts.families.graphs" in modules and [name for name in ours if unwanted.search(name)] == []
