"""Estimate how long an A100 takes for a sweep. Nothing here is measured.

The instructions of the annealers' updates are counted in the sm_80 machine code, and divided by the most that
an A100 can issue. Waits for memory, idle threads, selection, scoring and the gaps between launches are left
out. So a real one is slower, and easier for the host to keep busy.
"""

from scripts.gpu.estimate import INSTANCES, Estimate, problem_named
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    instances = parser.parse_args().instances
    heading("Graph", "Annealer", "Starts", "Estimated microseconds for a sweep")
    for name in instances:
        estimate = Estimate(problem_named(name))
        for annealer, seconds in estimate.sweeps().items():
            row(name, annealer, estimate.starts, f"{1e6 * seconds:.0f}")
