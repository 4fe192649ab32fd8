"""Weights for pairs of variables, as every Python object is first read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._errors import Doubt, InputError
from ..._terms import Terms
from ..common.doubts import shown
from ..common.labels import Labels, Triple, from_triples, is_reordered, plain_triples

# By this share of an entry, which covers single precision, and by its square of the largest entry, the two
# triangles of a symmetric matrix may differ.
NOISE = 1e-6


@dataclass
class Pairs:
    """The terms of an object, with all else that it says about its problem."""

    labels: Labels
    terms: Terms
    rows: Labels | None = None  # of a matrix, in its own order
    biases: dict[Any, Any] = field(default_factory=dict)  # of a graph's nodes
    offset: Any = 0
    notes: list[str] = field(default_factory=list)
    is_reordered: bool = False  # whether the object has its variables in an order other than that of `labels`


def ignored_attributes(names: Iterable[Any]) -> Doubt:
    found = f"edges with no 'weight' count 1; ignored their {', '.join(map(shown, names))}"
    return Doubt(f"{found}: give each edge a 'weight', if only 1")


def _weight(data: Any) -> Any:
    if not isinstance(data, Mapping):
        return data
    if any(isinstance(value, Mapping) or not isinstance(key, str) for key, value in data.items()):
        raise InputError("a dict of dicts is not read: pass {(u, v): weight}, or a networkx graph")
    return data.get("weight", data.get("bias", 1))


def from_edge_data(edges: list[Triple], nodes: Iterable[Any] = ()) -> Pairs:
    """Each edge ends with its weight, or with a mapping of its attributes."""
    triples = plain_triples([(tail, head, _weight(data)) for tail, head, data in edges])
    nodes = list(nodes)
    pairs = Pairs(*from_triples(triples, nodes))
    if nodes:
        pairs.is_reordered = tuple(nodes) != pairs.labels
    else:
        pairs.is_reordered = is_reordered((end for triple in triples for end in triple[:2]), pairs.labels)
    for _, _, data in edges:
        if isinstance(data, Mapping) and data and not {"weight", "bias"} & data.keys():
            pairs.notes.append(ignored_attributes(data))
            break
    return pairs
