"""The Python objects that say for themselves what problem they are, so that `load` and `solve` take them."""

from dataclasses import replace
from typing import Any

from .._errors import InputError
from ..core.model import Kind, Model, Sense
from ..core.scaling import scaled
from .models.dimod_models import from_dimod
from .models.qiskit_programs import from_program, is_program
from .python import graphs, objects, paulis


def _is_dimod_model(source: Any) -> bool:
    return hasattr(source, "variables") and hasattr(source, "vartype") and not hasattr(source, "iloc")


def read_object(source: Any, kind: Kind | None) -> tuple[str, Model]:
    """Return the name of the object's format, and its problem."""
    if _is_dimod_model(source):
        return "dimod", from_dimod(source)
    if is_program(source):
        return "qiskit", from_program(source)
    if paulis.is_operator(source):
        return "pauli", paulis.from_operator(source)
    if graphs.is_graph(source):
        return "graph", objects.of_graph(source, kind)
    expected = "expected a Problem, a name, a path, a graph, or a model of dimod or Qiskit"
    remedy = "pass an array, frame, dict or list to Problem.maxcut, .qubo, .ising or .from_polynomial first"
    raise InputError(f"{expected}, not {type(source).__name__}: {remedy}")


def of_qiskit(source: Any, kind: Kind | None, sense: Sense, offset: Any) -> Model | None:
    """Read an object of Qiskit's that was passed to a constructor. Return None for any other object."""
    if paulis.is_operator(source):
        model = paulis.from_operator(source, sense)
    elif is_program(source):
        model = from_program(source)
    else:
        return None
    if kind not in (None, model.kind) or sense != model.sense:
        found = f"this {type(source).__name__} is of the kind {model.kind}, with the sense {model.sense!r}"
        raise InputError(f"{found}: pass it to load or solve, which take it as it is")
    return replace(scaled(model, 1, offset), name=model.name)
