"""Small models, written in each usual way and read back, give the brute-force optimum or a refusal."""

import json
import re

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gpu_ddts import InputError, Problem, bound, load, solve
from ...helpers import all_sides

REMEDY = re.compile(r"--\w+|pass |names? the|write each")
SQUARES = st.integers(1, 5).flatmap(
    lambda n: arrays(np.int64, (n, n), elements=st.integers(-3, 4), fill=st.nothing())
)
NAMES = st.sampled_from([list(range(5)), [4, 2, 3, 1, 5], ["x10", "x2", "#tag", "x0", "y"], list("edcba")])


def outcome(make):
    try:
        return solve(make()).objective
    except InputError as error:
        assert REMEDY.search(str(error)), error
        return None


def files(folder, writers, **options):
    def write_and_load(name):
        writers[name](folder / name)
        return load(folder / name, **options)

    return {name: lambda name=name: write_and_load(name) for name in writers}


def table_writers(frame, table, names):
    writers = {
        "savetxt.txt": lambda path: np.savetxt(path, frame.to_numpy()),
        "savetxt.csv": lambda path: np.savetxt(path, frame.to_numpy(), "%d", ","),
        "save.npy": lambda path: np.save(path, frame.to_numpy()),
        "frame.csv": frame.to_csv,
        "frame.tsv": lambda path: frame.to_csv(path, sep="\t"),
        "table.csv": table.to_csv,
        "table-no-index.csv": lambda path: table.to_csv(path, index=False),
        "table.tsv": lambda path: table.to_csv(path, sep="\t"),
    }
    if names[0] != 4:  # a header of arbitrary numbers is a row of numbers to any reader
        writers["frame-no-index.csv"] = lambda path: frame.to_csv(path, index=False)
    if isinstance(names[0], int) and len(table):
        writers["rows.npy"] = lambda path: np.save(path, table.to_numpy())
        writers["rows.txt"] = lambda path: np.savetxt(path, table.to_numpy(), "%d")
    return writers


def check(ways, optimum, never_refused):
    found = {name: outcome(make) for name, make in ways.items()}
    assert {name: value for name, value in found.items() if value not in (optimum, None)} == {}
    assert [name for name in never_refused if found[name] is None] == []


@pytest.mark.slow
@settings(max_examples=150)
@given(matrix=SQUARES, names=NAMES)
def test_a_qubo(tmp_path, matrix, names):
    names, sides = names[: len(matrix)], all_sides(len(matrix)).astype(int)
    frame = pd.DataFrame(matrix, names, names)
    terms = {(names[i], names[j]): int(w) for (i, j), w in np.ndenumerate(matrix) if w or i == j}
    table = pd.DataFrame([(*pair, w) for pair, w in terms.items()], columns=["i", "j", "value"])
    bqm = dimod.BQM.from_qubo(terms)
    objects = {
        "array": matrix,
        "lists": matrix.tolist(),
        "tuples": tuple(map(tuple, matrix.tolist())),
        "frame": frame,
        "shuffled frame": frame.iloc[::-1],
        "stacked": frame.stack(),
        "table": table,
        "bare keys": {(u if u == v else (u, v)): w for (u, v), w in terms.items()},
        "bqm": bqm,
        "spin bqm": bqm.spin,
        "graph": dimod.to_networkx_graph(bqm),
        "spin graph": dimod.to_networkx_graph(bqm.spin),
    }
    ways = {name: lambda Q=Q: Problem.qubo(Q) for name, Q in objects.items()}
    h, J, offset = bqm.to_ising()
    couplings = pd.DataFrame(0.0, names, names)
    for (u, v), weight in J.items():
        couplings.loc[u, v] = weight
    ways["ising series"] = lambda: Problem.ising(pd.Series(h), J, offset=offset)
    ways["ising frames"] = lambda: Problem.ising(pd.Series(h).to_frame(), couplings, offset=offset)
    writers = table_writers(frame, table, names)
    writers["model.json"] = lambda path: path.write_text(json.dumps(bqm.to_serializable()))
    writers["model.bqm"] = lambda path: path.write_bytes(bqm.to_file().read())
    sure = (
        "array",
        "stacked",
        "table",
        "bare keys",
        "bqm",
        "spin graph",
        "ising series",
        "table.csv",
        "model.bqm",
    )
    check(ways | files(tmp_path, writers, kind="qubo"), ((sides @ matrix) * sides).sum(axis=1).min(), sure)


@pytest.mark.slow
@settings(max_examples=150)
@given(matrix=SQUARES, names=NAMES)
def test_a_graph(tmp_path, matrix, names):
    upper, names, sides = np.triu(matrix, 1), names[: len(matrix)], all_sides(len(matrix))
    frame = pd.DataFrame(upper + upper.T, names, names)
    graph = nx.from_pandas_adjacency(frame)
    table = nx.to_pandas_edgelist(graph)
    objects = {
        "array": frame.to_numpy(),
        "frame": frame,
        "graph": graph,
        "multigraph view": nx.MultiGraph(graph).edges,
        "view": graph.edges,
        "data view": graph.edges(data=True),
        "table": table,
    }
    writers = table_writers(frame, table, names) | {
        "graph.edgelist": lambda path: nx.write_edgelist(graph, path),
        "weighted.edgelist": lambda path: nx.write_weighted_edgelist(graph, path),
        "graph.graphml": lambda path: nx.write_graphml(graph, path),
        "graph.gml": lambda path: nx.write_gml(graph, path),
    }
    if not len(table):  # a list of no edges is refused as empty
        writers = {name: write for name, write in writers.items() if not re.search("table|edgelist", name)}
    ways = {name: lambda own=own: Problem.maxcut(own) for name, own in objects.items()}
    ways |= files(tmp_path, writers) | {
        f"{k} as told": way for k, way in files(tmp_path, writers, kind="maxcut").items()
    }
    optimum = max((upper * (side[:, None] != side)).sum() for side in sides)
    check(ways, optimum, ("array", "graph", "view", "multigraph view", "table", "graph.graphml", "graph.gml"))


def test_labelled_objects_keep_their_labels():
    assert solve(Problem.ising(pd.Series({"a": 1, "b": 1}), {("a", "b"): 2})).objective == -2
    problem, solution = Problem.qubo({("a", "a"): 1, ("b", "b"): 5}), pd.Series({"b": 1, "a": 0})
    assert [problem.evaluate(x) for x in (solution, solution.to_frame(), solution.to_frame().T)] == [5] * 3
    assert solve(problem, initial=solution.to_frame().T, target=5).history[0][1] == 5
    assert solve(Problem.qubo({"x0": -1, "x1": -1, ("x0", "x1"): 2})).objective == -1
    cells = pd.MultiIndex.from_product([[0, 1], ["a", "b"]])
    assert solve(Problem.qubo(pd.DataFrame(-np.eye(4), cells, cells))).assignment == dict.fromkeys(cells, 1)


def test_shapes_and_noise():
    assert solve(Problem.qubo(((-1, 2, 0), (0, -3, 1), (0, 0, -2)))).objective == -4
    assert solve(Problem.ising(np.ones((2, 1)), [[0, 2], [0, 0]])).objective == -2
    assert solve(Problem.maxcut(np.array([[0, 0.1 + 0.2], [0.3, 0]]))).objective == pytest.approx(0.3)
    assert solve(Problem.maxcut(nx.cycle_graph(5).edges)).objective == 4


def test_solve_bound_and_load_take_a_dimod_model():
    bqm = dimod.generators.ran_r(3, 8, seed=1)
    best = dimod.ExactSolver().sample(bqm).first
    assert bound(bqm).value <= solve(bqm).objective == load(bqm).evaluate(best.sample) == best.energy


def test_an_order_that_is_not_the_natural_one_is_noted():
    assert "'x_10' comes before 'x_2'" in Problem.qubo({f"x_{i}": 1 for i in range(11)}).notes[0]
    assert Problem.qubo({f"x_{i}": 1 for i in range(10)}).notes == ()
