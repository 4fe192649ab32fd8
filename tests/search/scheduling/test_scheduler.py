"""What a new arm can rely on, once its lineup lists it."""

from dataclasses import dataclass, replace

import pytest

from gpu_ddts.backends.contract import Plan
from gpu_ddts.backends.devices import CPU
from gpu_ddts.search.arms.graphs import lineup as graphs
from gpu_ddts.search.plans.rules import NO_SCHEDULES, set_tenure, trajectories
from gpu_ddts.search.population.pool import best_results
from gpu_ddts.search.scheduling.arm import Arm, Outcome
from ...helpers import random_graph, solve_on

PROBLEM = random_graph(1, 60, 300)


def arm(name, score, suits=True, **methods):
    """Make the class of an arm that does a unit of work in each round, and always reports this score."""

    def plan(self, host, random):
        rules = trajectories(random, 1, 10)
        set_tenure(rules, host.graph.size, 3, 3)
        return Plan("tabu", rules, NO_SCHEDULES, self.elites.memory())

    members = {
        "NAME": name,
        "__annotations__": {"elites": object},
        "on": classmethod(lambda cls, host, elites: [cls(elites)] if suits else []),
        "plan": plan,
        "absorb": lambda self, host, random, plan, batch, elites: Outcome(
            [best_results(batch, 1)[0]], 1, score
        ),
    }
    return dataclass(type(Arm)(name, (Arm,), members | methods))


@pytest.fixture
def rounds_of(monkeypatch):
    def run(*arms, **options):
        lineup = replace(graphs.LINEUP, arms=arms, trailing_share=0.1)
        monkeypatch.setattr("gpu_ddts.search.scheduling.lineup._imported", lambda _: lineup)
        result = solve_on(CPU, PROBLEM, rounds=110, seed=1, **options)
        return {row["name"]: row["calls"] for row in result.statistics if row["kind"] == "arm"}

    return run


def test_the_arm_with_the_best_score_leads_and_another_has_its_share(rounds_of):
    rounds = rounds_of(arm("worse", 1), arm("better", 2), arm("unsuited", 3, suits=False))
    assert rounds == {"worse": pytest.approx(10, abs=2), "better": pytest.approx(100, abs=2)}


def test_an_arm_that_opens_goes_first(rounds_of):
    assert next(iter(rounds_of(arm("usual", 2), arm("opener", 1, opens=lambda *_: True)))) == "opener"


def test_an_arm_loses_most_of_its_share_only_by_doing_worse(rounds_of):
    favourite = arm("favourite", 2, is_favourite=lambda *_: True)
    tied, beaten = (
        rounds_of(favourite, arm("other", score, beaten_share=lambda *_: 0.02)) for score in (2, 1)
    )
    assert (tied["other"], beaten["other"]) == (pytest.approx(10, abs=2), pytest.approx(3, abs=1))


def test_a_favourite_may_take_back_a_lead_that_brings_nothing_new(rounds_of):
    patient, impatient = (
        rounds_of(arm("favourite", 1, is_favourite=lambda *_: True, **methods), arm("lucky", 2))
        for methods in ({}, {"stale_factor": lambda *_: 1.5})
    )
    assert patient["favourite"] < 15 and impatient["favourite"] > 50


def test_an_arm_is_switched_off_by_its_name_unless_it_is_the_only_one(rounds_of):
    assert rounds_of(arm("one", 2), arm("two", 1), without=frozenset({"one"})) == {"two": 110}
    assert rounds_of(arm("one", 2), without=frozenset({"one"})) == {"one": 110}
