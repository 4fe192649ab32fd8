"""A run's first answer, which comes ahead of any analysis that the run can do without."""

from collections.abc import Callable, Iterator

from .._terms import Array
from ..core.compilation import loading
from ..core.model import Model
from ..core.partitions import PartsModel
from ..core.polynomial import PolynomialModel
from ..presolve.formulations.presolved import Presolved
from ..presolve.starts.polynomial import by_linear_terms, descended
from ..presolve.starts.quadratic import quadratic_starts


def first_answers(model: Model, seed: int, presolved: Callable[[], Presolved]) -> Iterator[Array]:
    """Yield bits, of which the last are a local optimum. Graphs and parts do not wait to be `presolved`."""
    if isinstance(model, PolynomialModel):
        if model.rows is None:
            bits = by_linear_terms(model, seed)
        else:
            bits = presolved().greedy
            yield bits  # since the rows may take long to become hard terms
        encoded = presolved().polynomial
        yield descended(encoded.terms, encoded.occurrences, bits)
    elif isinstance(model, PartsModel):
        with loading():  # it needs scipy
            from ..presolve.starts.parts import parts_start
        yield parts_start(model)
    elif model.rows is not None:
        yield presolved().greedy
    else:
        yield from quadratic_starts(model, seed)
