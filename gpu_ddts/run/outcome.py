"""From the state of a run that has ended to its `Result`."""

import numpy as np

from .._result import Result
from .._terms import Array
from ..core.options import Options
from .monitor import Monitor
from .neighbourhood import best_distinct


def result_of(monitor: Monitor, options: Options, device: str, starts: int, elites: list[Array]) -> Result:
    model, control = monitor.model, monitor.control
    with monitor.lock:
        if monitor.best is None:
            control.warn("the run ended before its first result, so the solution is the trivial one")
            monitor.offer(np.zeros(model.size, np.uint8))
        assert monitor.best is not None and options.seed is not None
        top = [(monitor.best.objective, monitor.best.bits)]
        if options.top > 1 and not monitor.best.violations:
            top = best_distinct(model, [monitor.best.bits, *elites], options.top)
            monitor.offer(top[0][1])
        top = [(objective, model.values(bits)) for objective, bits in top]
        return Result(
            instance=model.name,
            sense=model.sense,
            labels=model.labels,
            objective=top[0][0],
            solution=top[0][1],
            best_known=model.best_known,
            optimal=monitor.is_optimal(),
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
            stop_reason=control.reason or "rounds",
            history=list(monitor.history),
            top=top,
            warnings=list(control.warnings),
            feasible=not monitor.best.violations,
            violations=monitor.best.violations,
        )
