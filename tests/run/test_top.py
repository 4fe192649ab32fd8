import itertools

import dimod
import pytest

from gpu_ddts import solve
from gpu_ddts.run import top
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
    monkeypatch.setattr(top, "time", type("Clock", (), {"perf_counter": lambda: next(ticks) / 1000}))
    result = solve(GRAPH, top=100_000, time_limit=1, seed=1, device="cpu")
    assert 1 < len(result.top) < 1000 and f"{len(result.top)} of the 100000" in result.warnings[0]
    assert result.top[0][0] == result.objective == GRAPH.evaluate(result.solution)


def test_ctrl_c_while_it_is_listed_keeps_the_result(monkeypatch):
    def gains(*arguments, calls=itertools.count(), real=top._gains):  # noqa: B008
        if next(calls) == 20:
            raise KeyboardInterrupt
        return real(*arguments)

    best = solve(GRAPH, **SEARCH).objective
    monkeypatch.setattr(top, "_gains", gains)
    result = solve(GRAPH, top=1000, **SEARCH)
    assert (result.stop_reason, result.objective, len(result.top)) == ("interrupted", best, 21)
