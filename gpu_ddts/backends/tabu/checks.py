"""What a GPU must pass before it runs tabu searches: each step by itself, and in their order."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cpu_reference.support.rules import CROSS, PERTURB
from ..._terms import Array
from ...core.limits import DENSE_SHARE
from ..contract import Plan
from ..gpu.cupy_driver import DEFAULT_SHARED, CupyDriver
from ..gpu.packing import unpack
from ..inputs import KernelInput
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
)
from .gpu_layout import tabu_layout
from .gpu_program import Program, Wave
from .layout import tabu_input

FAMILIES = dict(zip(SEARCHES, GRAPH_SHAPES, strict=True))
_LARGE_SHAPES = ((36_000, 2, 1), (21_000, 2, 2), (11_500, 2, 10**4), (7200, 2, 1), (7200, 2, 10**4))
LARGE_FAMILIES = dict(zip(FAMILIES, _LARGE_SHAPES, strict=True))


def _started(driver: CupyDriver, inputs: KernelInput, plan: Plan) -> Array:
    """Return the solutions that the searches would begin from."""
    wave = Wave(plan.rules, *np.zeros((2, len(plan.rules)), np.int64))
    frequency = driver.upload(flip_frequencies(len(plan.rules), inputs.size))
    Program(inputs, driver, np.zeros(1, np.uint8)).start(wave, plan.memory, frequency)
    return unpack(driver.download(wave.sides), inputs.size)


def _starts(last_kind: int, random: np.random.Generator) -> Case:
    graph = random_graph(random, 300, 3, 1)
    plan = random_plan(random, graph.size, 16, 0, 0)
    plan.rules["start"] = np.minimum(plan.rules["start"], last_kind)
    return tabu_input(graph), [plan]


def _searches(family: str, random: np.random.Generator) -> Case:
    graph = random_graph(random, *FAMILIES[family])
    plans = [random_plan(random, graph.size, 4, moves, 0) for moves in (100, 40)]
    return tabu_input(graph), plans


def _large_search(family: str, random: np.random.Generator) -> Case:
    graph = random_graph(random, *LARGE_FAMILIES[family])
    if family.startswith("dense"):  # room for edges that no row has, since drawing them would take a second
        unused = np.zeros(int(DENSE_SHARE * graph.size**2), np.uint32)
        graph = graph._replace(neighbours=np.append(graph.neighbours, unused))
    plan = of_length(random_plan(random, graph.size, 1, 0, 0), 30)
    return tabu_input(graph), [plan]


def _tabu_checks(family: str) -> Iterator[Check]:
    kernel = f"{family.rstrip('0123456789')} tabu"
    for memory in ("shared", "global"):
        yield Check(kernel, f"search_{family}_{memory}", partial(_searches, family))
    yield Check(kernel, f"search_{family}_shared{LARGE}", partial(_large_search, family))


CHECKS = by_name(
    Check("start", "inherit", partial(_starts, CROSS), _started),
    Check("perturbation", "perturb", partial(_starts, PERTURB), _started),
    *(check for family in FAMILIES for check in _tabu_checks(family)),
)


def checks_for(inputs: KernelInput, shared_limit: int) -> list[Check]:
    search = tabu_layout(inputs, shared_limit)
    names = ["inherit", "perturb", search.kernel]
    if search.shared_bytes > DEFAULT_SHARED:
        names.append(search.kernel + LARGE)
    return [CHECKS[name] for name in names]
