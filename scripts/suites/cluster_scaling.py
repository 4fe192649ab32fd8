"""The work that two one-thread Dask workers do in ten seconds, as a multiple of what one does."""

from gpu_ddts import solve
from scripts.harness.cluster import local_cluster
from scripts.harness.options import parser_for


def main() -> None:
    parser_for(__doc__).parse_args()
    rates = []
    for workers in (1, 2):
        with local_cluster(workers) as client:
            result = solve("G55", scheduler=client, device="cpu", time_limit=10, seed=1)
        rates.append(result.sweeps / result.elapsed)
        print(f"{workers} worker(s): {rates[-1]:,.0f} sweeps/s, cut {result.objective}")
    print(f"ratio {rates[1] / rates[0]:.2f}")
