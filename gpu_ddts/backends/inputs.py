"""A problem as a device needs it: in the layout of each kernel that will run on it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

from cpu_reference.support.graph import NO_GRAPH, Edges, Graph, MatrixGraph
from .._terms import Array
from ..core import limits
from .registry import KERNELS, Kernel

Layout = TypeVar("Layout")


def is_dense(graph: Graph | MatrixGraph) -> bool:
    """Say whether the graph is best held as a matrix."""
    return isinstance(graph, MatrixGraph) or limits.is_dense(graph.size, graph.ends)


class HeatedGraph(NamedTuple):
    """All that a kernel for graphs makes its layout from."""

    graph: Graph
    strength: Array  # for each vertex, the total magnitude of its weights
    norm: Array  # for each vertex, the root of the sum of its squared weights, without the field
    ladder: Callable[[Array], Array]  # gives the temperatures [rung, vertex] for vertices of these strengths
    edges: Edges | None = None  # the graph with no weight rounded, if it is at hand as a list
    is_rounded: bool = False  # whether the weights of `graph` are


class OnDemand(Generic[Layout]):
    """A kernel's layouts, each of which is made when it is first asked for."""

    def __init__(self, make: Callable[[int], Layout]) -> None:
        self._make = cache(make)

    def __getitem__(self, variant: int) -> Layout:
        return self._make(variant)


Layouts = Sequence[Any] | OnDemand[Any]


@dataclass(frozen=True)
class KernelInput:
    """The layouts of one problem.

    Most kernels have one layout. Some have several variants, of which each plan names one: a model of the
    rows, or a level of a polynomial's penalty.
    """

    size: int  # the variables of a solution
    layouts: Mapping[str, Layouts]  # by the kernel's name. The first kernel says how many starts fill a GPU
    graph: Graph | MatrixGraph = NO_GRAPH  # a matrix only if all its kernels can do without lists
    reach: int = 0  # the largest magnitude that a gain in the graph can have
    variant: int = 0

    @property
    def lists(self) -> Graph:
        """The graph, for a kernel that needs its adjacency lists."""
        assert isinstance(self.graph, Graph)
        return self.graph

    def has(self, kernel: str) -> bool:
        return kernel in self.layouts

    def layout(self, kernel: str) -> Any:
        return self.layouts[kernel][self.variant]

    def kernels(self) -> Iterator[Kernel]:
        """Yield the kernels that a run on this input may use, in the order of the registry."""
        return (kernel for kernel in KERNELS.values() if self.has(kernel.name))

    def in_variant(self, variant: int | None) -> "KernelInput":
        return replace(self, variant=variant or 0)


def graph_input(heated: HeatedGraph, kernels: Sequence[str]) -> KernelInput:
    """Lay out a graph for each of these kernels."""
    layouts = {name: KERNELS[name].module("layout").lay_out(heated) for name in kernels}
    return KernelInput(heated.graph.size, layouts, heated.graph, int(heated.strength.max()))
