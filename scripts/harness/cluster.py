"""A Dask cluster on this machine."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client, LocalCluster


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """On the loopback address alone, with no dashboard."""
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, scheduler_kwargs=no_dashboard, **local)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client
