"""The steps of one run. All but brief ones have a thread of their own, so the caller's can stop them."""

import math
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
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
from ..core.limits import SHORT_PATH_SIZE
from ..core.model import Model
from ..core.options import Options, usable_cores
from ..core.polling import Stopped, poll, polled
from ..presolve.constraints.narrowing import count_wide, narrowed, translated
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.choice import formulate, reduced_graph
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.presolved import Presolved, is_tiny
from ..presolve.formulations.rounding import rounding_step
from ..proofs.warm_ups import likely_proof_warm_ups
from ..search.engine.local import LocalSearcher, cpu_starts
from ..search.engine.loop import Searcher
from ..search.engine.preparation import likely_warm_ups
from . import advice
from .checkpointer import Checkpointer
from .exact_solvers import brief_findings, solving_beside
from .first_answer import first_answers
from .monitor import Monitor
from .neighbourhood import polish
from .opening import Opening, opening_for
from .polynomial_opening import anneal_briefly
from .results import result_of
from .set_up import SharedSetUp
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
        set_up: SharedSetUp | None = None,
    ) -> None:
        check_suited(model, options)
        seconds = options.seconds - reserved_seconds(model, options.top, options.seconds)
        self.control = Control(seconds, options.threads, set_up.seconds if set_up else options.horizon)
        self.control.clock.start()
        self.monitor = Monitor(model, self.control, options.target, shows_bound=options.bound)
        self.patience = math.inf if options.patience is None else float(options.patience)
        self.is_short = False  # whether the short path was all
        self._stated = model  # the monitor's may be narrowed
        self._initial = initial
        self._scheduler, self._device, self._has_checkpoint = scheduler, device, checkpoint_path is not None
        cores = min(options.threads or usable_cores(), usable_cores())
        self._compilation = Compilation(self.control, cores)
        self._set_up = set_up
        self._presolved: Presolved | None = None
        self._has_answered = False  # whether the first answer has been offered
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

    def is_searching(self) -> bool:
        """Say whether the set-up is over, and the rounds have begun."""
        tracker = self._tracker
        return tracker is not None and tracker.state is not None

    def take_short_path(self) -> bool:
        """On the caller's thread: the steps of a small run that take milliseconds. Whether that is all."""
        model, options, control = self.monitor.model, self._options, self.control
        is_small = model.rows is None and (self._set_up or model.size <= SHORT_PATH_SIZE)
        if not is_small or options.top > SHORT_PATH_TOP or self._scheduler is not None or control.stop[0]:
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
                self._answer_first()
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

    def _presolve(self) -> Presolved:
        if self._presolved is None:
            run = self.monitor.model, self._options
            self._presolved = self._set_up.presolved(*run, self.control) if self._set_up else Presolved(*run)
        return self._presolved

    def _go_on_with(self, model: Model) -> None:
        if model is not self.monitor.model:
            self.monitor.narrow(model)
            self._presolved = None
            self._has_answered = False

    def _narrow_and_answer(self) -> None:
        """Propagation narrows integers before the first answer, and a linear program only after it."""
        monitor, control = self.monitor, self.control
        with polled(control, control.interrupted.is_set):
            self._go_on_with(narrowed(monitor.model, combines=False))
        self._answer_early()
        if (wide := count_wide(monitor.model)) and not control.stop[0]:
            model = narrowed(monitor.model)
            self._go_on_with(model if count_wide(model) < wide else monitor.model)

    def _answer_first(self) -> None:
        """While the run has no answer at all, only Ctrl-C ends this. A late answer is better than none."""
        monitor, control = self.monitor, self.control

        def is_stopped() -> bool:
            return control.interrupted.is_set() if monitor.best is None else control.is_called_off()

        with polled(control, is_stopped):
            poll()
            if self._set_up:
                monitor.offer(self._set_up.first_answer(self._presolve(), control), "greedy")
            else:
                for bits in first_answers(monitor.model, self._seed, self._presolve):
                    is_forced = self._presolved is not None and self._presolved.is_settled
                    monitor.offer(bits, "presolve" if is_forced else "greedy")
        self._has_answered = True

    def _answer_early(self) -> None:
        """A small problem's opening answers sooner, and the published method has no additions."""
        model, options = self.monitor.model, self._options
        is_small = is_tiny(model, options) or (model.rows is None and model.size <= SHORT_PATH_SIZE)
        if not (self._has_answered or is_small or options.strategy == "paper"):
            self._answer_first()

    def _open(self) -> bool:
        """The steps before the rounds. Whether they have ended the run."""
        monitor, control = self.monitor, self.control
        if not self._set_up:
            self._narrow_and_answer()
        if control.stop[0] and (monitor.is_optimal() or not self._options.bound):
            return True
        poll()
        presolved = self._presolve()

        @cache
        def begun() -> Opening | None:
            """Only once a solver asks for the best, or none has ended the run."""
            needs_rounds = self._scheduler is not None or self._device is not None or self._has_checkpoint
            with control.beyond_the_limit() if self._set_up else nullcontext():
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
            self._warn_of_rounding(presolved, reduced_graph(presolved))
        is_over = is_all or (monitor.proven and not advice.may_have_weak_penalty(presolved))
        self._has_opened = True
        return is_over

    def _warn_of_rounding(self, presolved: Presolved, formulation: Formulation | None) -> None:
        """To judge that takes milliseconds, so of the runs that share a set-up only the first does."""
        if not (self._set_up and self._set_up.is_judged):
            advice.warn_of_rounding(self.monitor, presolved, formulation)
        if self._set_up:
            self._set_up.is_judged = True

    def _formulation(self, presolved: Presolved) -> Formulation:
        return self._set_up.formulation(presolved, self.control) if self._set_up else formulate(presolved)

    def _solve(self, searcher: Searcher) -> None:
        monitor, control, presolved = self.monitor, self.control, self._presolve()
        if not control.stop[0]:
            self._answer_early()
        formulation = None if control.stop[0] else self._formulation(presolved)
        if not monitor.proven:
            poll()
            if formulation or self._is_exhausted:
                self._warn_of_rounding(presolved, formulation)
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
            monitor.offer(
                finding.best, finding.method, monitor.found_by == "greedy", is_proof=finding.is_proof
            )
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
        bits = formulation.lift(np.zeros(formulation.problem.size, np.uint8))  # which loads its kernels now
        if self.monitor.best is None:
            model.value(bits)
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
        self._checkpointer.save(self._seed, starts, tracker, last=True)
        monitor, options = self.monitor, self._options
        elites = tracker.elites() if tracker and options.top > 1 else self._checkpointer.elites
        is_called_off = self.control.interrupted.is_set() or self.control.reason == "callback"
        seconds = 0 if is_called_off else max(options.seconds - self.control.clock.seconds(), 0)
        with monitor.lock:
            if monitor.best is None:
                self.control.warn("the run ended before its first result, so the solution is the trivial one")
                monitor.offer(monitor.model.zeros(), "trivial")
            top = best_distinct(monitor, elites, options.top, seconds)
            if options.prove:
                advice.warn_of_missing_proof(monitor)
            advice.warn_of_time(monitor, options)
            return result_of(
                monitor, options, searcher.name if searcher else "cpu", starts or cpu_starts(options), top
            )
