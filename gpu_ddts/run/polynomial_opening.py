"""A small polynomial's run opens with a few short anneals on its own thread, before any round is set up."""

import numpy as np

from cpu_reference.support.rules import LANES
from ..backends.contract import UNFINISHED, Plan
from ..backends.polynomial.cpu import run_here
from ..presolve.formulations.presolved import Presolved
from ..search.plans.polynomial_schedules import HOT, polynomial_schedules
from ..search.plans.rules import trajectories
from ..search.population.pool import Pool
from .monitor import Monitor

MOST_SIZE = 512
FIRST_SWEEPS, MOST_WORK = 32, 2e7  # the second is in cycles: about what the first rounds cost


def anneal_briefly(presolved: Presolved, monitor: Monitor) -> None:
    """Each anneal is twice as long as the last. A run that must be repeatable has none."""
    stop = monitor.control.stop
    if stop[0] or presolved.model.size > MOST_SIZE or not presolved.options.tries_proofs:
        return
    encoded = presolved.polynomial
    landscape, random = encoded.at_level(0), np.random.default_rng(presolved.key)
    replicas = LANES if landscape.suits_replicas else 1
    sweeps, best, memory = FIRST_SWEEPS, UNFINISHED, Pool.empty(encoded.terms.size, False).memory()
    while 2 * sweeps * landscape.sweep_cost(replicas) <= MOST_WORK and monitor.control.seconds_left() > 0:
        schedules = polynomial_schedules(random, encoded, 0, np.array([HOT]), sweeps, replicas)
        batch = run_here(
            landscape, plan := Plan(trajectories(random, 1, 0), schedules, memory, "polynomial"), stop
        )
        if stop[0]:
            return
        monitor.sweeps, sweeps = monitor.sweeps + plan.sweeps, 2 * sweeps
        if batch.scores[0] > best:
            best = batch.scores[0]
            monitor.offer(batch.sides[0])
