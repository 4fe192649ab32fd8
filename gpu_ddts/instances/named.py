"""Named instances as problems and as text, and the recognition of a file that holds one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._terms import Terms
from ..core.model import Model, build
from . import gset
from .catalogue import Entry, entries

_LINES_PER_CHUNK = 100_000


def _terms(entry: Entry) -> Terms:
    """In the published order."""
    facts = entry.facts
    if entry.suite == "palubeckis":
        from .palubeckis import generate

        return Terms(*generate(entry.variables, int(facts["density"]), int(facts["seed"])))
    edges = getattr(gset, facts["family"])(*map(int, facts["arguments"].split()))
    signs = gset.signs(len(edges), int(facts["weight_seed"]) if facts["weight_seed"] else None)
    return Terms(edges[:, 0], edges[:, 1], signs)


def problem(entry: Entry) -> Model:
    labels = range(1, entry.variables + 1)
    built = build("qubo" if entry.suite == "palubeckis" else "maxcut", "max", labels, _terms(entry))
    return replace(built, name=entry.name, best_known=entry.best_known)


def text(entry: Entry) -> Iterator[bytes]:
    """A graph byte for byte as published; a Palubeckis instance in OR-Library's form."""
    tails, heads, weights = _terms(entry)
    if entry.suite != "palubeckis":
        yield f"{entry.variables} {len(weights)} \n".encode()
    else:
        yield f"1\n{entry.variables} {len(weights)}\n".encode()
        weights = np.where(tails == heads, weights, weights // 2)
    for first in range(0, len(weights), _LINES_PER_CHUNK):
        part = slice(first, first + _LINES_PER_CHUNK)
        rows = np.column_stack([tails[part] + 1, heads[part] + 1, weights[part]])
        yield ("%d %d %d\n" * len(rows) % tuple(rows.ravel().tolist())).encode()


def recognised(candidate: Model) -> Model:
    """With the name and record of the instance that it equals, if any."""
    if candidate.degree > 2:
        return candidate
    pairs = candidate.pair_count
    for entry in entries().values():
        has_its_size = (entry.variables, entry.terms) == (candidate.variables, pairs)
        if has_its_size and problem(entry).digest == candidate.digest:
            return replace(candidate, name=entry.name, best_known=entry.best_known)
    return candidate
