from types import SimpleNamespace

import numpy as np
import pytest

from cpu_reference.support.rules import COPY, CROSS, RANDOM
from gpu_ddts import Problem, solve
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.core.options import Options
from gpu_ddts.search.arms.graphs.memetic_tabu import TabuEpochs
from gpu_ddts.search.arms.graphs.sliced_epochs import LENGTHS
from gpu_ddts.search.engine.preparation import inputs_for
from gpu_ddts.search.scheduling.scheduler import ELITES
from ...helpers import formulation_of, random_edges, random_graph, torus


def plans_of(problem, rounds, **options):
    plans, submit = [], CpuBackend.submit
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CpuBackend, "submit", lambda *given: plans.append(given[1]) or submit(*given))
        result = solve(problem, rounds=rounds, **{"starts": 64, "seed": 1, "device": "cpu", **options})
    return plans, result


def sparse_qubo(largest):
    _, *columns = random_edges(1, 200, 900, largest)
    terms = {(tail, head): weight for tail, head, weight in zip(*(column.tolist() for column in columns))}
    return Problem.qubo(terms | {(variable, variable): 1 for variable in range(200)})


KINDS = {
    "signs": (random_graph(1, 200, 900), "sliced"),
    "what presolve leaves": (random_graph(1, 600, 1100), "sliced"),
    "small weights": (random_graph(1, 200, 900, 7), "sliced"),
    "a small QUBO": (sparse_qubo(3), "sliced"),
    "large weights": (random_graph(1, 200, 900, 100), "lanes"),
    "a large QUBO": (sparse_qubo(100), "lanes"),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_weights_choose_the_annealer(name):
    problem, kind = KINDS[name]
    assert {plan.kind for plan in plans_of(problem, 4)[0]} == {kind}


def test_a_hub_too_heavy_for_any_counter_gets_byte_lanes():
    _, tails, heads, weights = random_edges(1, 4200, 20_000)
    spokes = [(hub, vertex, 1) for hub in (4200, 4201) for vertex in range(4200)]  # one becomes the reference
    problem = Problem.maxcut([*zip(tails.tolist(), heads.tolist(), weights.tolist()), *spokes])
    assert plans_of(problem, 1)[0][0].kind == "lanes"


def test_a_long_run_keeps_starting_afresh_at_several_lengths_and_reheats_its_results():
    late = [plan for plan in plans_of(random_graph(1, 150, 900), 120)[0][40:] if plan.kind == "sliced"]
    assert {plan.rules["start"][0] for plan in late} == {RANDOM, COPY, CROSS}
    lengths = {int(plan.schedules["sweeps"][0] - plan.schedules["quench"][0]) for plan in late}
    assert len(lengths) > 1 and lengths <= set(LENGTHS)


def test_valleys_outlive_the_epoch_that_found_them():
    plans = plans_of(random_graph(1, 1500, 7000), 12)[0][4:]
    assert len({plan.schedules["sweeps"][0] for plan in plans}) == 3  # one length for each epoch
    assert min(len(plan.memory.elites) for plan in plans) > ELITES


def test_wide_rounds_start_afresh_as_well_as_from_valleys():
    plans = plans_of(random_graph(1, 100, 500), 16, starts=512)[0][4:]
    afresh = [(plan.rules["start"] == RANDOM).all() for plan in plans if plan.kind == "sliced"]
    assert 0.3 < np.mean(afresh) < 0.7


@pytest.mark.parametrize(("largest", "share"), [(1, 0.02), (100, 0.02), (0, None)])
def test_tabu_search_loses_most_of_its_share_only_to_annealing(largest, share):
    options = Options() if largest else Options(without=frozenset({"annealing"}))
    inputs = inputs_for(formulation_of(random_graph(1, 100, 500, largest or 1)).problem, options, 1)
    assert TabuEpochs(has_warm_starts=False).beaten_share(SimpleNamespace(inputs=inputs)) == share


def test_a_torus_begins_with_independent_anneals_and_a_random_graph_with_selection():
    def selects(problem):
        schedule = plans_of(problem, 5)[0][-1].schedules[0]
        return schedule["interval"] < schedule["sweeps"]

    assert selects(random_graph(1, 900, 9000)) and not selects(torus(50, 1))


def test_each_word_of_starts_is_a_population_whose_replicas_all_count_as_sweeps():
    (plan,), result = plans_of(random_graph(1, 100, 500), 1, starts=130)
    assert result.sweeps == 3 * 512 * plan.schedules["sweeps"][0]
