"""What the entries of a file stand for: a graph, a QUBO or an Ising model."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..._errors import InputError
from ..._terms import Terms, undirected
from ...core.model import Kind, Model, Sense, build
from .request import Request

USUAL_SENSE: dict[Kind, Sense] = {"maxcut": "max", "qubo": "min", "ising": "min"}


def ambiguous(reason: str) -> InputError:
    remedy = "say which with --kind maxcut or --kind qubo"
    return InputError(f"{reason}, so it may be a graph or a QUBO: {remedy}")


def graph_unless_told(terms: Terms, request: Request) -> Kind:
    """A graph, unless the diagonal looks like more than stray self-loops."""
    if request.kind:
        return request.kind
    diagonal = terms.weights[(terms.tails == terms.heads) & (terms.weights != 0)]
    if (terms.weights != 1).any() and (len(diagonal) > 1 or (diagonal != 1).any()):
        raise ambiguous("it has weighted entries on the diagonal")
    return "maxcut"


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
