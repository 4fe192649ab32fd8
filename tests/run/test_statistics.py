"""A result says what each arm and subsolver has cost and gained."""

import json
import re
from pathlib import Path

import pytest

import gpu_ddts
from gpu_ddts import solve
from ..helpers import DATA, cli, random_graph

GRAPH = random_graph(1, 400, 2000)


def by_name(result):
    return {row["name"]: row for row in result.statistics}


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_the_calls_of_the_arms_are_the_rounds_and_all_improvements_are_the_history(strategy):
    result = solve(GRAPH, rounds=12, starts=8, seed=1, strategy=strategy, device="cpu")
    arms = [row for row in result.statistics if row["kind"] == "arm"]
    assert sum(row["calls"] for row in arms) == result.rounds == 12
    assert sum(row["improvements"] for row in result.statistics) == len(result.history) > 1
    assert all(row["seconds"] > 0 for row in arms)
    assert json.loads(json.dumps(result.to_dict()))["statistics"] == result.statistics


def test_one_thread_spends_no_more_seconds_than_the_run_takes():
    result = solve(GRAPH, rounds=12, seed=1, threads=1, device="cpu")
    busiest = max(result.statistics, key=lambda row: row["seconds"])
    assert (
        busiest["name"] == "bit-sliced annealing"
        and 0.2 * result.elapsed < busiest["seconds"] < result.elapsed
    )


def test_a_tiny_problem_has_one_row():
    (row,) = solve(random_graph(1, 10, 30)).statistics
    assert row | {"seconds": 0} == {
        "name": "enumeration",
        "kind": "subsolver",
        "seconds": 0,
        "calls": 1,
        "improvements": 1,
    }


def test_the_arms_of_a_graph_beside_hidden_rows_keep_their_own_names():
    names = by_name(solve(DATA / "cases" / "knapsack.lp", rounds=40, starts=16, seed=1, device="cpu"))
    assert "tabu search under rows" in names and "ordinary search" not in names and len(names) > 2


def test_a_resumed_run_counts_only_its_own_rounds(tmp_path):
    solve(GRAPH, rounds=5, seed=1, checkpoint=tmp_path / "state", device="cpu")
    resumed = solve(GRAPH, rounds=8, checkpoint=tmp_path / "state", device="cpu")
    assert sum(row["calls"] for row in resumed.statistics if row["kind"] == "arm") == 3


def test_the_flag_prints_a_table_and_leaves_json_alone():
    arguments = "run", "G14", "--rounds", 4, "--device", "cpu", "--statistics"
    assert re.search(
        r"^method +kind +seconds +calls +improvements\ngreedy +subsolver", cli(*arguments).stdout, re.M
    )
    assert json.loads(cli(*arguments, "--json").stdout)["statistics"][0]["name"] == "greedy"


def test_only_the_monitor_writes_its_fields():
    writing = re.compile(r"monitor\.\w+(, [\w.]+)* [-+|]?= |setattr, monitor")
    paths = Path(gpu_ddts.__file__).parent.rglob("*.py")
    assert [path.name for path in paths if writing.search(path.read_text("utf-8"))] == []
