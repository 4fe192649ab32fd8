"""Run a family's subsolvers, each at its time, and hand what they find to the monitor."""

from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from .._terms import Array
from ..core.compilation import is_compiling
from ..core.control import Background, Control
from ..core.polling import Stopped, polled
from ..families.family import Family
from ..presolve.presolved.base import Presolved
from ..subsolvers.seam.budget import POLL_SECONDS, Budget
from ..subsolvers.seam.subsolver import Finding, Subsolver, Timing
from .monitor import Monitor


def _join(threads: list[Background[None]], control: Control) -> None:
    """Each ends at its next poll. One that is compiling ends after that, which is off the clock."""
    for thread in threads:
        while not thread.done():
            with control.clock.paused() if is_compiling() else nullcontext():
                thread.join(POLL_SECONDS)
        thread.join()


class Subsolving:
    """The subsolvers of one run, on one presolved problem."""

    def __init__(self, family: Family, presolved: Presolved, monitor: Monitor, budget: Budget) -> None:
        self._family = family
        self._presolved = presolved
        self._monitor = monitor
        self._budget = budget

    def _suited(self, timing: Timing) -> Iterator[Subsolver[Any]]:
        """Yield those of this timing, loaded. Each is asked only when those before it have had their turn."""
        for subsolver in self._family.subsolvers_for(self._presolved):
            is_wanted = subsolver.timing is timing and subsolver.name not in self._presolved.options.without
            if is_wanted and subsolver.suits(self._presolved):
                subsolver.load(self._presolved)
                yield subsolver

    def _run(
        self, subsolver: Subsolver[Any], budget: Budget, hand_over: Callable[[Array], None] | None = None
    ) -> Finding | None:
        """Run it until it ends or has the best solution, and count its time. Return its last finding.

        Beside the search, its better solutions are handed over, and a finding that comes too late is dropped.
        """
        clock = budget.control.clock
        monitor = self._monitor
        statistics = monitor.statistics
        statistics.add(subsolver.name, "subsolver", calls=1)
        began = clock.seconds()
        finding = None
        try:
            for finding in subsolver.findings(self._presolved, budget):
                if budget.stop[0]:
                    break
                is_better = monitor.take(subsolver.name, finding)
                if finding.best is not None:
                    break
                if (
                    hand_over
                    and is_better
                    and finding.solution is not None
                    and monitor.incumbent() is not None
                ):
                    hand_over(finding.solution)
            return finding
        finally:
            seconds = clock.seconds() - began - budget.seconds_waited()
            statistics.add(subsolver.name, "subsolver", max(seconds, 0.0))

    def run_first(self) -> Array | None:
        """Give the first answer, and return its bits."""
        last = None
        for subsolver in self._suited(Timing.FIRST):
            last = self._run(subsolver, self._budget)
        return last.solution if last else None

    def run_before(self) -> None:
        """Run those that come before the search, until one has the best solution."""
        for subsolver in self._suited(Timing.BEFORE):
            last = self._run(subsolver, self._budget)
            if last and last.best is not None:
                return

    def _follow(self, subsolver: Subsolver[Any], budget: Budget, hand_over: Callable[[Array], None]) -> None:
        """Run a subsolver on this thread, beside the search."""
        try:
            with suppress(Stopped), polled(budget.control, lambda: bool(budget.stop[0])):
                self._run(subsolver, budget, hand_over)
        except MemoryError:
            budget.control.warn("an exact solver ran out of memory, so the run went on without it")
        finally:
            budget.at_work.discard(subsolver.name)

    def _await(self, threads: list[Background[None]]) -> None:
        """After the search, let each get to its last finding, as far as the time and the user allow."""
        control = self._budget.control
        options = self._presolved.options
        if not (control.reason == "rounds" or options.shows_bound or self._family.awaits_subsolvers):
            return
        while wait(threads, POLL_SECONDS).not_done and control.seconds_left() > 0:
            is_settled = self._monitor.is_certified if options.certifies else self._monitor.is_optimal()
            if is_settled or control.reason == "callback" or control.interrupted.is_set():
                return

    @contextmanager
    def running_beside(
        self, is_searching: Callable[[], bool], hand_over: Callable[[Array], None]
    ) -> Iterator[None]:
        """Run the others beside the block, each on a thread. The search is handed their better solutions."""
        budget = replace(self._budget, is_searching=is_searching)
        threads: list[Background[None]] = []
        try:
            for subsolver in self._suited(Timing.BESIDE):
                budget.at_work.add(subsolver.name)
                threads.append(
                    Background(partial(self._follow, subsolver, budget, hand_over), "gpu-ddts-exact")
                )
            yield
            budget.end_search()
            self._await(threads)
        finally:
            budget.call_off()
            _join(threads, budget.control)
        for thread in threads:
            thread.result()
