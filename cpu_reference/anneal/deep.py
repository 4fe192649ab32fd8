"""Metropolis annealing of one trajectory, 64 vertices at a time, by any number of threads.

Each vertex has a cached field, so adjacency is read only for a flip. A thread adds its flips to a copy of the
fields that it alone writes, and a vertex's field is the sum of the copies. Threads draw tickets for chunks of
a colour, and a chunk waits only for the colours before it. So a thread may join late, or never.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.atomic import count_up, current, give_way
from ..support.jit import Array, kernel, step
from ..support.rules import LANES
from ..support.vector import bitmask, convert, is_raised, load, prefetch, splat, trailing_zeros
from .deep_layout import PADDING, DeepLayout
from .noise import Sweep, noise_offset, plan_sweep, temperature

DRAWN, DONE = 0, 16  # places among the tickets' counters, a cache line apart
CHUNKS_PER_THREAD, MAX_CHUNK_BLOCKS = 3, 128
AHEAD = 12  # flips whose edges are fetched ahead
QUENCH_SWEEPS = 3
SPINS = 2000  # before a waiting thread gives way
HALF = LANES // 2  # lanes decided at once; more would spill AVX2's registers


class Trajectory(NamedTuple):
    words: Array  # uint64, by block: the sides
    fields: Array  # [thread, position]: they add up to the gain on side 0
    chunks: Array  # int64 [chunk, 3]: its first block, its end, and the first chunk of its colour
    tickets: Array  # int64
    flipped: Array  # uint32 [thread, ...]: scratch for the flips of a chunk


def words_of(layout: DeepLayout, side: Array) -> Array:
    return np.packbits(side.take(layout.vertex, mode="clip"), bitorder="little").view(np.uint64) & layout.live


def begin(layout: DeepLayout, side: Array, threads: int) -> Trajectory:
    """The fields are those of all sides being 0, until the first pass of `anneal_deep` has added the rest."""
    fields = np.zeros((threads, len(layout.bias)), layout.bias.dtype)
    fields[0] = layout.bias
    chunks: list[tuple[int, int, int]] = []
    for first, end in zip(layout.colours[:-1].tolist(), layout.colours[1:].tolist()):
        blocks = min(-(-(end - first) // (CHUNKS_PER_THREAD * threads)), MAX_CHUNK_BLOCKS)
        leader = len(chunks)
        chunks += [(block, min(block + blocks, end), leader) for block in range(first, end, blocks)]
    flipped = np.zeros((threads, LANES * MAX_CHUNK_BLOCKS + AHEAD), np.uint32)
    return Trajectory(words_of(layout, side), fields, np.array(chunks), np.zeros(2 * DONE, np.int64), flipped)


def quenching(layout: DeepLayout, schedules: Array) -> Array:
    """What takes the heat out of trajectories that were cut short."""
    cold = schedules.copy()
    cold["first"] = cold["last"] = 256 * (len(layout.ladder) - 1) - 1
    cold["sweeps"], cold["quench"] = QUENCH_SWEEPS, 0
    return cold


def quench(layout: DeepLayout, schedules: Array, trajectory: Trajectory) -> None:
    """Once no other thread works on it."""
    trajectory.tickets[[DRAWN, DONE]] = len(trajectory.chunks)
    anneal_deep(layout, quenching(layout, schedules)[0], trajectory, 0, np.zeros(1, np.uint8))


def finish(layout: DeepLayout, words: Array, fields: Array, side: Array) -> int:
    """Write the solution to `side`, and return its score."""
    bits, is_live = np.unpackbits(words.view(np.uint8), bitorder="little"), layout.vertex != PADDING
    side[layout.vertex[is_live]] = bits[is_live]
    return int(((fields.astype(np.int32) + layout.bias) * bits).sum(dtype=np.int64)) // 2


@step
def _refusals(
    layout: DeepLayout, fields: Array, at: Any, noise_at: Any, heat: Any, shift: Any
) -> tuple[Any, Any]:
    """For half a block: the vertices that would stay on side 0, and those that would stay on side 1."""
    field = load(fields[0], at, HALF)
    for thread in range(1, len(fields)):
        field = field + load(fields[thread], at, HALF)
    gain = convert(field, np.int32)
    noise = convert(load(layout.noise, noise_at, HALF), np.int32)
    threshold = noise * splat(heat, HALF) >> splat(shift, HALF)
    return bitmask(splat(np.int32(0), HALF) - gain > threshold), bitmask(gain > threshold)


@step
def _decide(layout: DeepLayout, sweep: Sweep, trajectory: Trajectory, block: Any) -> Any:
    at, noise_at = block * u64(LANES), u64(noise_offset(sweep, block))
    heat = np.int32(temperature(layout, sweep, block))
    shift = layout.shift[block]
    word = trajectory.words[block]
    low_0, low_1 = _refusals(layout, trajectory.fields, at, noise_at, heat, shift)
    high_0, high_1 = _refusals(layout, trajectory.fields, at + u64(HALF), noise_at + u64(HALF), heat, shift)
    refused = ((low_0 | high_0 << u64(HALF)) & ~word) | ((low_1 | high_1 << u64(HALF)) & word)
    return layout.live[block] & ~refused


@step
def _list_flips(flipped: Array, count: Any, block: Any, flips: Any, word: Any) -> Any:
    """Twice the position, plus the new side."""
    while flips:
        lane = trailing_zeros(flips)
        flips &= flips - u64(1)
        flipped[count] = (block * u64(LANES) + lane) << u64(1) | word >> lane & u64(1)
        count += u64(1)
    return count


@step
def _spread(layout: DeepLayout, fields: Array, flipped: Array, count: Any) -> None:
    for index in range(count):
        coming = layout.offsets[flipped[index + u64(AHEAD)] >> u64(1)]
        prefetch(layout.neighbours, coming)
        prefetch(layout.weights, coming)
        at, factor = u64(flipped[index] >> u64(1)), 2 - 4 * np.int64(flipped[index] & u64(1))
        for edge in range(u64(layout.offsets[at]), u64(layout.offsets[at + u64(1)])):
            fields[layout.neighbours[edge]] += layout.weights[edge] * factor


@kernel
def anneal_deep(layout: DeepLayout, schedule: Any, trajectory: Trajectory, thread: int, stop: Array) -> None:
    """Take tickets until none is left. Those of the first pass fill in the fields, and are never given up."""
    chunks = len(trajectory.chunks)
    tickets = trajectory.tickets
    words = trajectory.words
    own = trajectory.fields[thread]
    while not (is_raised(stop) and current(tickets, DRAWN) >= chunks):
        ticket = count_up(tickets, DRAWN)
        number, chunk = ticket // chunks - 1, ticket % chunks
        if number >= schedule.sweeps:
            return
        sweep, spins = plan_sweep(layout, schedule, max(number, 0)), 0
        while current(tickets, DONE) < ticket - chunk + trajectory.chunks[chunk, 2]:
            spins += 1
            if spins > SPINS:
                give_way()
        count, flipped = u64(0), trajectory.flipped[thread]
        for block in range(u64(trajectory.chunks[chunk, 0]), u64(trajectory.chunks[chunk, 1])):
            flips = words[block]
            if number >= 0:
                flips = _decide(layout, sweep, trajectory, block)
                words[block] ^= flips
            count = _list_flips(flipped, count, block, flips, words[block])
        _spread(layout, own, flipped, count)
        count_up(tickets, DONE)
