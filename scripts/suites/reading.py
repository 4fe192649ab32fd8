"""The time to read a model of a million nonzeros, beside HiGHS on the same file.

HiGHS writes the LP and MPS files. It does not read OPB, so that is compared with its time on the LP file.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from gpu_ddts import load
from scripts.harness.options import parser_for
from scripts.peers import highs

NONZEROS, REPEATS, TARGET = 1_000_000, 3, 3
# Rows, columns, whether the coefficients are doubles of 17 digits, and each variable's upper bound.
SHAPES = {
    "long rows": (10_000, 100_000, False, 1),
    "short rows": (500_000, 20_000, False, 1),
    "many columns": (1000, 500_000, False, 1),
    "real numbers": (100_000, 100_000, True, 1),
    "integers": (100_000, 100_000, False, 20),
}


def write(folder: Path, rows: int, columns: int, is_real: bool, high: int) -> None:
    random = np.random.default_rng(0)
    weights = random.uniform(1, 100, NONZEROS) if is_real else random.integers(1, 100, NONZEROS) * 1.0
    places = np.arange(NONZEROS) * rows // NONZEROS, random.permutation(NONZEROS) % columns
    matrix, costs = sparse.csr_array((weights, places), (rows, columns)), random.integers(1, 100, columns)
    limits = np.ceil(matrix.sum(axis=1) / 2)
    solver = highs.with_program(
        -costs, np.zeros(columns), np.full(columns, high), matrix, np.full(rows, -np.inf), limits
    )
    for format in ("lp", "mps"):
        solver.writeModel(str(folder / f"model.{format}"))
    if high == 1 and not is_real:
        terms = [
            f"-{weight:.0f} x{at + 1}" for weight, at in zip(matrix.data.tolist(), matrix.indices.tolist())
        ]
        lines = ["min: " + " ".join(f"-{cost} x{at + 1}" for at, cost in enumerate(costs.tolist())) + " ;"]
        for row, limit in enumerate(limits.tolist()):
            lines.append(" ".join(terms[matrix.indptr[row] : matrix.indptr[row + 1]]) + f" >= -{limit:.0f} ;")
        (folder / "model.opb").write_text("\n".join(lines))


def seconds(read: Callable[[], object]) -> float:
    began = time.perf_counter()
    read()
    return time.perf_counter() - began


def main() -> int:
    parser_for(__doc__).parse_args()
    print("| Model | Format | HiGHS | gpu-ddts | Ratio |\n|---|---|--:|--:|--:|")
    worst = 0.0
    for name, shape in SHAPES.items():
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), *shape)
            for path in sorted(Path(folder).iterdir()):
                theirs = str(path.with_suffix(".lp") if path.suffix == ".opb" else path)
                pairs = [
                    (seconds(partial(highs.silent().readModel, theirs)), seconds(partial(load, path)))
                    for _ in range(REPEATS)
                ]
                peer, ours = map(statistics.median, zip(*pairs))
                worst = max(worst, ours / peer)
                cells = name, path.suffix[1:].upper(), f"{peer:.2f} s", f"{ours:.2f} s", f"{ours / peer:.1f}"
                print(f"| {' | '.join(cells)} |", flush=True)
    return int(worst > TARGET)
