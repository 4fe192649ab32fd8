"""The steps of one run. All but brief ones have a thread of their own, so the caller's can stop them."""

import math
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .._errors import DeviceError, InputError
from .._result import Result
from .._terms import Array
from ..backends.devices import Device
from ..core.compilation import Compilation, NotLoaded, loaded_kernels_only
from ..core.control import Control
from ..core.files import FilePath
from ..core.limits import SHORT_PATH_SIZE
from ..core.model import Model
from ..core.options import Options, usable_cores
from ..presolve.constraints.narrowing import narrowed, translated
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.choice import formulate, reduced_graph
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
from .monitor import Monitor, result_of
from .neighbourhood import flip_gains, greedy, polish
from .opening import Opening, opening_for
from .polynomial_opening import anneal_briefly
from .set_up import SharedSetUp
from .top import best_distinct, reserved_seconds
from .tracker import Tracker

GREEDY_TERMS = 1 << 20  # from here on, set-up takes long enough for an answer before it to be worth having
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
    def __init__(
        self,
        model: Model,
        options: Options,
        initial: Array | None = None,
        checkpoint_path: FilePath | None = None,
        scheduler: Any = None,
        device: Device | None = None,
        set_up: SharedSetUp | None = None,
    ) -> None:
        """The clock leaves out a `set_up` that is shared."""
        check_suited(model, options)
        stated, model = model, narrowed(model)
        seconds = options.seconds - reserved_seconds(model, options.top, options.seconds)
        self.control = Control(seconds, options.threads)
        self.monitor = Monitor(model, self.control, options.target, shows_bound=options.bound)
        self.patience = math.inf if options.patience is None else float(options.patience)
        self._checkpointer = Checkpointer(checkpoint_path, stated, options, self.monitor)
        options = self._checkpointer.options
        self._seed = secrets.randbits(32) if options.seed is None else options.seed
        self._options = replace(options, seed=self._seed)
        self._scheduler, self._device, self._has_checkpoint = scheduler, device, checkpoint_path is not None
        cores = min(options.threads or usable_cores(), usable_cores())
        self._compilation = Compilation(self.control.clock, cores)
        self._set_up = set_up
        self._presolved: Presolved | None = None
        self.is_short = False  # whether the short path was all
        self._has_opened = False  # whether the steps before the rounds are done
        self._is_exhausted = False  # whether an exact solver has found the best
        self._searcher: Searcher | None = None
        self._tracker: Tracker | None = None
        self._initial = [] if initial is None else list(translated(initial, stated, model))
        for bits in self._initial:  # now, so that Ctrl-C during compilation cannot return less
            self.monitor.offer(bits, "initial")

    def is_searching(self) -> bool:
        """Before that, the job is in steps that cannot be interrupted, and that leave nothing to wait for."""
        tracker = self._tracker
        return tracker is not None and tracker.state is not None

    def take_short_path(self) -> bool:
        """On the caller's thread: the steps of a small run that take milliseconds. Whether that is all."""
        model, options, control = self.monitor.model, self._options, self.control
        is_small = model.rows is None and (self._set_up or model.size <= SHORT_PATH_SIZE)
        if not is_small or options.top > SHORT_PATH_TOP or self._scheduler is not None or control.stop[0]:
            return False
        self._searcher = self._local_searcher()
        control.clock.start()
        try:
            with loaded_kernels_only():
                self.is_short = self._open()
        except NotLoaded:
            pass
        finally:
            control.clock.pause()
        return self.is_short

    def run(self) -> None:
        with self._compilation.on_this_thread(), self._open_searcher() as self._searcher:
            self.control.clock.start()
            if self._has_opened or not (self.control.stop[0] or self._open()):
                self._solve(self._searcher)
        self._searcher.release()  # for a run that `finish` has left behind

    def _local_searcher(self) -> Searcher:
        return LocalSearcher(self._options, self.control, self._device, is_part=self._has_checkpoint)

    @contextmanager
    def _open_searcher(self) -> Iterator[Searcher]:
        if self._scheduler is None:
            run = self.monitor.model, self._options
            self._compilation.expect(likely_proof_warm_ups(*run) | likely_warm_ups(*run))
            yield self._local_searcher()
        else:
            from ..cluster.coordinator import connected

            with connected(self._scheduler, self._options, self.control) as searcher:
                yield searcher

    def _answer_early(self) -> None:
        model = self.monitor.model
        is_slow = len(model.terms.weights) >= GREEDY_TERMS and self._options.strategy == "auto"
        if is_slow and self.monitor.best is None and model.rows is None:
            self.monitor.offer(greedy(model), "greedy")

    def _open(self) -> bool:
        """The steps before the rounds. Whether they have ended the run."""
        monitor, control, set_up = self.monitor, self.control, self._set_up
        if not set_up:
            self._answer_early()
        untimed = control.clock.paused if set_up else nullcontext
        presolve = set_up.for_run if set_up else Presolved
        with untimed():
            self._presolved = presolved = presolve(monitor.model, self._options)

        @cache
        def begun() -> Opening | None:
            """Only once a solver asks for the best, or none has ended the run."""
            needs_rounds = self._scheduler is not None or self._device is not None or self._has_checkpoint
            with untimed():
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
            if not set_up:  # a sample set has no warnings, and to judge this takes milliseconds
                advice.warn_of_rounding(monitor, presolved, reduced_graph(presolved))
        is_over = is_all or (monitor.proven and not advice.may_have_weak_penalty(presolved))
        self._has_opened = True
        return is_over

    def _solve(self, searcher: Searcher) -> None:
        monitor, model, control, presolved = self.monitor, self.monitor.model, self.control, self._presolved
        assert presolved is not None
        self._answer_early()
        if presolved.rows is not None and not control.stop[0]:
            monitor.offer(presolved.greedy, "greedy")
        formulation = None if control.stop[0] else formulate(presolved)
        if not monitor.proven:
            if formulation or self._is_exhausted:
                advice.warn_of_rounding(monitor, presolved, formulation)
            with solving_beside(presolved, monitor, self.is_searching, self._report):
                if formulation and not control.stop[0]:
                    self._search(searcher, formulation)
        if monitor.best is None or not (self._is_exhausted or self._tracker):
            return
        if model.rows is None and not monitor.proven and rounding_step(presolved, formulation):
            monitor.offer(polish(model, monitor.best.bits), wins_ties=True)
        advice.warn_of_weak_penalty(monitor, presolved, formulation)

    def _report(self, finding: Finding) -> None:
        """A best solution ends the run, be it a proof or not."""
        monitor = self.monitor
        if finding.bound is not None:
            monitor.offer_bound(finding.bound)
        if finding.solution is not None:
            monitor.offer(finding.solution, finding.method)
            if (tracker := self._tracker) and monitor.feasible_bits() is finding.solution:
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
            monitor.offer(finding.best, finding.method, is_proof=finding.is_proof)
            self._is_exhausted, monitor.ranking = True, finding.ranking or monitor.ranking
        if finding.is_proof and is_feasible and self._options.bound:
            monitor.offer_bound(monitor.model.value(finding.best))
        self.control.end("infeasible" if finding.is_proof and not is_feasible else "exhausted")

    def _search(self, searcher: Searcher, formulation: Formulation) -> None:
        def save_if_due() -> None:
            if self._checkpointer.is_due():
                self._checkpointer.save(self._seed, searcher.starts, self._tracker)

        state = self._checkpointer.first_state(formulation, self._seed, self._initial)
        with self.control.clock.paused():  # loads the kernels that lift and evaluate a solution
            bits = formulation.lift(np.zeros(formulation.problem.size, np.uint8))
            self.monitor.model.objective(bits)
            if self._options.top > 1:
                flip_gains(self.monitor.model, bits)
        self._tracker = tracker = Tracker(formulation, self.monitor, state, save_if_due)
        try:
            searcher.search(formulation.problem, self._options, state, tracker)
        except DeviceError as error:
            if self.monitor.best is None or not self.is_searching():
                raise
            self.control.warn(f"{error}; the result is the best found before that")
            self.control.end("device_error")

    def finish(self) -> Result:
        """Save and report. `run` need not have returned: what it does from now on has no effect."""
        result = self._save_and_report()
        self._tracker = None  # it refers back to this job, and its state holds buffers on the device
        if self._searcher:
            self._searcher.release()
        return result

    def _save_and_report(self) -> Result:
        self._compilation.end()
        searcher, tracker = self._searcher, self._tracker if self.is_searching() else None
        starts = searcher.starts if searcher else self._options.starts or 0
        self._checkpointer.save(self._seed, starts, tracker, last=True)
        monitor, options = self.monitor, self._options
        elites = tracker.elites() if tracker and options.top > 1 else self._checkpointer.elites
        is_called_off = self.control.interrupted.is_set() or self.control.reason == "callback"
        seconds = 0 if is_called_off else max(options.seconds - self.control.clock.seconds(), 0)
        with monitor.lock:
            if monitor.best is None:
                self.control.warn("the run ended before its first result, so the solution is the trivial one")
                zeros = monitor.model.values(np.zeros(monitor.model.size, np.uint8))
                monitor.offer(monitor.model.bits(zeros), "trivial")
            top = best_distinct(monitor, elites, options.top, seconds)
            if options.prove:
                advice.warn_of_missing_proof(monitor)
            return result_of(
                monitor, options, searcher.name if searcher else "cpu", starts or cpu_starts(options), top
            )
