"""The warnings about a result that is sound, but may not be what its user hopes for."""

from ..core.options import Options
from ..presolve.formulations.formulation import Formulation
from ..presolve.presolved.base import Presolved
from .monitor import Monitor

# A run that ends later than its limit by more than this share and these seconds says so.
LATE_SHARE = 0.2
LATE_SECONDS = 0.25


def warn_of_rounding(monitor: Monitor, searched: Formulation | Presolved) -> None:
    step = searched.rounding()
    if step and searched.erases_detail(step):
        rounded = f"the search has the weights rounded to multiples of about {float(step):.2g}"
        cost = "which erases differences among them, so it may miss better solutions"
        monitor.control.warn(f"{rounded}, {cost}; the objective is still that of your own weights")


def warn_of_weak_penalty(monitor: Monitor, formulation: Formulation) -> None:
    broken = formulation.broken_recovered_rows(monitor.best.bits) if monitor.best else 0
    if broken:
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
    is_settled = monitor.is_optimal() or monitor.is_infeasible
    if control.reason == "time_limit" and is_unsearched and not is_settled:
        control.warn("the time limit came before the search had a result, so the solution is the greedy one")


def _forecast(monitor: Monitor) -> str:
    """Say how long a proof would take, unless the run has outlasted the estimate.

    The estimate is from a sample of the tree, which misses its rare large parts.
    """
    needed = monitor.proof_seconds
    if needed is None or needed <= monitor.control.clock.seconds():
        return ""
    rounded = float(f"{needed:.1g}")
    return f", and branch and bound would need about {rounded:g} s, or perhaps many times that"


def warn_of_missing_proof(monitor: Monitor) -> None:
    """Warn of a run that was asked for a proof and has none. See to it that there is a bound instead."""
    if monitor.dual_bound is None and not (monitor.is_proven or monitor.is_infeasible):
        monitor.offer_bound(monitor.model.trivial_bound())
    if not (monitor.is_optimal() or monitor.is_infeasible):
        missing = f"the run ended without a proof; the best bound is {monitor.bound}"
        monitor.control.warn(missing + _forecast(monitor))
