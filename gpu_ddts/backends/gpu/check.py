"""Hold a GPU to the plain kernels: the same plans must give the same results, bit for bit.

digests.json stands for those results, so no CPU kernel need be compiled. A test keeps it true.
"""

import copy
import hashlib
import json
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.resources import files

import numpy as np

from ..._errors import DeviceError
from ..._terms import Array
from ..contract import Backend, Batch, Plan, ended
from ..cpu import CpuBackend
from ..inputs import KernelInput
from ..registry import KERNELS
from ..samples import Case, Check, flip_frequencies
from .backend import GpuBackend
from .cupy_driver import CupyDriver

Outcomes = dict[str, list[Array]]  # of each plan, by what they are


def without_shared_memory(driver: CupyDriver) -> CupyDriver:
    """The same GPU, on which the back end takes the global-memory path."""
    driver = copy.copy(driver)
    driver.shared_limit = 0
    return driver


def outcomes(backend: Backend, inputs: KernelInput, plans: list[Plan]) -> Outcomes:
    found: Outcomes = {"scores": [], "move counts": [], "solutions": [], "flip frequencies": []}
    batch: Batch | None = None
    try:
        for plan in plans:
            batch = ended(backend.submit(plan, batch or flip_frequencies(len(plan.rules), inputs.size)))
            solutions = batch.solutions(np.arange(len(plan.rules)))
            for own, array in zip(
                found.values(), (batch.scores, batch.moves, solutions, batch.flip_frequency())
            ):
                own.append(array)
    finally:
        backend.stop()
    return found


def _on_cpu(inputs: KernelInput, plans: list[Plan]) -> Outcomes:
    with ThreadPoolExecutor(1) as executor:
        return outcomes(CpuBackend(inputs, executor, np.zeros(1, np.uint8)), inputs, plans)


def _on_gpus(drivers: list[CupyDriver], inputs: KernelInput, plans: list[Plan]) -> Outcomes:
    return outcomes(GpuBackend(inputs, drivers, np.zeros(1, np.uint8)), inputs, plans)


def _hold_to_cpu(found: Outcomes, case: Case) -> None:
    expected = _on_cpu(*case)
    for what, arrays in found.items():
        if not all(np.array_equal(*pair) for pair in zip(arrays, expected[what], strict=True)):
            raise DeviceError(f"its {what} differ from the CPU's")


def compare(drivers: list[CupyDriver], inputs: KernelInput, plans: list[Plan]) -> None:
    """Any plans, with the CPU's kernels."""
    _hold_to_cpu(_on_gpus(drivers, inputs, plans), (inputs, plans))


def case_of(check: Check) -> Case:
    return check.case(np.random.default_rng(zlib.crc32(check.name.encode())))


def digest_of(check: Check, found: Outcomes) -> str:
    arrays = found["solutions"] if check.solutions_on else [own for part in found.values() for own in part]
    return hashlib.sha256(b"".join(array.astype("<i8").tobytes() for array in arrays)).hexdigest()[:16]


@cache
def recorded_digests() -> dict[str, str]:
    return dict(json.loads((files(__package__) / "digests.json").read_text("utf-8")))


def _run(check: Check, driver: CupyDriver) -> None:
    inputs, plans = case_of(check)
    path = without_shared_memory(driver) if check.is_global else driver
    if check.solutions_on:
        found = {"solutions": [check.solutions_on(path, inputs, plan) for plan in plans]}
    else:
        found = _on_gpus([path], inputs, plans)
    if digest_of(check, found) != recorded_digests().get(check.name):
        _hold_to_cpu(found, (inputs, plans))  # another version of numpy may draw another case


def _check_copies(driver: CupyDriver) -> None:
    """Before every run, so it also finds a GPU that an earlier one has broken."""
    table, rows = np.arange(5 * 300, dtype=np.uint32).reshape(5, 300) * 2654435761, np.array([4, 0, 4, 2])
    if not np.array_equal(driver.download(driver.upload(table), rows), table[rows]):
        raise DeviceError("other rows came back than were sent")


def checks_for(inputs: KernelInput | None, shared_limit: int) -> Iterator[Check]:
    """Of the kernels that a run on these inputs may launch, or of all."""
    for kernel in inputs.kernels() if inputs else KERNELS.values():
        checks = kernel.module("checks")
        yield from checks.checks_for(inputs, shared_limit) if inputs else checks.CHECKS.values()


def cross_check(driver: CupyDriver, inputs: KernelInput | None = None) -> None:
    """Each check rests only on kernels that have passed, so the first to fail names the one at fault."""
    suspect = "the copying of rows (gather_rows)"
    try:
        _check_copies(driver)
        for check in checks_for(inputs, driver.shared_limit):
            if check.name not in driver.passed:
                suspect = f"{check.kernel} ({check.name})"
                _run(check, driver)
                driver.passed.add(check.name)
    except DeviceError as error:
        raise DeviceError(f"{driver.name} fails its cross-check in {suspect}: {error}") from None
    finally:
        driver.release()
