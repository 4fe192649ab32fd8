"""The PyPI package simulated-bifurcation, as a program for a Python that has it and PyTorch.

    python bifurcation.py PROBLEM.npz SECONDS

The file has the symmetric `couplings` J and the `fields` h of an energy s'Js/2 + h's to minimise. Settings
are chosen in turn by short trials. The spins of a last run of about SECONDS are printed as JSON.
"""

import json
import sys
import time
from typing import Any

import numpy as np

TRIAL_SECONDS = 0.7
FIRST = {"mode": "ballistic", "heated": False, "time_step": 0.5, "agents": 16}
CHOICES: dict[str, tuple[Any, ...]] = {
    "time_step": (0.1, 0.25, 1.0),
    "mode": ("discrete",),
    "heated": (True,),
    "agents": (2, 64),
}


class Peer:
    """One problem, in the package's own form."""

    def __init__(self, couplings: Any, fields: Any) -> None:
        from simulated_bifurcation.core import Ising

        self._couplings = couplings
        self._fields = fields
        self._ising = Ising(-couplings, fields)

    def run(self, settings: dict[str, Any], steps: int) -> tuple[float, Any, float]:
        """Return the least energy, its spins and the seconds. The pressure rises over all the steps."""
        from simulated_bifurcation import set_env

        options = dict(settings)
        time_step = options.pop("time_step")
        set_env(time_step=time_step, pressure_slope=1 / (time_step * steps))
        began = time.perf_counter()
        found = self._ising.minimize(max_steps=steps, verbose=False, early_stopping=False, **options)
        seconds = time.perf_counter() - began
        spins = np.asarray(found, np.float64)
        spins = spins if len(spins) == len(self._fields) else spins.T
        energies = (spins * (self._couplings @ spins)).sum(axis=0) / 2 + self._fields @ spins
        return float(energies.min()), spins[:, energies.argmin()], seconds

    def run_for(self, settings: dict[str, Any], seconds: float) -> tuple[float, Any, float]:
        """What the call takes beside its steps comes on top."""
        few = max(int(30 * seconds), 20)
        each = (self.run(settings, 2 + few)[2] - self.run(settings, 2)[2]) / few
        return self.run(settings, max(int(seconds / max(each, 1e-4)), 2))


def main() -> None:
    with np.load(sys.argv[1]) as stored:
        peer = Peer(stored["couplings"], stored["fields"])
    peer.run(FIRST, 2)
    best = FIRST
    least = peer.run_for(best, TRIAL_SECONDS)[0]
    for name, values in CHOICES.items():
        for settings in [best | {name: value} for value in values]:
            energy = peer.run_for(settings, TRIAL_SECONDS)[0]
            if energy < least:
                best, least = settings, energy
    _, spins, seconds = peer.run_for(best, float(sys.argv[2]))
    print(json.dumps({"spins": spins.tolist(), "seconds": seconds, "settings": best}))


if __name__ == "__main__":
    main()
