"""Which formulation a problem gets: the first that takes it, judging by its numbers alone."""

from dataclasses import replace
from typing import Any

from ...core.compilation import loading
from ..penalties.detection import hides_rows, needs_64_bits
from .formulation import Formulation, ReducedFormulation
from .higher_order import higher_order
from .presolved import Presolved
from .search_problem import SearchProblem

# Beyond this, only the user's own rows get constrained trajectories: to look for others takes too long.
MAX_MIXED_SIZE = 20_000
# Under a shorter limit, the ordinary search alone did better on colourings and independent sets.
LEAST_SECONDS, VARIABLE_SECONDS = 0.03, 2e-5


def _with_rows() -> Any:
    """It needs scipy, which most runs do not."""
    with loading():
        from . import with_rows
    return with_rows


def stated_rows(presolved: Presolved) -> Formulation | None:
    if presolved.rows is None:
        return None
    with loading():
        from .presolved_rows import presolved_rows
    return presolved_rows(presolved)


def hidden_rows(presolved: Presolved) -> Formulation | None:
    model = presolved.model
    if model.size > MAX_MIXED_SIZE or not presolved.options.reduces:
        return None
    is_bare = model.rows is None and model.kind != "maxcut"
    has_squares = is_bare and hides_rows(presolved.unlowered, model.size)
    return _with_rows().hidden(presolved, has_squares) if has_squares or presolved.conflicts else None


def hidden_rows_in_time(presolved: Presolved) -> Formulation | None:
    options = presolved.options
    is_hurried = options.seconds < LEAST_SECONDS + VARIABLE_SECONDS * presolved.model.size
    return None if is_hurried and options.rounds is None else hidden_rows(presolved)


def gains_of_64_bits(presolved: Presolved) -> Formulation | None:
    if presolved.reduction.remainder.size > MAX_MIXED_SIZE or not presolved.options.reduces:
        return None
    is_needed = needs_64_bits(presolved.pinned, presolved.encoding.exact)
    return _with_rows().with_64_bits(presolved) if is_needed else None


def reduced_graph(presolved: Presolved) -> Formulation:
    return ReducedFormulation(presolved, SearchProblem(presolved.pinned))


FORMULATIONS = (higher_order, stated_rows, hidden_rows_in_time, gains_of_64_bits, reduced_graph)


def formulate(presolved: Presolved) -> Formulation:
    return next(filter(None, (attempt(presolved) for attempt in FORMULATIONS)))


def reformulated(earlier: Formulation, presolved: Presolved) -> Formulation:
    """Return the same formulation for a `reseeded` problem, without looking for hidden rows again."""
    if isinstance(earlier, ReducedFormulation) and presolved.pinned is not earlier.presolved.pinned:
        return gains_of_64_bits(presolved) or reduced_graph(presolved)
    return replace(earlier, presolved=presolved)
