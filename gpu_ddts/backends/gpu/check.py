"""Hold a GPU to the CPU's kernels: the same plans must give the same results, bit for bit."""

import copy
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..._errors import DeviceError
from ..contract import Backend, Batch, Kept, KernelInput, Plan, ended
from ..cpu import CpuBackend
from ..registry import KERNELS
from ..samples import Effort
from .backend import GpuBackend
from .cupy_driver import CupyDriver

QUICK, THOROUGH = Effort(4, 24, 3), Effort(70, 300, 12)


def without_shared_memory(driver: CupyDriver) -> CupyDriver:
    """The same GPU, on which the back end takes the global-memory path."""
    driver = copy.copy(driver)
    driver.shared_limit = 0
    return driver


def outcomes(backend: Backend, plans: list[Plan]) -> Iterator[tuple[str, np.ndarray]]:
    batch: Batch | None = None
    try:
        for plan in plans:
            if batch and plan.kind == "wide":  # two of its parents are results that stayed on the device
                memory = plan.memory._replace(elites=plan.memory.elites[:-2])
                plan = replace(plan, memory=memory, kept=Kept(batch, np.array([len(batch.scores) - 1, 0])))
            batch = ended(backend.submit(plan, batch))
            yield from (("scores", batch.scores), ("move counts", batch.moves))
            yield "solutions", batch.solutions(np.arange(len(plan.rules)))
            yield "flip frequencies", batch.flip_frequency()
    finally:
        backend.stop()


def compare(drivers: list[CupyDriver], inputs: KernelInput, plans: list[Plan]) -> None:
    with ThreadPoolExecutor(1) as executor:
        expected = list(outcomes(CpuBackend(inputs, executor, np.zeros(1, np.uint8)), plans))
    on_gpu = list(outcomes(GpuBackend(inputs, drivers, np.zeros(1, np.uint8)), plans))
    for (what, right), (_, found) in zip(expected, on_gpu):
        if not np.array_equal(right, found):
            kernel = f"{plans[0].kind}, on {inputs.size} variables"
            difference = f"{what} differ from the CPU's ({kernel})"
            raise DeviceError(f"{drivers[0].name} fails its cross-check: {difference}")


def cross_check(driver: CupyDriver, thorough: bool = False) -> None:
    """Every kernel, on each memory path that it has. Raises DeviceError at the first difference."""
    random = np.random.default_rng(1)
    for kernel in KERNELS.values():
        conformance, paths = kernel.module("conformance"), [driver]
        if any(name.endswith("_global") for name in kernel.entry_points):
            paths.append(without_shared_memory(driver))
        for shape in conformance.SHAPES:
            inputs, plans = conformance.case(random, shape, THOROUGH if thorough else QUICK)
            for path in paths:
                compare([path], inputs, plans)
