"""The exact solvers of a run. Brief ones go before the search, and each other one has a thread beside it."""

from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, nullcontext, suppress
from functools import partial

from ..core.compilation import is_compiling
from ..core.control import Background, Control
from ..core.polling import Stopped, poll, polled
from ..mip.solvers import LinearBound, SubPrograms, WholeProgram
from ..presolve.exact.enumeration import EmptyRemainder, Enumeration
from ..presolve.exact.propagation import Propagation
from ..presolve.exact.solver import BRIEF_WORK, POLL_SECONDS, Budget, ExactSolver, Finding
from ..presolve.formulations.presolved import Presolved
from ..proofs.polynomials import LongPolynomialElimination, QuickPolynomialElimination, TermwiseBound
from ..proofs.solvers import BriefProof, LongProof, QuickElimination
from ..relaxation.solver import SemidefiniteBound
from .monitor import Monitor

SOLVERS: tuple[ExactSolver, ...] = (
    Enumeration(),
    QuickElimination(),
    BriefProof(),
    EmptyRemainder(),
    Propagation(),
    LongProof(),
    SemidefiniteBound(),
    LinearBound(),
    WholeProgram(),
    SubPrograms(),
)
POLYNOMIAL_SOLVERS: tuple[ExactSolver, ...] = (
    Enumeration(),
    TermwiseBound(),
    QuickPolynomialElimination(),
    LongPolynomialElimination(),
)


def _findings(presolved: Presolved, budget: Budget, brief: bool) -> Iterator[Iterator[Finding]]:
    for solver in SOLVERS if presolved.model.degree <= 2 else POLYNOMIAL_SOLVERS:
        work = solver.work(presolved)
        if work is not None and (work <= BRIEF_WORK) == brief:
            yield solver.findings(presolved, budget)


def brief_findings(presolved: Presolved, budget: Budget) -> Iterator[Finding]:
    """Up to the first best solution."""
    for findings in _findings(presolved, budget, brief=True):
        for finding in findings:
            yield finding
            if finding.best is not None:
                return


def _join(solvers: list[Background[None]], control: Control) -> None:
    """Each ends at its next poll. One that is compiling ends after that, which is off the clock."""
    for solver in solvers:
        while not solver.done():
            with control.clock.paused() if is_compiling() else nullcontext():
                solver.join(POLL_SECONDS)
        solver.join()


@contextmanager
def solving_beside(
    presolved: Presolved,
    monitor: Monitor,
    is_searching: Callable[[], bool],
    report: Callable[[Finding], None],
) -> Iterator[None]:
    """When the search ends early, a solver gets to its last finding, as far as time and the user allow."""
    control, rounds = monitor.control, presolved.options.rounds
    asked = monitor.feasible_bits, lambda: monitor.found_by, is_searching
    budget = Budget(control, rounds, *asked, partial(setattr, monitor, "proof_seconds"), monitor.has_searched)

    def follow(findings: Iterator[Finding]) -> None:
        try:
            with suppress(Stopped), polled(control, lambda: bool(budget.stop[0])):
                for finding in findings:
                    poll()
                    report(finding)
        except MemoryError:
            control.warn("an exact solver ran out of memory, so the run went on without it")

    solvers: list[Background[None]] = []
    try:
        for findings in _findings(presolved, budget, brief=False):
            solvers.append(Background(partial(follow, findings), "gpu-ddts-exact"))
        yield
        budget.is_search_over = control.reason != "rounds"
        budget.search_ended.set()
        is_awaited = control.reason == "rounds" or presolved.options.bound or presolved.model.rows is not None
        while is_awaited and wait(solvers, POLL_SECONDS).not_done and control.seconds_left() > 0:
            if control.reason in ("callback", "optimal") or control.interrupted.is_set():
                break
    finally:
        budget.call_off()
        _join(solvers, control)
    for solver in solvers:
        solver.result()
