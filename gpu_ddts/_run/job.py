"""The work of one run. It has a thread of its own, so that the caller's thread stays free to stop it."""

import secrets
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import DeviceError, InputError
from .._files import FilePath
from .._log import log
from .._options import Options
from .._problem import Problem
from .._result import Result
from .._terms import Array
from ..backends.devices import Device, choose_device
from ..search.loop import State
from . import checkpoint
from .checkpoint import Checkpoint
from .local import default_starts, first_state, searching
from .monitor import Monitor
from .neighbourhood import best_distinct, polish
from .prepared import Prepared
from .warm_up import announcing_compilation, warm_up

CHECKPOINT_SECONDS = 5.0
CHECKPOINT_SHARE = 50  # a slow write lengthens the interval, so that it takes one part in so many at most


class Job:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        initial: Array | None = None,
        checkpoint_path: FilePath | None = None,
        scheduler: Any = None,
        device: Device | None = None,
    ) -> None:
        self.problem, self.options = problem, options
        self.initial = [] if initial is None else list(initial)
        self.scheduler, self.device, self.path = scheduler, device, checkpoint_path
        self.monitor = Monitor(problem, options.target)
        self.saved = checkpoint.resumable(checkpoint_path, problem, options) if checkpoint_path else None
        self.seed = secrets.randbits(32) if options.seed is None else options.seed
        self.starts, self.device_name = options.starts or 0, "cpu"
        self.state: State | None = None
        self._graph_digest = self.saved.graph_digest if self.saved else None
        self.proven = False
        self.elites: list[Array] = []  # in the user's bits, for `top`
        self._next_save, self._reported = 0.0, (-np.inf, False)
        if self.saved:
            self.seed, self.starts, self.state = self.saved.seed, self.saved.starts, self.saved.state
            self.monitor.offer(self.saved.best)
            self.monitor.history, self.monitor.earlier_seconds = self.saved.history, self.saved.elapsed
            self.monitor.rounds = self.saved.rounds
            if self.state:
                self.monitor.moves, self.monitor.sweeps = self.state.moves, self.state.sweeps
        for bits in self.initial:  # now, so that Ctrl-C during compilation cannot return less
            self.monitor.offer(bits)

    def run(self) -> None:
        warm_up()
        if self.scheduler is not None:
            from ..cluster.coordinator import connected

            with connected(self.scheduler, self.options, self.monitor) as self._cluster:
                self.device_name = "cluster"
                self._run_timed()
            return
        self.device = self.device or choose_device(self.options.device)
        self.device_name = self.device.name
        self.starts = self.starts or default_starts(self.options, self.device)
        self._run_timed()

    def _run_timed(self) -> None:
        monitor = self.monitor
        if self.options.bound:
            from .._bound.relaxation import load_kernels

            with announcing_compilation():
                load_kernels()
        monitor.start_clock()
        if not monitor.stop[0]:
            self._solve()
        self._save()

    def _solve(self) -> None:
        self.prepared = prepared = Prepared(self.problem, self.options)
        solution = prepared.exact_solution()
        if solution is not None:
            self.proven = prepared.encoding.exact
            if self.proven:
                self.monitor.bound = self.problem._objective(solution) if self.options.bound else None
                self.monitor.end("optimal")
            self.monitor.offer(solution)
            self.monitor.end("exhausted")
        if self.options.bound and not self.proven:
            from .._bound.alongside import bounding

            with bounding(prepared, self.monitor, self.options.seconds):
                self._search()
        else:
            self._search()
        if self.monitor.best is not None and not (prepared.encoding.exact and prepared.pinned.exact):
            self.monitor.offer(polish(self.problem, self.monitor.best.bits), wins_ties=True)

    def _search(self) -> None:
        if self.monitor.stop[0]:
            return
        known = self.initial + ([self.saved.best] if self.saved else [])
        warm = self.prepared.to_elites(np.array(known)) if known else None
        if self.scheduler is not None:
            self._cluster.search(self, warm)
            return
        assert self.device is not None
        pinned = self.prepared.pinned
        if self.path is not None:
            self._match_state_to(checkpoint.graph_digest(pinned.graph))
        state = self.state or first_state(pinned, self.options.strategy, self.seed, warm)
        try:
            with searching(pinned, self.options, self.starts, self.device, self.monitor.stop) as make_search:
                search = make_search(state, self)
                search.run(self.options.rounds)
                self.monitor.end("rounds")
                search.wind_down()
        except DeviceError as error:
            if self.monitor.best is None:
                raise
            self.warn(f"{error}; the result is the best found before that")
            self.monitor.end("device_error")
        self.monitor.rounds = state.rounds
        self.keep_elites(state.strategy.elites.sides)

    def _match_state_to(self, graph_digest: int) -> None:
        if self.state is not None and graph_digest != self._graph_digest:
            raise InputError(f"{self.path} holds a search of another presolved graph; it was left as it is")
        self._graph_digest = graph_digest

    def keep_elites(self, sides: Array) -> None:
        if self.options.top > 1:
            self.elites = [self.prepared.to_bits(side) for side in sides]

    def found(self, score: int, side: Array, settled: bool) -> None:
        if (score, settled) > self._reported or (settled and not self._reported[1]):
            self._reported = score, settled
            self.monitor.offer(self.prepared.to_bits(side), wins_ties=settled)

    def worked(self, moves: int, sweeps: int) -> None:
        self.monitor.moves, self.monitor.sweeps = moves, sweeps
        self._save_if_due()

    def reached(self, snapshot: Callable[[], State]) -> None:
        self.state = snapshot()
        self.monitor.rounds = self.state.rounds
        self._save_if_due()

    def warn(self, message: str) -> None:
        if message not in self.monitor.warnings:
            self.monitor.warnings.append(message)
            log.warning(message)

    def _save_if_due(self) -> None:
        if time.perf_counter() >= self._next_save:
            self._save()

    def _save(self) -> None:
        monitor, began = self.monitor, time.perf_counter()
        if self.path is None or monitor.best is None:
            return
        settings = self.problem._digest, self.options.strategy, self.seed, self.starts
        progress = monitor.elapsed(), list(monitor.history), monitor.best.bits, monitor.rounds
        try:
            checkpoint.save(self.path, Checkpoint(*settings, *progress, self.state, self._graph_digest))
        except (OSError, DeviceError) as error:
            self.warn(f"cannot write the checkpoint {self.path}: {getattr(error, 'strerror', None) or error}")
        ended = time.perf_counter()
        self._next_save = ended + max(CHECKPOINT_SECONDS, CHECKPOINT_SHARE * (ended - began))

    def result(self) -> Result:
        problem, monitor = self.problem, self.monitor
        if monitor.best is None:
            self.warn("the run ended before its first result, so the solution is the trivial one")
            monitor.offer(np.zeros(problem.variables, np.uint8))
        assert monitor.best is not None
        top = [(monitor.best.objective, monitor.best.bits)]
        if self.options.top > 1:
            top = best_distinct(problem, [monitor.best.bits, *self.elites], self.options.top)
            monitor.offer(top[0][1])
        top = [(objective, problem._values(bits)) for objective, bits in top]
        return Result(
            instance=problem.name,
            sense=problem.sense,
            labels=problem.labels,
            objective=top[0][0],
            solution=top[0][1],
            best_known=problem.best_known,
            optimal=self.proven or monitor.meets_bound(),
            bound=monitor.bound,
            device=self.device_name,
            strategy=self.options.strategy,
            seed=self.seed,
            starts=self.starts,
            rounds=monitor.rounds,
            moves=monitor.moves,
            sweeps=monitor.sweeps,
            elapsed=monitor.elapsed(),
            time_to_best=monitor.history[-1][0],
            stop_reason=monitor.reason or "rounds",
            history=list(monitor.history),
            top=top,
            warnings=list(monitor.warnings),
        )
