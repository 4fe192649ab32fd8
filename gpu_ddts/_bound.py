"""The bound on its own."""

import math
import sys
from dataclasses import dataclass
from typing import Any

from ._errors import InputError
from ._load import as_model
from ._problem import Problem
from .core.compilation import Compilation
from .core.control import Control
from .core.files import FilePath
from .core.options import check_seconds, check_whole
from .core.polling import polled
from .core.rational import Exact, rounded_towards
from .presolve.constraints.narrowing import narrowed
from .presolve.graphs.encoding import encode
from .presolve.reductions import pipeline
from .subsolvers.relaxation.low_rank_sdp import load_kernels
from .subsolvers.relaxation.tighten import MAX_SWEEPS, cut_bounds, in_user_units

sys.modules[f"{__name__}.public"] = sys.modules[__name__]  # where released pickles look for `Bound`


@dataclass(frozen=True)
class Bound:
    """A proven limit on a problem's objective.

    Attributes:
        value: No objective is above it when maximising, or below it when minimising.
        converged: Whether it is within 0.01% of the relaxation's optimum.
        elapsed: The seconds that it took.
    """

    value: float
    converged: bool
    elapsed: float


def bound(
    problem: Problem | FilePath | Any,
    *,
    presolve: bool = False,
    time_limit: float = 60.0,
    iterations: int | None = None,
    highs: bool = True,
) -> Bound:
    """Return the semidefinite bound on a problem's objective. It is valid however early it is stopped.

    Args:
        presolve: Relax what presolve leaves, and round to an attainable value. This is tighter.
        time_limit: Seconds of iteration. The proof, one or a few factorisations, comes after them.
        iterations: Stop after this many sweeps over the variables.
        highs: With constraints, give the bound of their linear relaxation instead, if that is tighter.
    """
    model = as_model(problem)
    if model.degree > 2:
        remedy = "a run with `prove` may prove an optimum instead"
        raise InputError(f"the semidefinite bound knows no terms above degree 2: {remedy}")
    check_seconds("the time limit", time_limit)
    if iterations is not None:
        check_whole("iterations", iterations, 1, 2**62)
    control = Control(time_limit, threads=1, horizon=math.inf if iterations else time_limit)
    clock = control.clock
    never = control.stop
    with Compilation(control).on_this_thread():
        load_kernels()
        clock.start()
        with polled(control, lambda: False):
            model = narrowed(model)
        encoding = encode(model)
        reduction = pipeline.presolve(encoding.edges) if presolve else pipeline.Reduction(encoding.edges)
    deadline = clock.seconds() + time_limit
    sweeps = iterations or MAX_SWEEPS
    found = list(cut_bounds(reduction.remainder, never, lambda: clock.seconds() > deadline, sweeps))
    value: Exact = in_user_units(model, encoding, reduction, min(found).cut, whole=presolve)
    if highs and model.rows is not None:
        from .subsolvers.mip.linear_bound import linear_bound

        linear = linear_bound(model, encoding, control, never, deadline - clock.seconds())
        value = min(value, value if linear is None else linear, key=lambda candidate: model.sign * candidate)
    value += model.sign * model.rounding_error
    return Bound(rounded_towards(value, model.sign), found[-1].converged, clock.seconds())
