"""Integer programs on one thread for 10 s, beside two threads for 5 s.

Each value is the median of the seeds, on ten files of MIPLIB 3.
"""

import math
import statistics

from gpu_ddts import Problem, load, solve
from scripts.harness.public_sets import parser_with_data, records
from scripts.harness.tables import heading, row

CORE_SECONDS = 10
NEAR = 0.01


def _median(problem: Problem, threads: int, seeds: int) -> float:
    """Return the median cost, which is infinite without a feasible solution."""
    seconds = CORE_SECONDS / threads
    results = [
        solve(problem, seed=seed, device="cpu", time_limit=seconds, threads=threads)
        for seed in range(1, seeds + 1)
    ]
    return statistics.median_high(result.objective if result.feasible else math.inf for result in results)


def main() -> None:
    options = parser_with_data(__doc__).parse_args()
    heading("File", "Optimum", "One thread", "Two threads", "Within 1%")
    for record in records(options, "^miplib/"):
        problem = load(record.path)
        one, two = (_median(problem, threads, options.seeds) for threads in (1, 2))
        row(record.name, record.best_known, one, two, "yes" if one <= two + NEAR * abs(two) else "no")
