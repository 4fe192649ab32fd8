"""Trajectories on a polynomial on one GPU."""

from functools import cache
from typing import Any

import numpy as np

from cpu_reference.anneal.noise import noise_table
from cpu_reference.polynomial.terms import Polynomial, fill_levels, occurrences
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import inherit
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import PROGRESS, LaunchBudget, moves_left
from ..gpu.shares import in_equal_shares
from ..gpu.source import BLOCK
from ..gpu.waves import WaveProgram
from ..inputs import KernelInput
from .samples import polynomial_plan, random_polynomial

BYTES_PER_VARIABLE = 18  # of a trajectory: two solutions, a field, an expiry and a word

split = in_equal_shares


def _arrays(terms: Polynomial) -> list[Array]:
    """The kernels' arguments from `offsets` to `listed`, and then those from `levels` to `noise`."""
    around, level = occurrences(terms), np.empty(terms.size, np.uint32)
    fill_levels(terms, *around, np.zeros(len(terms.weights), np.uint32), level)
    levels = (
        np.cumsum(np.bincount(level + 1), dtype=np.uint32),
        np.argsort(level, kind="stable").astype(np.uint32),
    )
    return [terms.offsets, terms.literals, terms.weights.astype(np.int32), *around, *levels, noise_table()]


@cache
def _warm_up_host() -> None:
    random = np.random.default_rng(0)
    _arrays(random_polynomial(random, 4, 1, 3, 1))
    plan = polynomial_plan(random, 4, 1, 1, 1, 1)
    inherit(plan.rules, plan.memory.elites, np.zeros((1, 4), np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"levels and starts": _warm_up_host}


class Program(WaveProgram):
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        terms = inputs.layout("polynomial").terms
        super().__init__(driver, stop, _arrays(terms), BYTES_PER_VARIABLE * terms.size + 8 * LANES)
        self._terms = *map(np.int32, (terms.size, len(terms.weights), terms.parities)), *self._arrays[:5]
        self._levels = np.int32(self._arrays[5].shape[0] - 1), *self._arrays[5:]
        self._sweep_budgets = {"anneal_lone": LaunchBudget(1), "anneal_replicas": LaunchBudget(1)}

    def _start(self, rules: Array, elites: Array, starts: Array) -> None:
        inherit(rules, elites, starts)

    def _anneal(self, kernel: str, sweeps: Array, fixed: tuple[Any, ...]) -> None:
        """`sweeps` are those that each trajectory has in this kernel."""
        budgets, done = self._sweep_budgets[kernel], 0

        def launch(budget: Any) -> Launch:
            arguments = np.int32(done), budget, *self._terms, *self._levels, *fixed
            return self._driver.launch(kernel, len(sweeps), BLOCK, arguments, 8 * LANES)

        while done < sweeps.max():
            if done and self._stop[0]:
                done = -1
                launch(np.int32(2))
                return
            budget = budgets.budget(int((sweeps > done).sum()), launch)
            budgets.learn(launch(np.int32(budget)), np.clip(sweeps - done, 0, budget))
            done += budget

    def _search(self, plan: Plan, batch: DeviceBatch, rows: slice, sides: Buffer) -> Array:
        driver, rules, schedules = self._driver, plan.rules[rows], plan.schedules[rows]
        on_device = driver.upload(rules)
        fixed = (driver.upload(schedules), sides)
        is_lone = schedules["replicas"] == 1
        self._anneal("anneal_lone", schedules["sweeps"] * is_lone, fixed)
        if not is_lone.all():
            state = driver.allocate((len(rules), batch.size + LANES + 1), np.uint64)
            self._anneal("anneal_replicas", schedules["sweeps"] * ~is_lone, (*fixed, on_device, state))
        scratch = [driver.allocate(sides.shape, dtype) for dtype in (np.uint8, np.int32, np.int32)]
        progress, working = driver.upload(np.zeros(len(rules), PROGRESS)), len(rules)

        def launch(budget: Any) -> Launch:
            arguments = budget, *self._terms, on_device, *scratch, sides, progress
            return driver.launch("search_polynomial", len(rules), BLOCK, arguments, 8)

        while working:
            at = self._moved(launch, working, progress, batch.moves[rows])
            working = 0 if self._stop[0] else int((moves_left(rules, at) > 0).sum())
        return at["best_score"]


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    """So many stand for four trajectories, each of which has a block."""
    return 128
