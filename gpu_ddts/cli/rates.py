"""How fast a device makes tabu moves, for `doctor`."""

from .._load import as_model
from ..backends.devices import Device
from ..core.options import Options
from ..run.job import Job
from ..run.supervise import supervise

SECONDS = 2.0
STARTS = 4096


def moves_per_second(device: Device) -> float:
    """The published DDTS on the unreduced G70, which is all tabu search."""
    options = Options(starts=STARTS, strategy="paper", time_limit=SECONDS, seed=0)
    result = supervise(Job(as_model("G70"), options, device=device))
    return result.moves / result.elapsed
