"""Count the instructions of the annealers' loops in their machine code."""

import math
import re
import subprocess
import tempfile
from collections import defaultdict
from functools import partial
from importlib.metadata import files
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cpu_reference.sliced.layout import DIGITS, SlicedLayout
from cpu_reference.sliced.thresholds import PLANES
from gpu_ddts.backends.gpu.source import WARP
from gpu_ddts.backends.sliced.gpu_layout import HUB_PLANES, rows_and_entries


class Loop(NamedTuple):
    """The instructions that update one row, of 8 byte lanes or 32 bit-sliced replicas."""

    fixed: int
    per_entry: int


def instructions(cubin: bytes, kernel: str) -> list[str]:
    """Labels are lines of their own."""
    tool = next(path for path in files("nvidia-cuda-nvdisasm") or () if path.stem == "nvdisasm").locate()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "kernels.cubin")).write_bytes(cubin)
        listing = subprocess.run([str(tool), "-c", path], capture_output=True, text=True, check=True).stdout
    own = listing.split(f"\n.text.{kernel}:")[1].split(".section")[0]
    return [label or text for label, text in re.findall(r"^(\.L\w+):|/\*[0-9a-f]{4,}\*/\s+(.*?);", own, re.M)]


def _targets(lines: list[str]) -> dict[int, int]:
    """Where each branch leads."""
    jumps = {at: re.search(r"BRA.*\((\.L\w+)\)", line) for at, line in enumerate(lines)}
    return {at: lines.index(jump[1]) for at, jump in jumps.items() if jump}


def _loops(lines: list[str]) -> list[range]:
    return [range(target, at + 1) for at, target in _targets(lines).items() if target < at]


def _count(lines: list[str], loop: range, word: str = "") -> int:
    return sum(word in lines[at] and not lines[at].startswith(".L") for at in loop)


def _shortest_way(lines: list[str], first: int, end: int) -> float:
    """The fewest instructions that lead forwards from one line to another."""
    targets, fewest = _targets(lines), defaultdict(lambda: math.inf, {first: 0.0})
    for at in range(first, end):
        falls_through = at not in targets or lines[at].startswith("@") or "," in lines[at]
        for following in [at + 1] * falls_through + [targets.get(at, at)]:
            fewest[following] = min(fewest[following], fewest[at] + (not lines[at].startswith(".L")))
    return fewest[end]


def sliced_loops(lines: list[str]) -> dict[int, Loop]:
    """By the planes of the counter, for weights of 1 and -1. An entry is two edges. The loop over rows holds
    a loop for each width of counter and each digit; the wider the counter, the longer they are."""
    loops, widths = _loops(lines), PLANES[:-1]
    adding = [loop for loop in loops if _count(lines, loop, "LDS") == 2 and not _count(lines, loop, "SHFL")]
    assert len(adding) == DIGITS * len(widths), "the compiler has given the loops another shape"
    rows = min((own for own in loops if adding[0][0] in own and adding[-1][-1] in own), key=len)
    found = {}
    for planes, ones in zip(widths, sorted(adding[::DIGITS], key=len)):
        fixed = _shortest_way(lines, rows.start, ones.start) + _shortest_way(lines, ones.stop, rows[-1]) + 1
        found[planes] = Loop(int(fixed), _count(lines, ones))
    return found


def short_row_loop(lines: list[str]) -> Loop:
    """Of byte lanes. Its inner loop is the one that loads a pair of entries at once. All of it counts."""
    loops = _loops(lines)
    pairs = min(
        (loop for loop in loops if _count(lines, loop, "LDG.E.128") and _count(lines, loop, "LDS") == 2),
        key=len,
    )
    rows = min((loop for loop in loops if loop != pairs and pairs[0] in loop and pairs[-1] in loop), key=len)
    return Loop(_count(lines, rows) - _count(lines, pairs), _count(lines, pairs))


def deep_update(lines: list[str]) -> int:
    """For a vertex that does not flip: the loop around the ballot, without the one over its edges."""
    loops, count = _loops(lines), partial(_count, lines)
    vertices = min((loop for loop in loops if count(loop, "VOTE")), key=len)
    (edges,) = (loop for loop in loops if loop != vertices and loop[0] in vertices and loop[-1] in vertices)
    return count(vertices) - count(edges)


def sliced_sweep(loops: dict[int, Loop], layout: SlicedLayout) -> int:
    """For 32 replicas. Each thread of a hub's warp counts as one with the widest counter."""
    rows, _ = rows_and_entries(layout)
    fixed, per_entry = np.array([loops.get(planes, loops[max(loops)]) for planes in rows["planes"]]).T
    threads = np.where(rows["planes"] == HUB_PLANES, WARP, 1)
    return int((threads * (fixed + per_entry * rows["entries"].sum(axis=1, dtype=int))).sum())
