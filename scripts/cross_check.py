"""Solve one problem on the CPU and on the GPU with the same seed. Exit 0 only if the solutions are identical.

python scripts/cross_check.py INSTANCE [--seed N]

Without a GPU, the emulator runs the same .cu source. Each reduction variant runs on each memory path.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path[0] = str(Path(__file__).resolve().parents[1])  # a checkout need not be installed

from cpu_reference.support.graph import Graph
from cpu_reference.support.rules import LANES
from gpu_ddts import DDTSError, DeviceError, Problem, Result, load
from gpu_ddts._problem import model_of
from gpu_ddts.backends import samples
from gpu_ddts.backends.bifurcation.samples import bifurcation_plan
from gpu_ddts.backends.dense_annealing.samples import annealing_plan
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import backend, check, cupy_driver, installation
from gpu_ddts.backends.gpu.cupy_driver import CupyDriver
from gpu_ddts.backends.gpu.source import OPTIONS, SHUFFLE_OPTION
from gpu_ddts.backends.lanes.layout import edges_of
from gpu_ddts.backends.lanes.samples import lane_plan, with_lane_layout
from gpu_ddts.backends.polynomial.layout import polynomial_input
from gpu_ddts.backends.polynomial.samples import polynomial_plan
from gpu_ddts.backends.sliced.layout import can_slice
from gpu_ddts.backends.sliced.samples import sliced_plan, with_sliced_layout
from gpu_ddts.backends.tabu.layout import tabu_input
from gpu_ddts.core.dense import DenseModel
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.search_problems.graph import GraphProblem
from gpu_ddts.search.engine.preparation import inputs_for
from gpu_ddts.search.plans.sizing import DEEP_SIZE, can_anneal
from scripts.harness.internals import formulation_of, presolved, solve_on

# Enough rounds to select among anneals. Perturbation and crossing come much later in a run, so short rounds
# on the same graph check every kind of start.
STARTS, ROUNDS, LARGE_ROUNDS = 8, 12, 2
ANNEALED_ROUNDS = 3  # where each is a whole anneal of many replicas or lanes
PLAN_MOVES, PLAN_SWEEPS = 300, 4


def drivers() -> dict[str, CupyDriver]:
    try:
        installation.count_devices()
    except DeviceError as error:
        print(f"Emulating, because {error}.")
        from scripts.gpu import emulator

        if missing := emulator.what_is_missing():
            raise DeviceError(missing) from None
        return {"hardware reductions": emulator.EmulatedDriver(0), "shuffles": emulator.EmulatedDriver(1)}
    return {
        "default reductions": cupy_driver.CupyDriver(0),
        "shuffles": cupy_driver.CupyDriver(0, (*OPTIONS, SHUFFLE_OPTION)),
    }


def searched_graph(problem: Problem) -> Graph | None:
    """None if it is constrained alone, held as a matrix, or too large for more than a few rounds."""
    searched = formulation_of(problem).problem
    searched = getattr(searched, "ordinary", searched)  # the graph beside hidden rows
    return searched.graph if isinstance(searched, GraphProblem) and searched.size < DEEP_SIZE * 2 else None


def rounds_for(problem: Problem, graph: Graph | None) -> int:
    if problem.variables > DEEP_SIZE * 2:
        return LARGE_ROUNDS
    is_annealed = isinstance(model_of(problem), DenseModel) or (graph is not None and can_anneal(graph))
    is_slow = model_of(problem).degree > 2 or is_annealed
    return ANNEALED_ROUNDS if is_slow else ROUNDS


def run(problem: Problem, device: Device, rounds: int, seed: int) -> Result:
    return solve_on(device, problem, starts=STARTS, rounds=rounds, seed=seed)


def check_every_start(graph: Graph, driver: CupyDriver, seed: int) -> None:
    random = np.random.default_rng(seed)
    plans = [samples.random_plan(random, graph.size, 4, PLAN_MOVES, 0) for _ in range(2)]
    check.compare([driver], tabu_input(graph), plans)
    plans = [lane_plan(random, graph.size, 1, PLAN_SWEEPS, own) for own in (None, edges_of(graph))]
    check.compare([driver], with_lane_layout(graph), plans)
    if can_slice(graph):
        plan = sliced_plan(random, graph.size, 3, 2, PLAN_SWEEPS)
        check.compare([driver], with_sliced_layout(graph), [plan])


def check_dense_kernels(problem: Problem, driver: CupyDriver, seed: int) -> None:
    """On a problem that gets them. A few rounds would all be anneals."""
    inputs = inputs_for(formulation_of(problem).problem, Options(rounds=1), 1)
    if inputs.has("dense_annealing"):
        random = np.random.default_rng(seed)
        plans = [make(random, inputs, 3, PLAN_SWEEPS, 0) for make in (annealing_plan, bifurcation_plan)]
        check.compare([driver], inputs, plans)


def check_every_arm(problem: Problem, driver: CupyDriver, seed: int) -> None:
    """On a polynomial, since a few rounds may all go to one."""
    random, encoded = np.random.default_rng(seed), presolved(problem).polynomial
    settings = [(PLAN_MOVES, 0, 1), (0, PLAN_SWEEPS, 1), (0, PLAN_SWEEPS, LANES)]
    settings = settings[: 2 + encoded.at_level(0).suits_replicas]
    plans = [polynomial_plan(random, problem.variables, 3, *own) for own in settings]
    check.compare([driver], polynomial_input(encoded.at_level), plans)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kind", help="as for gpu-ddts run")
    arguments = parser.parse_args()
    backend.LEAST_OWN_EDGES = 0  # so that every level of a recursion runs on the GPU
    problem = load(arguments.instance, kind=arguments.kind)
    graph = searched_graph(problem)
    rounds = rounds_for(problem, graph)
    expected = run(problem, Device("cpu"), rounds, arguments.seed)
    if not expected.rounds:
        raise DeviceError("presolve solves this problem, so no kernel would run: choose a harder one")
    print(f"cut {expected.objective} on the CPU")
    failures = 0
    for variant, driver in drivers().items():
        for memory, path in (("shared", driver), ("global", check.without_shared_memory(driver))):
            found = run(problem, Device("gpu", (path,)), rounds, arguments.seed)
            if graph is not None:
                check_every_start(graph, path, arguments.seed)
            check_dense_kernels(problem, path, arguments.seed)
            if model_of(problem).degree > 2:
                check_every_arm(problem, path, arguments.seed)
            same_work = (expected.moves, expected.sweeps) == (found.moves, found.sweeps)
            same = same_work and np.array_equal(expected.solution, found.solution)
            failures += not same
            verdict = "identical" if same else "DIFFERENT"
            print(f"cut {found.objective} on {driver.name}, {variant}, {memory} memory: {verdict}")
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except DDTSError as error:
        sys.exit(f"error: {error}")
