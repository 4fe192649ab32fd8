"""What the entries of a file stand for: a graph, a QUBO or an Ising model."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Terms, undirected
from ...core.model import Kind, Model, Sense, build
from .request import Request

USUAL_SENSE: dict[Kind, Sense] = {"maxcut": "max", "qubo": "min", "ising": "min"}


def ambiguous(reason: str) -> InputError:
    remedy = "say which with --kind maxcut, --kind qubo or --kind ising"
    return InputError(f"{reason}, so it may be a graph, a QUBO or an Ising model: {remedy}")


def graph_unless_told(terms: Terms, request: Request, is_named_as_one: bool = False) -> Kind:
    """Take it for a graph. A diagonal of more than stray self-loops is refused, or is a doubt if the file's
    name or the user's format is that of a graph."""
    if request.kind:
        return request.kind
    diagonal = terms.weights[(terms.tails == terms.heads) & (terms.weights != 0)]
    if (terms.weights != 1).any() and (len(diagonal) > 1 or (diagonal != 1).any()):
        refusal = ambiguous("it has weighted entries on the diagonal")
        if not is_named_as_one and request.format not in ("gset", "edgelist"):
            raise refusal
        request.notes.append(Doubt(f"read it as a graph, but {refusal}"))
    return "maxcut"


def kind_of_terms(request: Request, declared: Kind | None = None, may_be_a_graph: bool = False) -> Kind:
    kind = request.kind or declared
    if kind in ("qubo", "ising") or (kind and may_be_a_graph):
        return kind
    remedy = "say which with --kind ising or --kind qubo" + ", or --kind maxcut for a graph" * may_be_a_graph
    raise InputError(f"it is a table of terms, whose variables may be spins or bits: {remedy}")


def ignored_vertex_weights(request: Request) -> str:
    if request.kind in (None, "maxcut"):
        return "ignored the vertex weights, which do not affect a cut"
    return Doubt("ignored the vertex weights: if they are linear terms, write each as an entry `i i weight`")


def both_triangles(terms: Terms, request: Request) -> Terms:
    """The terms of x'Qx, given one triangle of a symmetric Q."""
    diagonal = terms.select(terms.tails == terms.heads)
    pairs, notes = undirected(terms.select(terms.tails != terms.heads))
    request.notes += notes
    return Terms(*map(np.concatenate, zip(diagonal, pairs._replace(weights=2 * pairs.weights))))


def problem_of(kind: Kind, labels: Sequence[Hashable], terms: Terms) -> Model:
    return build(kind, USUAL_SENSE[kind], labels, terms)


def with_gaps(terms: Terms) -> tuple[list[int], Terms]:
    """The indices that occur become the labels."""
    labels, ends = np.unique(np.concatenate([terms.tails, terms.heads]), return_inverse=True)
    return labels.tolist(), Terms.of_pairs(ends.reshape(2, -1).T, terms.weights)
