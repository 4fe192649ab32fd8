"""Which family a problem belongs to. This is the one place that asks for its degree and its rows."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from ..core.dense import DenseModel
from ..core.model import Model
from ..core.partitions import PartsModel
from .family import Family

# Each is the name of a module beside this one, with the test of its problems. The first that passes counts.
FAMILIES: dict[str, Callable[[Model], bool]] = {
    "polynomials_with_rows": lambda model: model.degree > 2 and model.rows is not None,
    "polynomials": lambda model: model.degree > 2,
    "parts": lambda model: isinstance(model, PartsModel),
    "rows": lambda model: model.rows is not None,
    "dense": lambda model: isinstance(model, DenseModel),
    "graphs": lambda model: True,
}


@cache
def _imported(name: str) -> Family:
    family: Family = import_module(f".{name}", __package__).FAMILY
    return family


def family_of(model: Model) -> Family:
    """A family is imported on first use, so that a run loads only the methods for its own problem."""
    return _imported(next(name for name, has in FAMILIES.items() if has(model)))
