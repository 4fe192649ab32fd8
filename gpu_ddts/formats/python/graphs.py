"""The graphs of networkx, rustworkx and igraph, each known by its methods."""

from collections.abc import Mapping
from typing import Any

from ..._arrays import as_scalar
from ..common.labels import Triple
from .pairs import Pairs, from_edge_data

Contents = tuple[list[Any], list[Triple], dict[Any, Any]]  # the nodes, the edges, and the nodes' biases


def _of_networkx(graph: Any) -> Contents:
    biases = {as_scalar(node): bias for node, bias in graph.nodes(data="bias") if bias is not None}
    return list(map(as_scalar, graph.nodes)), list(graph.edges(data=True)), biases


def _of_rustworkx(graph: Any) -> Contents:
    """A node is its index, as everywhere in rustworkx and Qiskit. An edge without a payload weighs 1."""
    nodes = list(graph.node_indices())
    edges = [(tail, head, 1 if data is None else data) for tail, head, data in graph.weighted_edge_list()]
    if not hasattr(graph, "in_degree"):  # (0, 1) and (1, 0) are then two edges, and not one listed twice
        edges = [(min(tail, head), max(tail, head), data) for tail, head, data in edges]
    payloads = zip(nodes, graph.nodes())
    biases = {node: data["bias"] for node, data in payloads if isinstance(data, Mapping) and "bias" in data}
    return nodes, edges, biases


def _of_igraph(graph: Any) -> Contents:
    """A vertex is its name if each has another, and otherwise its index."""
    nodes = list(range(graph.vcount()))
    attributes = graph.vs.attributes()
    if "name" in attributes and len(set(graph.vs["name"]) - {None}) == len(nodes):
        nodes = graph.vs["name"]
    edges = []
    for edge in graph.es:
        data = {name: value for name, value in edge.attributes().items() if value is not None}
        edges.append((nodes[edge.source], nodes[edge.target], data))
    biases = zip(nodes, graph.vs["bias"]) if "bias" in attributes else ()
    return nodes, edges, {node: bias for node, bias in biases if bias is not None}


_READERS = {  # in this order, since rustworkx has networkx's two names too
    ("weighted_edge_list", "node_indices"): _of_rustworkx,
    ("get_edgelist", "vcount"): _of_igraph,
    ("nodes", "edges"): _of_networkx,
}


def _reader(value: Any) -> Any:
    return next((read for names, read in _READERS.items() if all(hasattr(value, n) for n in names)), None)


def is_graph(value: Any) -> bool:
    return not hasattr(value, "iloc") and _reader(value) is not None


def has_biases(graph: Any) -> bool:
    _, _, biases = _reader(graph)(graph)
    return bool(biases)


def from_graph(graph: Any) -> Pairs:
    nodes, edges, biases = _reader(graph)(graph)
    pairs = from_edge_data(edges, nodes)
    pairs.biases = biases
    pairs.offset = getattr(graph, "offset", 0)
    return pairs
