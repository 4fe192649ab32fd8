"""What a GPU must pass before it runs wide trajectories: each step by itself, and in their order."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cpu_reference.support.graph import Graph, strengths
from cpu_reference.support.rules import CROSS, LANES, PERTURB
from ..._terms import Array
from ..contract import DENSE_SHARE, KernelInput, Plan
from ..gpu.cupy_driver import DEFAULT_SHARED, CupyDriver
from ..gpu.packing import pack, unpack
from ..registry import SEARCHES
from ..samples import (
    GRAPH_SHAPES,
    LARGE,
    Case,
    Check,
    by_name,
    flip_frequencies,
    of_length,
    random_graph,
    random_plan,
    with_layout,
)
from .gpu_layout import GROUP, tabu_layout
from .gpu_program import Program, Wave

FAMILIES = dict(zip(SEARCHES, GRAPH_SHAPES, strict=True))
_LARGE_SHAPES = ((36_000, 2, 1), (21_000, 2, 2), (11_500, 2, 10**4), (7200, 2, 1), (7200, 2, 10**4))
LARGE_FAMILIES = dict(zip(FAMILIES, _LARGE_SHAPES, strict=True))
MIXED_ROWS, LARGE_ANNEAL = (230, 4, 100), (13_000, 2, 1)  # the first has narrow rows, wide rows and a hub


def _without_layout(graph: Graph) -> KernelInput:
    return KernelInput(graph, None, int(strengths(graph)[0].max()))


def _before_the_search(driver: CupyDriver, inputs: KernelInput, plan: Plan) -> Array:
    """Mates come as results that have stayed on the device do."""
    rules, elites = plan.rules.copy(), plan.memory.elites
    rules["mate"] -= len(elites)
    wave = Wave(rules, plan.schedules, *np.zeros((2, len(rules)), np.int64))
    earlier = driver.upload(pack(elites[::-1])), driver.upload(flip_frequencies(len(rules), inputs.size))
    Program(inputs, driver, np.zeros(1, np.uint8)).start(wave, plan.memory, *earlier)
    return unpack(driver.download(wave.sides), inputs.size)


def _starts(last_kind: int, random: np.random.Generator) -> Case:
    graph = random_graph(random, 300, 3, 1)
    plan = random_plan(random, graph.size, 16, 0, 0)
    plan.rules["start"] = np.minimum(plan.rules["start"], last_kind)
    return _without_layout(graph), [plan]


def _anneals(shape: tuple[int, int, int], count: int, sweeps: int, random: np.random.Generator) -> Case:
    inputs = with_layout(random_graph(random, *shape))
    return inputs, [of_length(random_plan(random, inputs.size, count, 0, sweeps), 0)]


def _searches(family: str, random: np.random.Generator) -> Case:
    graph = random_graph(random, *FAMILIES[family])
    plans = [random_plan(random, graph.size, 4, moves, 0) for moves in (100, 40)]
    return _without_layout(graph), plans


def _large_search(family: str, random: np.random.Generator) -> Case:
    graph = random_graph(random, *LARGE_FAMILIES[family])
    if family.startswith("dense"):  # room for edges that no row has, since drawing them would take a second
        unused = np.zeros(int(DENSE_SHARE * graph.size**2), np.uint32)
        graph = graph._replace(neighbours=np.append(graph.neighbours, unused))
    plan = of_length(random_plan(random, graph.size, 1, 0, 0), 30)
    return _without_layout(graph), [plan]


def _tabu_checks(family: str) -> Iterator[Check]:
    kernel = f"{family.rstrip('0123456789')} tabu"
    for memory in ("shared", "global"):
        yield Check(kernel, f"search_{family}_{memory}", partial(_searches, family))
    yield Check(kernel, f"search_{family}_shared{LARGE}", partial(_large_search, family))


_annealing = partial(Check, "wide annealing", solutions_on=_before_the_search)
CHECKS = by_name(
    Check("start", "inherit", partial(_starts, CROSS), _before_the_search),
    Check("perturbation", "perturb", partial(_starts, PERTURB), _before_the_search),
    _annealing("anneal_shared", partial(_anneals, MIXED_ROWS, LANES + GROUP - 1, 6)),
    _annealing("anneal_global", partial(_anneals, MIXED_ROWS, LANES + GROUP - 1, 6)),
    _annealing(f"anneal_shared{LARGE}", partial(_anneals, LARGE_ANNEAL, GROUP, 2)),
    *(check for family in FAMILIES for check in _tabu_checks(family)),
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    names, search = ["inherit", "perturb"], tabu_layout(inputs, shared_limit)
    if inputs.layout and 4 * inputs.size > shared_limit:
        names += ["anneal_global"]
    elif inputs.layout:  # a block may take up to 8 groups
        may_be_large = min(8 * 4 * inputs.size, shared_limit) > DEFAULT_SHARED
        names += ["anneal_shared", *[f"anneal_shared{LARGE}"] * may_be_large]
    names += [search.kernel, *[search.kernel + LARGE] * (search.shared_bytes > DEFAULT_SHARED)]
    return [CHECKS[name] for name in names]
