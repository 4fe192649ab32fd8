"""Byte lanes on the CPU: each word is a task."""

from functools import cache, partial

import numpy as np

from cpu_reference.lanes.anneal import anneal
from cpu_reference.lanes.layout import lay_out
from cpu_reference.lanes.records import LaneLayout
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan, Task, WordBatch
from ..inputs import KernelInput
from ..samples import one_edge
from .layout import edges_of
from .samples import lane_plan


def _anneal_word(layout: LaneLayout, plan: Plan, batch: WordBatch, word: int, stop: Array) -> None:
    """Scores are filled in last, since another thread may look at them."""
    assert plan.words is not None
    if stop[0]:
        return
    scores = np.empty(LANES, np.int64)
    anneal(layout, plan.schedules[word], plan.words[word], batch.words[word], scores, stop)
    batch.scores[LANES * word : LANES * (word + 1)] = scores


class Runner:
    """It anneals on the back end's graph, or on a plan's own."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._inputs = inputs
        self._stop = stop

    def tasks(self, plan: Plan, batch: WordBatch, earlier: object) -> list[Task]:
        layout = self._inputs.layout("lanes") if plan.graph is None else lay_out(plan.graph)
        words = range(len(plan.schedules))
        return [partial(_anneal_word, layout, plan, batch, word, self._stop) for word in words]


def run_here(plan: Plan, stop: Array) -> WordBatch:
    """Run a plan that has a graph of its own on the calling thread."""
    assert plan.graph is not None
    layout = lay_out(plan.graph)
    batch = WordBatch(plan)
    for word in range(len(plan.schedules)):
        _anneal_word(layout, plan, batch, word, stop)
    return batch


@cache
def _warm_up_layout() -> None:
    lay_out(edges_of(one_edge(1)))


@cache
def _warm_up_anneal() -> None:
    run_here(lane_plan(np.random.default_rng(0), 2, 1, 1, edges_of(one_edge(1))), np.zeros(1, np.uint8))


WARM_UPS: WarmUps = {"layout of byte lanes": _warm_up_layout, "byte lanes": _warm_up_anneal}


def warm_ups(inputs: KernelInput) -> WarmUps:
    return WARM_UPS
