"""The one place that makes a `Result`."""

from .._result import Result
from ..core.options import Options
from .monitor import Monitor
from .top import Top


def result_of(monitor: Monitor, options: Options, device: str, starts: int, top: Top) -> Result:
    """Make the result, whose solution is the first of `top`. Call this with the monitor's lock."""
    model = monitor.model
    best = top.solutions[0]
    reason = monitor.control.reason or "rounds"
    if monitor.is_infeasible and reason in ("rounds", "time_limit"):
        reason = "infeasible"
    is_exact = not model.rounding_error  # if not, what was proven is about another problem
    if reason == "optimal" and not is_exact:
        reason = "exhausted"
    elif reason == "exhausted" and is_exact and monitor.is_optimal():  # a certificate's proof came later
        reason = "optimal"
    assert options.seed is not None
    return Result(
        instance=model.name,
        sense=model.sense,
        labels=model.labels,
        objective=best.objective,
        solution=best.values,
        best_known=model.best_known,
        optimal=monitor.is_optimal() and is_exact,
        bound=monitor.bound,
        device=device,
        strategy=options.strategy,
        seed=options.seed,
        starts=starts,
        rounds=monitor.rounds,
        moves=monitor.moves,
        sweeps=monitor.sweeps,
        elapsed=monitor.elapsed(),
        time_to_best=monitor.found_at,
        stop_reason=reason,
        history=list(monitor.history),
        top=[(solution.objective, solution.values) for solution in top.solutions],
        warnings=[*model.doubts, *monitor.control.warnings],
        feasible=not best.violations,
        violations=best.violations,
        found_by=monitor.found_by,
        top_proven=top.is_proven and is_exact,
        all_optima=top.has_all_optima and is_exact,
        statistics=monitor.statistics.rows(),
    )
