"""The steps of one run. All but brief ones have a thread of their own, so the caller's can stop them."""

import math
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .._errors import DeviceError, InputError
from .._result import Result
from .._terms import Array
from ..backends.devices import Device
from ..core.compilation import Compilation, NotLoaded, loaded_kernels_only, loading
from ..core.control import Control
from ..core.files import FilePath
from ..core.model import Model
from ..core.options import Options, usable_cores
from ..core.polling import Stopped, poll, polled
from ..presolve.constraints.narrowing import translated
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.choice import reduced_graph
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.presolved import Presolved
from ..presolve.formulations.rounding import rounding_step
from ..proofs.warm_ups import likely_proof_warm_ups
from ..search.engine.local import LocalSearcher, cpu_starts
from ..search.engine.loop import Searcher
from ..search.engine.preparation import likely_warm_ups
from . import advice
from .checkpointer import Checkpointer
from .exact_solvers import brief_findings, solving_beside
from .monitor import Monitor
from .neighbourhood import flip_gains, polish
from .opening import Opening, opening_for
from .polynomial_opening import anneal_briefly
from .results import result_of
from .set_up import SetUp
from .shared_set_up import Analysis, SharedSetUp
from .top import best_distinct, reserved_seconds
from .tracker import Tracker

SHORT_PATH_TOP = 100  # a longer list takes too long to keep a callback waiting
LEAST_VIOLATION_SECONDS = 1.0  # for which the search goes on once the rows are proven infeasible


def check_suited(model: Model, options: Options) -> None:
    if model.rows is not None and options.strategy == "paper":
        raise InputError("the strategy 'paper' knows no constraints: use 'auto'")
    if model.degree > 2 and options.strategy == "paper":
        raise InputError("the strategy 'paper' knows no terms above degree 2: use 'auto'")


def check_rows(model: Model, options: Options) -> None:
    """A run finds this out for itself, but a batch should not lose its other runs to it."""
    if model.degree > 2 and model.rows is not None and not (presolved := Presolved(model, options)).is_tiny:
        _ = presolved.polynomial


class Job:
    """One run. Its clock starts here, and stands still only while code is compiled or loaded."""

    def __init__(
        self,
        model: Model,
        options: Options,
        initial: Array | None = None,
        checkpoint_path: FilePath | None = None,
        scheduler: Any = None,
        device: Device | None = None,
        shared: Analysis | None = None,
    ) -> None:
        check_suited(model, options)
        seconds = options.seconds - reserved_seconds(model, options.top, options.seconds)
        self.control = Control(seconds, options.threads, shared.seconds if shared else options.horizon)
        self.control.clock.start()
        self.monitor = Monitor(model, self.control, options.target, shows_bound=options.bound)
        self.patience = math.inf if options.patience is None else float(options.patience)
        self.is_short = False  # whether the short path was all
        self._stated = model  # the monitor's may be narrowed
        self._initial = initial
        self._scheduler, self._device, self._has_checkpoint = scheduler, device, checkpoint_path is not None
        cores = min(options.threads or usable_cores(), usable_cores())
        self._compilation = Compilation(self.control, cores)
        self._has_opened = False  # whether the steps before the rounds are done
        self._is_exhausted = False  # whether an exact solver has found the best
        self._searcher: Searcher | None = None
        self._tracker: Tracker | None = None
        with self._compilation.on_this_thread():  # now, so that Ctrl-C during compilation cannot return less
            self._checkpointer = Checkpointer(checkpoint_path, model, options, self.monitor)
            for bits in () if initial is None else initial:
                self.monitor.offer(bits, "initial")
        options = self._checkpointer.options
        self._seed = secrets.randbits(32) if options.seed is None else options.seed
        self._options = replace(options, seed=self._seed)
        run = self.monitor, self._options
        self._set_up = SharedSetUp(*run, shared) if shared else SetUp(*run)

    def is_searching(self) -> bool:
        """Say whether the set-up is over, and the rounds have begun."""
        tracker = self._tracker
        return tracker is not None and tracker.state is not None

    def take_short_path(self) -> bool:
        """On the caller's thread: the steps of a small run that take milliseconds. Whether that is all."""
        control = self.control
        is_small = self._set_up.suits_short_path() and self._options.top <= SHORT_PATH_TOP
        if not is_small or self._scheduler is not None or control.stop[0]:
            return False
        with self._compilation.on_this_thread(), polled(control, control.is_called_off):
            self._searcher = self._local_searcher()
            with suppress(NotLoaded, Stopped), loaded_kernels_only():
                self.is_short = self._open() and self.monitor.best is not None
        return self.is_short

    def run(self) -> None:
        """Take all the steps that the short path has left, until the control ends the run."""
        control = self.control
        with self._compilation.on_this_thread(), suppress(Stopped), self._open_searcher() as self._searcher:
            with suppress(Stopped), polled(control, control.is_called_off):
                if self._has_opened or not (control.stop[0] or self._open()):
                    self._solve(self._searcher)
            if self.monitor.best is None:
                self._set_up.answer()
        if self._searcher:
            self._searcher.release()  # for a run that Ctrl-C has left behind

    def _local_searcher(self) -> Searcher:
        with loading():  # of a GPU's driver
            return LocalSearcher(self._options, self.control, self._device, is_part=self._has_checkpoint)

    @contextmanager
    def _open_searcher(self) -> Iterator[Searcher]:
        if self._scheduler is None:
            run = self.monitor.model, self._options
            self._compilation.expect(likely_proof_warm_ups(*run) | likely_warm_ups(*run))
            yield self._local_searcher()
            return
        with ExitStack() as stack:
            with loading():  # the clock starts when the cluster is ready
                from ..cluster.coordinator import connected

                searcher = stack.enter_context(connected(self._scheduler, self._options, self.control))
            yield searcher

    def _open(self) -> bool:
        """The steps before the rounds. Whether they have ended the run."""
        monitor, control = self.monitor, self.control
        self._set_up.begin()
        if control.stop[0] and (monitor.is_optimal() or not self._options.bound):
            return True
        poll()
        presolved = self._set_up.presolved()

        @cache
        def begun() -> Opening | None:
            """Only once a solver asks for the best, or none has ended the run."""
            needs_rounds = self._scheduler is not None or self._device is not None or self._has_checkpoint
            with self._set_up.extra_time():
                opening = opening_for(presolved, monitor, needs_rounds)
            return opening and opening.begin()

        def best() -> Array | None:
            return opening.best() if (opening := begun()) else monitor.feasible_bits()

        for finding in brief_findings(presolved, Budget(control, best=best)):
            self._report(finding)
        if monitor.model.degree > 2:
            anneal_briefly(presolved, monitor)
            self._has_opened = True
            return bool(control.stop[0])
        opening = None if monitor.proven else begun()
        is_all = opening is not None and opening.is_all
        if opening and is_all:
            opening.use_the_time()
            self._set_up.warn_of_rounding(reduced_graph(presolved))
        is_over = is_all or (monitor.proven and not advice.may_have_weak_penalty(presolved))
        self._has_opened = True
        return is_over

    def _solve(self, searcher: Searcher) -> None:
        monitor, control, presolved = self.monitor, self.control, self._set_up.presolved()
        if not control.stop[0]:
            self._set_up.answer_early()
        formulation = None if control.stop[0] else self._set_up.formulation()
        if not monitor.proven:
            poll()
            if formulation or self._is_exhausted:
                self._set_up.warn_of_rounding(formulation)
            with solving_beside(presolved, monitor, self.is_searching, self._report):
                if formulation and not control.stop[0]:
                    self._search(searcher, formulation)
        if monitor.best is None or not (self._is_exhausted or self._tracker):
            return
        if monitor.model.rows is None and not monitor.proven and rounding_step(presolved, formulation):
            monitor.offer(polish(monitor.model, monitor.best.bits), wins_ties=True)
        advice.warn_of_weak_penalty(monitor, presolved, formulation)

    def _report(self, finding: Finding) -> None:
        """A best solution ends the run, be it a proof or not."""
        monitor = self.monitor
        if finding.bound is not None:
            monitor.offer_bound(finding.bound)
        if finding.solution is not None:
            is_best = monitor.offer(finding.solution, finding.method)
            if (tracker := self._tracker) and is_best and monitor.feasible_bits() is not None:
                tracker.hand_over(finding.solution)
        if finding.is_infeasible and monitor.feasible_bits() is None:
            monitor.is_infeasible, control = True, self.control
            if self._options.rounds is None:
                control.time_limit = min(
                    control.time_limit, control.clock.seconds() + LEAST_VIOLATION_SECONDS
                )
        if finding.best is None:
            return
        is_feasible = not monitor.model.violations(finding.best)
        with monitor.lock:
            wins_ties = monitor.found_by == "greedy"  # whose ties are not broken evenly among the optima
            monitor.offer(finding.best, finding.method, wins_ties, is_proof=finding.is_proof)
            self._is_exhausted, monitor.ranking = True, finding.ranking or monitor.ranking
        if finding.is_proof and is_feasible and self._options.bound:
            monitor.offer_bound(monitor.model.value(finding.best))
        self.control.end("infeasible" if finding.is_proof and not is_feasible else "exhausted")

    def _search(self, searcher: Searcher, formulation: Formulation) -> None:
        def save_if_due() -> None:
            if self._checkpointer.is_due():
                self._checkpointer.save(self._seed, searcher.starts, self._tracker)

        model = self.monitor.model
        initial = [] if self._initial is None else list(translated(self._initial, self._stated, model))
        state = self._checkpointer.first_state(formulation, self._seed, initial)
        bits = formulation.lift(
            np.zeros(formulation.problem.size, np.uint8)
        )  # these calls load their kernels
        if self.monitor.best is None:
            model.value(bits)
        if self._options.top > 1:
            flip_gains(model, bits)
        poll()
        self._tracker = tracker = Tracker(formulation, self.monitor, state, save_if_due)
        try:
            searcher.search(formulation.problem, self._options, state, tracker)
        except DeviceError as error:
            if self.monitor.best is None or not self.is_searching():
                raise
            self.control.warn(f"{error}; the result is the best found before that")
            self.control.end("device_error")

    def finish(self) -> Result:
        """Save and report. If Ctrl-C has left `run` behind, what that does from now on has no effect."""
        self._compilation.end()
        with self._compilation.on_this_thread():
            result = self._save_and_report()
        self._tracker = None  # it refers back to this job, and its state holds buffers on the device
        if self._searcher:
            self._searcher.release()
        return result

    def _save_and_report(self) -> Result:
        searcher, tracker = self._searcher, self._tracker if self.is_searching() else None
        starts = searcher.starts if searcher else self._options.starts or 0
        monitor, options = self.monitor, self._options
        elites = tracker.elites() if tracker and options.top > 1 else self._checkpointer.elites
        is_called_off = self.control.interrupted.is_set() or self.control.reason == "callback"
        seconds = 0 if is_called_off else max(options.seconds - self.control.clock.seconds(), 0)
        with monitor.lock:
            if monitor.best is None:
                self.control.warn("the run ended before its first result, so the solution is the trivial one")
                monitor.offer(monitor.model.zeros(), "trivial")
            top = best_distinct(monitor, elites, options.top, seconds)
        if monitor.found_by != "trivial":  # only now, since the list may have found a better solution
            self._checkpointer.save(self._seed, starts, tracker, last=True)
        with monitor.lock:
            if options.prove:
                advice.warn_of_missing_proof(monitor)
            advice.warn_of_time(monitor, options)
            return result_of(
                monitor, options, searcher.name if searcher else "cpu", starts or cpu_starts(options), top
            )
