"""Solve one problem on the CPU and on the GPU with the same seed. Exit 0 only if the solutions are identical.

python scripts/cross_check.py INSTANCE [--seed N]

Without a GPU, the emulator runs the same .cu source. Each reduction variant runs on each memory path.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_ddts import DDTSError, DeviceError, Problem, Result, load
from gpu_ddts._options import Options
from gpu_ddts._run.job import Job
from gpu_ddts._run.supervise import supervise
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import cupy_driver
from gpu_ddts.backends.gpu.check import WithoutSharedMemory
from gpu_ddts.backends.gpu.driver import Driver
from gpu_ddts.backends.gpu.source import OPTIONS, SHUFFLE_OPTION

# Enough rounds of the default strategy to pass the survey and anneal from elites; then, without
# annealing, enough to perturb and cross them.
BUDGETS = (Options(starts=8, rounds=12), Options(starts=2, rounds=3, without=frozenset({"annealing"})))


def drivers() -> dict[str, Driver]:
    try:
        cupy_driver.count_devices()
    except DeviceError as error:
        print(f"Emulating, because {error}.")
        sys.path.insert(0, str(Path(__file__).parents[1]))
        from importlib import import_module

        emulator = import_module("tests.emulator")
        if not emulator.has_compiler():
            raise DeviceError("the emulator needs g++") from None
        return {"hardware reductions": emulator.EmulatedDriver(800), "shuffles": emulator.EmulatedDriver(750)}
    return {
        "default reductions": cupy_driver.CupyDriver(0),
        "shuffles": cupy_driver.CupyDriver(0, (*OPTIONS, SHUFFLE_OPTION)),
    }


def runs(problem: Problem, device: Device, seed: int) -> list[Result]:
    return [supervise(Job(problem, replace(budget, seed=seed), device=device)) for budget in BUDGETS]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    problem = load(arguments.instance)
    expected = runs(problem, Device("cpu"), arguments.seed)
    if not expected[0].moves:
        raise DeviceError("presolve solves this problem, so no kernel would run: choose a harder one")
    print(f"cuts {[result.objective for result in expected]} on the CPU")
    failures = 0
    for variant, driver in drivers().items():
        for memory, path in (("shared", driver), ("global", WithoutSharedMemory(driver))):
            found = runs(problem, Device("gpu", (path,)), arguments.seed)
            same = all(
                np.array_equal(a.solution, b.solution)
                and (a.moves, a.stop_reason) == (b.moves, b.stop_reason)
                for a, b in zip(expected, found)
            )
            failures += not same
            cuts, verdict = [result.objective for result in found], "identical" if same else "DIFFERENT"
            print(f"cuts {cuts} on {driver.name}, {variant}, {memory} memory: {verdict}")
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except DDTSError as error:
        sys.exit(f"error: {error}")
