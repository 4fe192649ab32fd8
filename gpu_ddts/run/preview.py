"""What a run would make of a problem, without searching it."""

import math
from fractions import Fraction
from typing import NamedTuple

from ..core.compilation import Compilation
from ..core.control import Control
from ..core.model import Model
from ..core.options import Options
from ..families.choice import family_of
from ..presolve.constraints.narrowing import narrowed
from ..subsolvers.seam.budget import Budget
from .monitor import Monitor
from .subsolving import Subsolving


class Preview(NamedTuple):
    """What presolve and the formulation do to a problem."""

    bits: int  # once its integers are narrowed
    vertices_left: int
    edges_left: int | None
    rounding_step: Fraction | None
    is_rounding_noise: bool  # whether the weights were all but multiples of that step already
    lowered_conflicts: int | None
    recovered_rows: dict[str, int] | None  # how many there are of each kind


def preview(model: Model) -> Preview:
    family = family_of(model)
    control = Control(math.inf)
    with Compilation(control).on_this_thread():
        presolved = family.presolve(narrowed(model), Options(without=frozenset({"proofs"})))
        monitor = Monitor(presolved.model, control, target=None)
        Subsolving(family, presolved, monitor, Budget(control)).run_before()
        formulation = None if monitor.is_exhausted else family.formulate(presolved)
        searched = formulation or presolved
        step = searched.rounding()
        is_noise = step is not None and presolved.only_snaps(step) and not searched.erases_detail(step)
        vertices, edges = presolved.left_to_search() if formulation else (0, 0)
        recovered = formulation.recovered_rows() if formulation else None
        return Preview(
            presolved.model.size, vertices, edges, step, is_noise, presolved.lowered_conflicts(), recovered
        )
