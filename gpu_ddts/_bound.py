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
from .subsolvers.cycles import solver as cycle_solver
from .subsolvers.cycles.cut_problem import CutProblem
from .subsolvers.cycles.root_bound import RootBound
from .subsolvers.relaxation.low_rank_sdp import load_kernels
from .subsolvers.relaxation.tighten import MAX_SWEEPS, cut_bounds, in_user_units

sys.modules[f"{__name__}.public"] = sys.modules[__name__]  # where released pickles look for `Bound`


@dataclass(frozen=True)
class Bound:
    """A proven limit on a problem's objective.

    Attributes:
        value: No objective is above it when maximising, or below it when minimising.
        converged: Whether it is as tight as the semidefinite relaxation's optimum, to within 0.01%.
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
    cycles: bool = True,
) -> Bound:
    """Return the better of the semidefinite and the odd-cycle bound. It is valid however early it is stopped.

    Args:
        presolve: Relax what presolve leaves, and round to an attainable value. This is tighter.
        time_limit: Seconds of iteration. The proof, one or a few factorisations, comes after them.
        iterations: Stop after this many sweeps over the variables, and as many rounds of cycles.
        highs: With constraints, give the bound of their linear relaxation instead, if that is tighter.
        cycles: Whether to try the odd-cycle relaxation, which is far tighter on lattices and meshes.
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
        has_cycles = cycles and cycle_solver.may_give_a_bound(model)
        if has_cycles:
            cycle_solver.load_kernels()
    halfway = clock.seconds() + time_limit / 2
    deadline = clock.seconds() + time_limit
    sweeps = iterations or MAX_SWEEPS

    def is_late() -> bool:
        return clock.seconds() > deadline

    root = None
    values: list[Exact | None] = []
    if has_cycles:  # it goes first, since it may find the optimum, but leaves half of the time
        graph = CutProblem(model, encoding, reduction) if encoding.exact else CutProblem.unreduced(model)
        root = RootBound(graph, sweeps)
        root.tighten_while_closing(lambda: clock.seconds() > halfway)
    converged = True
    if root is None or not root.is_attained:
        found = list(cut_bounds(reduction.remainder, never, is_late, sweeps))
        semidefinite = in_user_units(model, encoding, reduction, min(found).cut, whole=presolve)
        converged = found[-1].converged
        values.append(semidefinite)
        if root is not None:
            root.tighten_against(semidefinite, is_late)
    if root is not None:
        values.append(root.value)
    if highs and model.rows is not None:
        from .subsolvers.mip.linear_bound import linear_bound

        values.append(linear_bound(model, encoding, control, never, deadline - clock.seconds()))
    score = min(model.sign * value for value in values if value is not None) + model.rounding_error
    return Bound(rounded_towards(model.sign * score, model.sign), converged, clock.seconds())
