"""A user's problem, in their own labels, sense and units."""

import inspect
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from ._errors import InputError, InputWarning
from ._terms import Integers, Products, Rows, Terms, Triangles, Unrounded
from .core.dense import DenseModel, densely
from .core.model import Kind, Model, Sense
from .core.partitions import PartsModel, partitioned
from .core.polynomial import PolynomialModel


def _objects() -> Any:
    """Import the readers on first use, since a named instance needs none."""
    from .formats.python import objects

    return objects


def _of_qiskit(source: Any, kind: Kind | None, sense: Sense, offset: Any) -> Model | None:
    """Return None for an object of any other package, without loading the readers of models for it."""
    if not hasattr(source, "num_qubits") and not hasattr(source, "linear_constraints"):
        return None
    from .formats.sources import of_qiskit

    return of_qiskit(source, kind, sense, offset)


@dataclass(frozen=True, eq=False)
class Problem:
    """An objective over named variables, perhaps with constraints.

    Make one with `maxcut`, `qubo`, `ising`, `from_polynomial` or `gpu_ddts.load`. The constructor is private.

    Attributes:
        kind: "maxcut", "qubo" or "ising".
        sense: "max" or "min".
        labels: The names of the variables, in the order that a solution has.
        offset: The constant in the objective.
        name, best_known: The name of its file or instance, and the best published value. Each may be None.
        notes: What had to be interpreted in reading it, such as merged duplicates.
    """

    # Users' pickles name these fields, so a new one needs a default. They are in the order of `Model`'s.
    kind: Kind
    sense: Sense
    labels: Sequence[Hashable] = field(repr=False)
    offset: int | float
    _terms: Terms | Triangles = field(repr=False)
    name: str | None = None
    best_known: int | None = None
    notes: tuple[str, ...] = ()
    _rows: Rows | None = field(default=None, repr=False)
    _integers: Integers | None = field(default=None, repr=False)
    _unrounded: Unrounded | None = field(default=None, repr=False)
    _is_reordered: bool = field(default=False, repr=False)
    _left_out: tuple[Hashable, ...] = field(default=(), repr=False)
    _parts: tuple[int, bool] | None = field(default=None, repr=False)  # if above 2, and whether balanced
    _products: Products | None = field(default=None, repr=False)  # if it has terms above degree 2

    @staticmethod
    def maxcut(
        graph: Any, *, sense: Sense = "max", offset: float = 0, balanced: bool = False, parts: int = 2
    ) -> "Problem":
        """Return the problem of cutting a graph. The objective is the weight of the edges whose ends differ.

        Args:
            graph: An adjacency matrix, {(u, v): weight}, a list, array or table of edges, or a graph of
                networkx, rustworkx or igraph.
            balanced: The sizes of the parts differ by 1 at most. With two, this is Max-Bisection.
            parts: With more than two, this is Max-k-Cut. A solution gives each vertex a part, from 0.
        """
        model = _of_qiskit(graph, "maxcut", sense, offset) or _objects().maxcut(graph, sense, offset)
        return newly_read(partitioned(model, parts, bool(balanced)))

    @staticmethod
    def qubo(Q: Any, *, sense: Sense = "min", offset: float = 0) -> "Problem":
        """Return the problem whose objective is x'Qx + offset, with each x in {0, 1}.

        Args:
            Q: A matrix, {(i, j): q} or a list of (i, j, q). Every entry counts, in both triangles.
        """
        return newly_read(_of_qiskit(Q, "qubo", sense, offset) or _objects().qubo(Q, sense, offset))

    @staticmethod
    def ising(h: Any, J: Any, *, sense: Sense = "min", offset: float = 0) -> "Problem":
        """Return the problem whose objective is h's + s'Js + offset, with each s in {-1, +1}.

        Args:
            h: The fields, as a dict, a sequence or None.
            J: The couplings, in any form that `qubo` takes. They have no diagonal.
        """
        of_qiskit = _of_qiskit(J, "ising", sense, offset) if h is None else None
        return newly_read(of_qiskit or _objects().ising(h, J, sense, offset))

    @staticmethod
    def from_polynomial(
        terms: Any, vartype: Any = None, *, sense: Sense = "min", offset: float = 0
    ) -> "Problem":
        """Return the problem whose objective is a sum of products of any degree.

        Args:
            terms: A mapping such as `{("a", "b", "c"): 2, ("a",): -1, (): 5}`, a table with columns such as
                i, j, k and weight, or a sum of Z strings.
            vartype: "spin" for values in {-1, +1}, or "binary" for {0, 1}. The problem's `kind` is then
                "ising" or "qubo". dimod's `BinaryPolynomial` knows its own.
        """
        from .formats.python.polynomials import from_object, kind_of

        of_qiskit = _of_qiskit(terms, None if vartype is None else kind_of(None, vartype), sense, offset)
        return newly_read(of_qiskit or from_object(terms, vartype, sense, offset))

    def subject_to(
        self, *rows: Any, lower: Any = None, upper: Any = None, name: str | None = None
    ) -> "Problem":
        """Return a new problem with more constraints, each `lower <= sum of coefficient * value <= upper`.

        Args:
            rows: Each is {label: coefficient}, for which the keywords hold; or a tuple (coefficients, lower,
                upper[, name]); or a dict with those keys; or a DataFrame with a column for each variable that
                it uses; or scipy's `LinearConstraint`; or a list of these.
        """
        from .formats.models.user_rows import with_user_rows

        if self._parts:
            raise InputError("a cut into more than two parts takes no further constraints")
        model = with_user_rows(self._model.as_listed(), rows, lower, upper, name)
        return newly_read(model, already_given=len(self._model.doubts))

    def violations(self, solution: Any) -> dict[str, int | float]:
        """Return the name and the amount of each constraint that a solution breaks."""
        return self._model.violations(self._model.bits(solution))

    @property
    def variables(self) -> int:
        """The number of variables."""
        return len(self.labels)

    def evaluate(self, solution: Any) -> int | float:
        """Return the objective of a solution, which is a sequence in variable order or a mapping by label.

        It is exact for integer coefficients, and correctly rounded for real ones.
        """
        return self._model.objective(self._model.bits(solution))

    @cached_property
    def _model(self) -> Model:
        *stated, parts, products = self.__getstate__().values()
        if products is not None:
            return PolynomialModel(*stated, products=products)
        model = DenseModel(*stated) if isinstance(self._terms, Triangles) else Model(*stated)
        return partitioned(model, *parts) if parts else model

    def __getstate__(self) -> dict[str, Any]:
        """Leave out `_model`, so that a pickle names no internal class."""
        return {stated.name: getattr(self, stated.name) for stated in fields(self)}


def problem_of(model: Model) -> Problem:
    if isinstance(model, PartsModel):
        problem = replace(problem_of(model.graph), best_known=None, _parts=(model.parts, model.is_balanced))
        vars(problem)["_model"] = model
        return problem
    stated = Problem(*(getattr(model, attribute.name) for attribute in fields(Model)))
    return replace(stated, _products=model.products) if isinstance(model, PolynomialModel) else stated


def _users_stack_level() -> int:
    """Count the frames from this function's caller to the first one that is outside the package."""
    frame = inspect.currentframe()
    level = 0
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    return level


def newly_read(model: Model, already_given: int = 0) -> Problem:
    """Return the problem, and give the doubts about how it was read through Python's `warnings`."""
    for doubt in model.doubts[already_given:]:
        warnings.warn(doubt, InputWarning, stacklevel=_users_stack_level())
    return problem_of(densely(model))


def model_of(problem: Problem) -> Model:
    return problem._model
