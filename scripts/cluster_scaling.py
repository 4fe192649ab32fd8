"""The work that two one-thread Dask workers do in ten seconds, as a multiple of what one does.

python scripts/cluster_scaling.py
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client, LocalCluster

from gpu_ddts import solve


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """On the loopback address alone, with no dashboard."""
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, scheduler_kwargs=no_dashboard, **local)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def main() -> None:
    rates = []
    for workers in (1, 2):
        with local_cluster(workers) as client:
            result = solve("G55", scheduler=client, device="cpu", time_limit=10, seed=1)
        rates.append(result.sweeps / result.elapsed)
        print(f"{workers} worker(s): {rates[-1]:,.0f} sweeps/s, cut {result.objective}")
    print(f"ratio {rates[1] / rates[0]:.2f}")


if __name__ == "__main__":
    main()
