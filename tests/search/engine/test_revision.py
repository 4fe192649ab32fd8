"""A checkpoint resumes exactly only under the same REVISION, so the search may not change without it.

tests/data/revisions.json has a fingerprint for each revision. Add one when you raise it; never edit one.
"""

import ast
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import gpu_ddts
from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema
from gpu_ddts.search.arms.arm import Arm
from gpu_ddts.search.engine.state import REVISION
from scripts.generated_models import set_partitioning
from scripts.large_graphs import graph
from scripts.polynomial_models import spin_glass
from ...helpers import DATA, random_graph

pytestmark = pytest.mark.slow

PACKAGE = Path(gpu_ddts.__file__).parent
WHOLE = np.random.default_rng(0).integers(-9, 10, (60, 60))
ONE_HOTS = [({8 * i + j: 1 for j in range(8)}, 1, 1) for i in range(7)]

# A problem, options, and the rounds after which the state counts.
RUNS = {
    "sparse": (random_graph(1, 300, 1500), {}, (3, 12, 120)),
    "weighted": (random_graph(1, 300, 1500, 100), {}, (3, 40, 400)),
    "reduced": (random_graph(2, 600, 1000, 5), {"starts": 512}, (3, 14)),
    "lattice": (load("G32"), {"starts": 512}, (3, 9)),
    "dense": (Problem.qubo(WHOLE), {}, (2, 40)),
    "warm": (random_graph(1, 100, 400), {"initial": [0, 1] * 50}, (2, 20)),
    "deep": (graph("random", 13_000, 10), {}, (4,)),
    "paper": (random_graph(1, 100, 400), {"strategy": "paper"}, (6,)),
    "rows": (Problem.qubo(WHOLE).subject_to(ONE_HOTS, (dict(enumerate(WHOLE[0])), None, -20)), {}, (3, 60)),
    "linear": (set_partitioning(np.random.default_rng(1), 40), {"highs": False}, (3, 40)),
    "penalties": (load(DATA / "cases" / "knapsack.lp"), {}, (3, 40)),
    "64 bits": (random_graph(3, 90, 300, 10**14), {}, (30,)),
    "polynomial": (Problem.from_polynomial(spin_glass(np.random.default_rng(1), 200), "spin"), {}, (3, 24)),
}


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def state_after(path, problem, options, rounds):
    """As text. Reals keep six digits, since the last ones may differ between machines."""
    solve(problem, rounds=rounds, checkpoint=path, **{"starts": 16, "seed": 1, "device": "cpu", **options})
    description, arrays = schema.read(path, model_of(problem)).engine
    tree = json.dumps([description["graph"], description["state"], *(a.tolist() for a in arrays.values())])
    return json.dumps(json.loads(tree, parse_float=lambda text: f"{float(text):.6g}"))


def constants(source):
    """The values of a module's tuning constants, whatever their names, places and comments."""
    for node in ast.parse(source).body:
        name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
        if name.isupper() and name != "REVISION" and not name.endswith("SECONDS"):
            yield ast.unparse(node.value)


@pytest.fixture(scope="module")
def states(tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    return {
        name: "".join(state_after(folder / name, problem, options, rounds) for rounds in stops)
        for name, (problem, options, stops) in RUNS.items()
    }


def test_the_search_is_that_of_its_revision(states):
    paths = [path for package in ("presolve", "search") for path in (PACKAGE / package).rglob("*.py")]
    values = sorted(value for path in paths for value in constants(path.read_text("utf-8")))
    found = {"constants": digest(repr(values)), **{name: digest(state) for name, state in states.items()}}
    recorded = json.loads((DATA / "revisions.json").read_text())
    advice = f"The search has changed. Raise REVISION, and add this to revisions.json: {json.dumps(found)}"
    assert found == recorded.get(str(REVISION)), advice
    assert max(map(int, recorded)) == REVISION


def test_the_runs_reach_every_arm(states):
    def leaves(own):
        return {leaf for child in own.__subclasses__() for leaf in leaves(child)} or {own.__name__}

    text = "".join(states.values())
    assert {name for name in leaves(Arm) if f'"class": "{name}"' not in text} == set()


def test_comments_and_names_are_no_part_of_a_fingerprint():
    assert list(constants("GROWTH = 1.7  # from scans")) == list(constants("# Why.\nRATE = 1.70")) == ["1.7"]


def test_a_changed_rule_changes_the_fingerprint(states, tmp_path, monkeypatch):
    monkeypatch.setattr("gpu_ddts.search.arms.paper.published_tenure", lambda size: (2, 10))
    problem, options, (rounds,) = RUNS["paper"]
    assert state_after(tmp_path / "state", problem, options, rounds) != states["paper"]
