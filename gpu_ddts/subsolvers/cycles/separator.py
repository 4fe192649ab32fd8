"""Where to search for violated inequalities, and how far.

Most violated cycles are short, but a proof also needs a few that cross the whole graph. So the budgets of the
searches are random, with a heavy tail. The constants come from scans on lattices and meshes, in which half or
twice most of them did about as well.
"""

from typing import NamedTuple

import numpy as np

from cpu_reference.cycles import separation
from cpu_reference.cycles.inequalities import Cycles
from cpu_reference.cycles.separation import BUCKETS, FOUND, LABEL, NONE, ONE, Searches, Workspace
from ..._terms import Array
from ...core.polling import slices
from .inequalities import first_of, keys_of, with_room
from .minor import Minor

LEAST_VIOLATION = 0.04
TAIL_EXPONENT = 1.2  # a budget is the reach times a uniform number to minus this power. With 0.6, tori stall
LEAST_BUDGET = 32  # arcs. A search with fewer is not made
# A search may add so many cycles, times its budget to this power.
WANTED_FACTOR = 2.3
WANTED_EXPONENT = 0.3
TOLL = 0.3  # divided by the root of the budget, so that a long search can afford a long cycle
HUB_FACTOR = 5  # times the mean degree
LITERALS_PER_EDGE = 8  # that one round may add, and at least so many in all:
LEAST_LITERALS = 4096
SOURCES_PER_CALL = 1 << 14


class Separation(NamedTuple):
    """New cycles, and the number of arcs that were looked at to find them."""

    cycles: Cycles
    work: int


def _hub(minor: Minor) -> int:
    """Return the vertex of the fields, or a large group of merged ones. Every search would run into it."""
    degrees = np.diff(minor.arcs.starts)
    vertex = int(degrees.argmax())
    return vertex if degrees[vertex] >= HUB_FACTOR * degrees.mean() else NONE


def _sources(minor: Minor, point: Array, side: Array, hub: int) -> Array:
    """A cut violates nothing, so each violated cycle has an edge on which the point differs from that cut."""
    size, tails, heads, _ = minor.edges
    differs = (abs(point - minor.is_cut(side)) > LEAST_VIOLATION) & (tails != hub) & (heads != hub)
    is_source = np.zeros(size, bool)
    is_source[tails[differs]] = True
    is_source[heads[differs]] = True
    return np.flatnonzero(is_source)


def _searches(minor: Minor, sources: Array, hub: int, reach: float, random: np.random.Generator) -> Searches:
    """The hub gets one search of the whole graph."""
    arcs = len(minor.arcs.neighbours)
    budgets = np.minimum(reach / (1 - random.random(len(sources))) ** TAIL_EXPONENT, arcs)
    is_made = budgets >= min(LEAST_BUDGET, arcs)
    sources = sources[is_made]
    budgets = budgets[is_made]
    wanted = WANTED_FACTOR * budgets**WANTED_EXPONENT + 1
    if hub != NONE:
        sources = np.append(hub, sources)
        budgets = np.append(arcs, budgets)
        wanted = np.append(2 * minor.edges.size, wanted)
    tolls = TOLL * ONE / np.sqrt(budgets)
    return Searches(sources, *(column.astype(np.int64) for column in (budgets, tolls, wanted)))


def _workspace(minor: Minor, known: Cycles, most_new: int) -> Workspace:
    """The table of known cycles is at most two thirds full."""
    entries = len(minor.arcs.neighbours) + 1
    space = Workspace(
        labels=np.zeros(minor.edges.size, LABEL),
        first_entries=np.empty(BUCKETS, np.int32),
        last_entries=np.empty(BUCKETS, np.int32),
        next_entries=np.empty(entries, np.int32),
        queued_vertices=np.empty(entries, np.int32),
        known=np.zeros(1 << (3 * (known.total + most_new) // 2 + 1).bit_length(), np.uint64),
        counts=np.zeros(2, np.int64),
    )
    separation.remember(space.known, keys_of(known))
    return space


def violated_cycles(
    minor: Minor, point: Array, side: Array, known: Cycles, reach: float, random: np.random.Generator
) -> Separation:
    """Find cycles that the point violates, other than those known. `side` is a solution near the point."""
    hub = _hub(minor)
    searches = _searches(minor, _sources(minor, point, side, hub), hub, reach, random)
    most_literals = LITERALS_PER_EDGE * len(point) + LEAST_LITERALS
    most_new = min(int(searches.wanted.sum()), most_literals // 3)
    found = with_room(most_new, most_literals)
    space = _workspace(minor, known, most_new)
    lengths = (np.minimum(point, 1 - point) * ONE).astype(np.int32) << 1 | (point > 0.5)
    limit = int((1 - LEAST_VIOLATION) * ONE)
    work = 0
    for part in slices(len(searches.sources), SOURCES_PER_CALL):
        some = Searches(*(column[part] for column in searches))
        work += separation.separate(minor.arcs, lengths, some, hub, limit, space, found)
    return Separation(first_of(found, space.counts[FOUND]), work)
