"""Time and memory on a random graph of a million vertices in a text file, and on a tenth of it.

python scripts/scale.py
"""

import json
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from measure import command

from gpu_ddts import load

SIZES = (100_000, 1_000_000)
EDGES_PER_VERTEX = 3


def write_and_read(path: Path, size: int) -> float:
    """The seconds that reading takes."""
    ends = np.sort(np.random.default_rng(size).integers(1, size + 1, (4 * size, 2)))
    distinct = np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0)
    edges = np.random.default_rng(0).permutation(distinct)[: EDGES_PER_VERTEX * size]
    np.savetxt(path, edges, "%d %d 1", header=f"{size} {len(edges)}", comments="")
    began = time.perf_counter()
    load(path)
    return time.perf_counter() - began


def main() -> None:
    command("run", "G1", "--rounds", "1")  # fills the cache of kernels
    print("| Vertices | Edges | Reading | First cut after | Whole command | Peak memory | Edges cut |")
    print("|--:|" + "--:|" * 6)
    for size in SIZES:
        # Another process holds the graph, since a child's peak memory counts its parent's.
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as pool:
            path, edges = Path(folder, "graph.txt"), EDGES_PER_VERTEX * size
            reading = pool.submit(write_and_read, path, size).result()
            pool.shutdown()
            seconds, megabytes, output = command(
                "run", str(path), "--time-limit", "20", "--seed", "1", "--json"
            )
        result = json.loads(output)
        times = " | ".join(f"{value:.1f} s" for value in (reading, result["history"][0][0], seconds))
        print(f"| {size:,} | {edges:,} | {times} | {megabytes:.0f} MB | {result['objective'] / edges:.2%} |")
    print("\nTargets for the larger: reading under 5 s, the command under 30 s and 2000 MB")


if __name__ == "__main__":
    main()
