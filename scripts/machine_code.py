"""Count the instructions of the annealer's loops in its machine code."""

import re
import subprocess
import tempfile
from importlib.metadata import files
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cpu_reference.anneal.wide_layout import SweepLayout
from gpu_ddts.backends.gpu.source import WARP
from gpu_ddts.backends.wide.gpu_layout import HUB_DEGREE


class Loop(NamedTuple):
    """The instructions that update one row of 8 trajectories."""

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


def row_loops(lines: list[str]) -> dict[str, Loop]:
    """A row's loop is the innermost one around its load of noise. Every instruction in it counts."""
    jumps = [(re.search(r"BRA.*\((\.L\w+)\)", line), at) for at, line in enumerate(lines)]
    loops = [range(lines.index(jump[1]), at + 1) for jump, at in jumps if jump and lines.index(jump[1]) < at]

    def count(loop: range, word: str = "") -> int:
        return sum(word in lines[at] and not lines[at].startswith(".L") for at in loop)

    found = {}
    for loop in loops:
        inner = [other for other in loops if other != loop and other[0] in loop and other[-1] in loop]
        if len(inner) == 1 and count(loop, "LDG.E.128") and count(inner[0], "LDG.E.64"):
            kind = "hub" if count(loop, "REDUX") else "narrow" if count(inner[0], "LDS") == 2 else "wide"
            found[kind] = Loop(count(loop) - count(inner[0]), count(inner[0]))
    return found


def mean_instructions(loops: dict[str, Loop], layout: SweepLayout) -> float:
    """For 8 updates, over a graph's rows. All 32 threads of a hub's warp count."""
    degree = np.diff(layout.offsets).astype(int)
    narrow = loops["narrow"]
    wide = loops["wide"]
    hub = loops["hub"]
    if_narrow = narrow.fixed + narrow.per_entry * -(-degree // 2)
    if_hub = WARP * (hub.fixed + hub.per_entry * -(-degree // WARP))
    if_wide = np.where(degree >= HUB_DEGREE, if_hub, wide.fixed + wide.per_entry * degree)
    return float(np.where(layout.wide, if_wide, if_narrow).mean())
