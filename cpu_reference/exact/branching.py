"""Depth-first branch and bound, in integers. Spin i is +1 where bit i of the path is 0.

Each depth keeps its form's value and fields from the node that it last saw. The next node differs from that
in a few spins, and each of those costs one row of the form.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.vector import load, splat, store, trailing_zeros
from .forms import LANES, Forms


class Walk(NamedTuple):
    """One thread's place in the tree."""

    path: Array  # uint64 words
    stack: Array  # int64: the height, and then the depths of the nodes that are still to be visited
    seen: Array  # uint64 [depth, word]: the path that `values` and `fields` are for
    values: Array  # int64 [depth]: the form without its last spin
    fields: Array  # int32 [depth, spin], likewise


def new_walk(forms: Forms) -> Walk:
    size, spins = len(forms.constants), np.arange(len(forms.constants))
    fields = forms.weights.sum(axis=1, dtype=np.int32)
    values = forms.constants + fields.sum(axis=1) // 2 - fields[spins, spins]
    seen = np.zeros((size, -(-size // 64)), np.uint64)
    return Walk(
        seen[0].copy(), np.zeros(size + 2, np.int64), seen, values, fields - forms.weights[spins, spins]
    )


def enter(walk: Walk, prefix: int, depth: int) -> None:
    """Begin below the first spins, which the bits of `prefix` set. There are from 1 to 63."""
    walk.path[0], walk.stack[:2] = prefix ^ 1 << depth - 1, (1, depth)


@step
def _side(path: Array, spin: int) -> Any:
    return path[u64(spin >> 6)] >> u64(spin & 63) & u64(1)


@step
def _catch_up(forms: Forms, walk: Walk, depth: int) -> None:
    at = u64(depth)
    fields, value = walk.fields[at], walk.values[at]
    for word in range((depth + 63) >> 6):
        path = walk.path[word]
        changed = (path ^ walk.seen[at, word]) & ~u64(0) >> u64(max(64 * word + 64 - depth, 0))
        walk.seen[at, word] ^= changed
        while changed:
            bit = u64(trailing_zeros(changed))
            changed &= changed - u64(1)
            spin, change = u64(64 * word) + bit, 2 - 4 * np.int64(path >> bit & u64(1))
            value += change * fields[spin]
            row, factor = forms.weights[at, spin], splat(np.int32(change), LANES)
            for first in range(0, depth + 1, LANES):
                store(fields, first, load(fields, first, LANES) + factor * load(row, first, LANES))
    walk.values[at] = value


@kernel
def branch(forms: Forms, floors: Array, walk: Walk, nodes: int, leaves: Array) -> tuple[int, int]:
    """Go on until the stack is empty, `leaves` is full, or about so many nodes are done. A node is pruned if
    its form is below its depth's floor. Return the numbers of nodes and of leaves."""
    path, stack, size = walk.path, walk.stack, len(floors)
    height, done, found = stack[0], 0, 0
    while height and done < nodes and found < len(leaves):
        depth = stack[u64(height)]
        height -= 1
        path[u64((depth - 1) >> 6)] ^= u64(1) << u64((depth - 1) & 63)
        while depth < size:
            done += 1
            _catch_up(forms, walk, depth)
            field = np.int64(walk.fields[u64(depth), u64(depth)])
            margin = walk.values[u64(depth)] - floors[u64(depth)]
            if margin + abs(field) < 0:
                break
            path[u64(depth >> 6)] ^= (_side(path, depth) ^ u64(field < 0)) << u64(depth & 63)
            depth += 1
            stack[u64(height + 1)] = depth
            height += margin - abs(field) >= 0
        if depth == size:
            for spin in range(size):
                leaves[found, spin] = _side(path, spin)
            found += 1
    stack[0] = height
    return done, found
