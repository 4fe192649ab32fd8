"""The steps of one run. All but brief ones have a thread of their own, so that the caller's can stop them."""

import math
import secrets
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._result import Result
from .._terms import Array
from ..backends.devices import Device
from ..core.compilation import Compilation, NotLoaded, loaded_kernels_only
from ..core.control import Control
from ..core.files import FilePath
from ..core.model import Model
from ..core.options import Options, usable_cores
from ..core.polling import Stopped, poll, polled
from ..families.choice import family_of
from . import advice
from .certifying import check_certifiable, save_certificate
from .checkpointer import Checkpointer
from .monitor import Monitor
from .polish import polished
from .results import result_of
from .rounds import Rounds
from .set_up import SetUp
from .shared_set_up import Analysis, SharedSetUp
from .top import Top, best_distinct, reserved_seconds

SHORT_PATH_TOP = 100  # a longer list takes too long to keep a callback waiting


def check_suited(model: Model, options: Options) -> None:
    """Refuse now what a run would refuse. A batch should not lose its other runs to that."""
    family = family_of(model)
    family.check(options)
    family.presolve(model, options).check()


class Job:
    """One run: the steps before the search, the search with the steps beside it, and the polish.

    Its clock starts when it is made, and stands still only while code is compiled or loaded, or a
    certificate is written.
    """

    def __init__(
        self,
        model: Model,
        options: Options,
        initial: Array | None = None,
        checkpoint_path: FilePath | None = None,
        scheduler: Any = None,
        device: Device | None = None,
        shared: Analysis | None = None,
        certificate_path: FilePath | None = None,
    ) -> None:
        if certificate_path is not None:
            check_certifiable(model)
            options = replace(options, certifies=True)
        self._certificate_path = certificate_path
        self._family = family_of(model)
        self._family.check(options)
        seconds = options.seconds - reserved_seconds(model, options.top, options.seconds)
        self.control = Control(seconds, options.threads, shared.seconds if shared else options.horizon)
        self.control.clock.start()
        self.monitor = Monitor(
            model, self.control, options.target, options.shows_bound, options.is_repeatable
        )
        self._compilation = Compilation(self.control, min(options.threads or usable_cores(), usable_cores()))

        with self._compilation.on_this_thread():  # now, so that Ctrl-C during compilation cannot return less
            checkpointer = Checkpointer(checkpoint_path, model, options, self.monitor)
            for bits in () if initial is None else initial:
                self.monitor.offer(bits, "initial")
        options = checkpointer.options
        self._options = replace(
            options,
            seed=secrets.randbits(32) if options.seed is None else options.seed,
            is_tied_to_rounds=any(given is not None for given in (checkpoint_path, scheduler, device)),
        )
        self._rounds = Rounds(self.monitor, self._options, checkpointer, initial, scheduler, device)
        run = self._family, self.monitor, self._options
        self._set_up = SharedSetUp(*run, shared) if shared else SetUp(*run)
        self._has_taken_steps_before = False
        self.is_short = False  # whether the short path was the whole run

    @property
    def patience(self) -> float:
        """The seconds without a better solution after which the search ends."""
        return math.inf if self._options.patience is None else float(self._options.patience)

    def is_searching(self) -> bool:
        """Say whether the set-up is over, and the rounds have begun."""
        return self._rounds.have_begun()

    def take_short_path(self) -> bool:
        """Take the steps before the search on the caller's thread, if they last only milliseconds.

        Return whether they were the whole run. A kernel that has yet to be loaded ends the attempt.
        """
        control = self.control
        is_brief = self._set_up.suits_short_path() and self._options.top <= SHORT_PATH_TOP
        if not is_brief or self._rounds.are_on_a_cluster or control.stop[0]:
            return False
        with (
            self._compilation.on_this_thread(),
            polled(control, control.is_called_off),
            self._rounds.opened(),
            suppress(NotLoaded, Stopped),
            loaded_kernels_only(),
        ):
            self._take_steps_before()
            if not self._has_more_to_find():
                self._polish()
                self.is_short = self.monitor.best is not None
        return self.is_short

    def run(self) -> None:
        """Take all the steps that the short path has left, until the control ends the run."""
        control = self.control
        if not self._rounds.are_on_a_cluster:
            self._compilation.expect(self._family.likely_warm_ups(self.monitor.model, self._options))
        with self._compilation.on_this_thread(), suppress(Stopped), self._rounds.opened():
            with suppress(Stopped), polled(control, control.is_called_off):
                self._take_steps_before()
                self._search_with_steps_beside()
                self._polish()
            if self.monitor.best is None:
                self._set_up.answer()
        self._rounds.release()  # for a run that Ctrl-C has left behind

    def _has_more_to_find(self) -> bool:
        """A run that has met its target still works on a bound or a certificate, if it was asked for one."""
        if self._options.certifies and not self.monitor.is_certified:
            return True
        is_proven = self.monitor.is_proven or self.monitor.is_optimal()
        return not self.control.stop[0] or (self._options.bound and not is_proven)

    def _take_steps_before(self) -> None:
        """Give a first answer, and run the subsolvers that come before the search."""
        if self._has_taken_steps_before:
            return
        if self._has_more_to_find():
            self._set_up.begin()
        if self._has_more_to_find():
            poll()
            self._set_up.subsolving().run_before()
        self._has_taken_steps_before = True

    def _search_with_steps_beside(self) -> None:
        if not self._has_more_to_find():
            return
        stop = self.control.stop
        if not stop[0]:
            self._set_up.answer_early()
        formulation = None if stop[0] else self._set_up.formulation()
        poll()
        if formulation:
            self._set_up.warn_of_rounding(formulation)
        with self._set_up.subsolving().running_beside(self._rounds.have_begun, self._rounds.hand_over):
            if formulation and not stop[0]:
                self._rounds.search(formulation)

    def _polish(self) -> None:
        """Mend what rounding has cost, and warn of what may be wrong with the result."""
        monitor = self.monitor
        formulation = self._rounds.formulation
        if monitor.best is None or not (formulation or monitor.is_exhausted):
            return
        presolved = self._set_up.presolved()
        if not monitor.is_proven:
            if formulation is None:
                self._set_up.warn_of_rounding(None)
            if self._family.polishes and (formulation or presolved).rounding():
                monitor.offer(polished(monitor.model, monitor.best.bits), wins_ties=True)
        elif formulation is None:
            formulation = self._family.suspected_rows(presolved)
        if formulation:
            advice.warn_of_weak_penalty(monitor, formulation)

    def finish(self) -> Result:
        """Save and report. If Ctrl-C has left `run` behind, what that does from now on has no effect."""
        self._compilation.end()
        monitor = self.monitor
        with self._compilation.on_this_thread():
            top = self._list_the_best()
            if monitor.found_by != "trivial":  # only now, since the list may have found a better solution
                self._rounds.save_for_good()
            if self._certificate_path is not None:
                with self.control.clock.paused():  # as for reading the problem and writing the result
                    save_certificate(self._certificate_path, monitor, top.solutions[0].bits)
            with monitor.lock:
                if self._options.prove:
                    advice.warn_of_missing_proof(monitor)
                advice.warn_of_time(monitor, self._options)
                result = result_of(monitor, self._options, self._rounds.device_name, self._rounds.starts, top)
        self._rounds.forget()
        return result

    def _list_the_best(self) -> Top:
        monitor = self.monitor
        control = self.control
        elites = self._rounds.elites() if self._options.top > 1 else []
        is_called_off = control.interrupted.is_set() or control.reason == "callback"
        seconds = 0 if is_called_off else max(self._options.seconds - control.clock.seconds(), 0)
        with monitor.lock:
            if monitor.best is None:
                control.warn("the run ended before its first result, so the solution is the trivial one")
                monitor.offer(monitor.model.zeros(), "trivial")
            return best_distinct(self._family, monitor, elites, self._options.top, seconds)
