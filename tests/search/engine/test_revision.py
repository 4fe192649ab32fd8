"""The search changes only on purpose, and a checkpoint resumes exactly only under the same REVISION.

tests/data/fingerprints.json says what fixed runs do. No refactoring may change it. tests/data/revisions.json
ties each revision to the fingerprints of its rounds and to the fields of its state. Add an entry when you
raise REVISION, and never edit one.
"""

import json

import pytest

from gpu_ddts import solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema
from gpu_ddts.search.arms.graphs.epochs import Epoch
from gpu_ddts.search.engine.state import REVISION
from gpu_ddts.search.scheduling.arm import Arm
from ...helpers import DATA
from .fingerprints import ROUNDS, STEPS, digest, run_rounds, run_steps

pytestmark = pytest.mark.slow

RECORDED = json.loads((DATA / "fingerprints.json").read_text())
ADVICE = "If that change is meant, put the new value into tests/data/fingerprints.json"


def stored_classes(tree):
    """Yield the name and the fields of each class in the state of a checkpoint."""
    if isinstance(tree, dict) and "class" in tree:
        yield tree["class"], tuple(tree["fields"])
    if isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from stored_classes(branch)


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    """Those of the states of all runs, after a few rounds and after all."""
    found = set()
    for name, (problem, options, rounds) in ROUNDS.items():
        path = tmp_path_factory.mktemp("states") / name
        for stop in (2, rounds // 10 + 3, rounds):
            solve(
                problem, rounds=stop, checkpoint=path, **{"starts": 16, "seed": 1, "device": "cpu", **options}
            )
            found.update(stored_classes(schema.read(path, model_of(problem)).engine.description["state"]))
    return sorted(found)


@pytest.mark.parametrize("name", ROUNDS)
def test_the_rounds_are_as_recorded(name):
    assert run_rounds(name)[0] == RECORDED["rounds"][name], ADVICE


@pytest.mark.parametrize("name", STEPS)
def test_the_steps_before_the_rounds_are_as_recorded(name):
    assert run_steps(name) == RECORDED["steps"][name], ADVICE


def test_the_revision_is_that_of_the_rounds_and_of_the_stored_classes(classes):
    found = {"rounds": digest(RECORDED["rounds"]), "classes": digest(classes)}
    revisions = json.loads((DATA / "revisions.json").read_text())
    advice = f"The search has changed. Raise REVISION, and add this to revisions.json: {json.dumps(found)}"
    assert found == revisions.get(str(REVISION)), advice
    assert max(map(int, revisions)) == REVISION

    def leaves(base):
        return {
            leaf
            for child in base.__subclasses__()
            if child.__module__.startswith("gpu_ddts")
            for leaf in leaves(child)
        } or {base.__name__}

    assert leaves(Arm) | leaves(Epoch) <= {name for name, _ in classes}, "The runs must reach every arm."


def test_a_changed_rule_changes_the_fingerprint(monkeypatch):
    monkeypatch.setattr("gpu_ddts.search.arms.paper.published_tenure", lambda size: (2, 10))
    assert run_rounds("paper")[0] != RECORDED["rounds"]["paper"]


def test_a_missing_step_changes_the_fingerprint(monkeypatch):
    monkeypatch.setattr("gpu_ddts.subsolvers.heuristics.polynomial.MOST_SIZE", 0)
    assert run_steps("opened polynomial") != RECORDED["steps"]["opened polynomial"]
