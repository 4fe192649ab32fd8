"""The warnings about a result that is sound, but may not be what its user hopes for."""

import numpy as np

from ..core.limits import SHORT_PATH_SIZE
from ..core.options import Options
from ..presolve.formulations.choice import hidden_rows
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.presolved import Presolved
from ..presolve.formulations.rounding import erases_detail, rounding_step
from ..presolve.penalties.detection import hides_rows
from .monitor import Monitor

# A run that ends later than its limit by more than this share and these seconds says so.
LATE_SHARE, LATE_SECONDS = 0.2, 0.25


def warn_of_rounding(monitor: Monitor, presolved: Presolved, formulation: Formulation | None) -> None:
    if (step := rounding_step(presolved, formulation)) and erases_detail(step, presolved, formulation):
        rounded = f"the search has the weights rounded to multiples of about {float(step):.2g}"
        cost = "which erases differences among them, so it may miss better solutions"
        monitor.control.warn(f"{rounded}, {cost}; the objective is still that of your own weights")


def may_have_weak_penalty(presolved: Presolved) -> bool:
    """At a glance, for a run that ends with no formulation."""
    model = presolved.model
    if model.rows is not None or model.kind == "maxcut" or presolved.is_tiny or model.degree > 2:
        return False
    pairs = np.count_nonzero(presolved.unlowered.heads < model.size)
    if pairs < 2 * model.size:  # a squared row joins all its variables
        return False
    if presolved.conflicts and len(presolved.conflicts.weaker) == pairs:  # each penalty is known to suffice
        return False
    return model.size <= SHORT_PATH_SIZE and hides_rows(presolved.unlowered, model.size)


def warn_of_weak_penalty(monitor: Monitor, presolved: Presolved, formulation: Formulation | None) -> None:
    if formulation is None and monitor.proven and may_have_weak_penalty(presolved):
        formulation = hidden_rows(presolved)
    if formulation and monitor.best and (broken := formulation.broken_recovered_rows(monitor.best.bits)):
        rows = f"{broken} of the constraints that this model seems to hold as penalties"
        monitor.control.warn(f"the best solution breaks {rows}: the penalty may be too weak")


def warn_of_time(monitor: Monitor, options: Options) -> None:
    """Say where the time limit was too short for the size of the problem."""
    control = monitor.control
    limit = max(options.seconds, control.time_limit)
    seconds = control.clock.seconds()
    if seconds > (1 + LATE_SHARE) * limit + LATE_SECONDS:
        late = f"the run took {seconds:.1f} s, which is over its time limit of {options.seconds:g} s"
        control.warn(f"{late}: at this size, the first answer and single steps take that long")
    is_unsearched = monitor.found_by == "greedy" and not monitor.has_searched()
    if (
        control.reason == "time_limit"
        and is_unsearched
        and not (monitor.is_optimal() or monitor.is_infeasible)
    ):
        control.warn("the time limit came before the search had a result, so the solution is the greedy one")


def _forecast(monitor: Monitor) -> str:
    """A sample of a tree misses its rare large parts. An estimate that the run has outlasted is left out."""
    needed = monitor.proof_seconds
    if needed is None or needed <= monitor.control.clock.seconds():
        return ""
    rounded = float(f"{needed:.1g}")
    return f", and branch and bound would need about {rounded:g} s, or perhaps many times that"


def warn_of_missing_proof(monitor: Monitor) -> None:
    """It sees to it that there is a bound."""
    if monitor.limit is None and not (monitor.proven or monitor.is_infeasible):
        monitor.offer_bound(monitor.model.trivial_bound())
    if not (monitor.is_optimal() or monitor.is_infeasible):
        missing = f"the run ended without a proof; the best bound is {monitor.bound}"
        monitor.control.warn(missing + _forecast(monitor))
