import itertools

import dimod
import pytest

from gpu_ddts import Problem, solve
from gpu_ddts.core.model import Model
from gpu_ddts.run import job, top
from ..helpers import random_graph

GRAPH = random_graph(1, 120, 600)
SEARCH = {"seed": 1, "starts": 16, "rounds": 6, "device": "cpu"}


def squares(count, high):
    variables = [dimod.Integer(at, upper_bound=high) for at in range(count)]
    return sum((at + 1) * (x - 1) * (x - 1) for at, x in enumerate(variables))


@pytest.mark.parametrize(("count", "high", "wanted"), [(4, 2, 10), (4, 2, 100), (10, 2, 60), (5, 9, 200)])
def test_integers_give_as_many_distinct_solutions_as_there_are(count, high, wanted):
    every = itertools.product(range(high + 1), repeat=count)
    ranked = sorted(sum((at + 1) * (x - 1) ** 2 for at, x in enumerate(own)) for own in every)[:wanted]
    result = solve(squares(count, high), top=wanted, **SEARCH)
    assert [objective for objective, _ in result.top] == ranked
    assert len({values.tobytes() for _, values in result.top}) == len(ranked)


def test_the_list_ends_with_the_time_limit_and_says_so(monkeypatch):
    ticks = itertools.count()
    listing = top.best_distinct

    def on_a_counting_clock(family, monitor, elites, count, seconds):
        monitor.control.clock.seconds = lambda: next(ticks) / 1000
        return listing(family, monitor, elites, count, 0.5)

    monkeypatch.setattr(job, "best_distinct", on_a_counting_clock)
    result = solve(GRAPH, top=100_000, time_limit=1, seed=1, device="cpu")
    assert 100 < len(result.top) < 1000 and f"{len(result.top)} of the 100000" in result.warnings[0]
    assert result.top[0][0] == result.objective == GRAPH.evaluate(result.solution)


def test_a_bisection_and_its_complement_count_as_one():
    ring = Problem.maxcut([(at, (at + 1) % 6) for at in range(6)], balanced=True)
    result = solve(ring, top=2)
    assert ([objective for objective, _ in result.top], result.top_proven) == ([6, 4], True)


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("size", [5, 30])
def test_partitions_that_differ_in_the_names_of_their_parts_count_as_one(size, balanced):
    ring = Problem.maxcut([(at, (at + 1) % size) for at in range(size)], parts=3, balanced=balanced)
    listed = solve(ring, top=8, **SEARCH).top
    together = {(parts[:, None] == parts).tobytes() for _, parts in listed}
    assert len(together) == 8
    assert all(ring.evaluate(parts) == cut and not ring.violations(parts) for cut, parts in listed)


def test_a_better_solution_that_the_list_finds_is_in_the_checkpoint(tmp_path):
    """The target ends the first run at its warm start, which is no local optimum."""
    path = tmp_path / "state"
    first = solve(GRAPH, initial=[0] * 120, target=-(10**6), top=5, checkpoint=path)
    assert solve(GRAPH, target=-(10**6), checkpoint=path).objective == first.objective > 0


def test_ctrl_c_while_it_is_listed_keeps_the_result(monkeypatch):
    def gains(*arguments, calls=itertools.count(), real=Model.move_gains):  # noqa: B008
        if next(calls) == 20:
            raise KeyboardInterrupt
        return real(*arguments)

    best = solve(GRAPH, **SEARCH).objective
    monkeypatch.setattr(Model, "move_gains", gains)
    result = solve(GRAPH, top=1000, **SEARCH)
    assert (result.stop_reason, result.objective, len(result.top)) == ("interrupted", best, 21)
