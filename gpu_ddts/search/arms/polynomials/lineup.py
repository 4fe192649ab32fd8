"""The arms for a polynomial."""

import math

from ....backends.polynomial.layout import polynomial_input
from ...plans.sizing import EASY_SIZE
from ...scheduling.lineup import Lineup
from .annealing import LoneAnnealing, ReplicaAnnealing

LINEUP = Lineup(
    arms=(ReplicaAnnealing, LoneAnnealing),
    trailing_share=0.1,
    kernel_input=lambda problem, options, threads: polynomial_input(problem.polynomial.at_level),
    cpu_seconds=lambda problem, options, starts: 0 if problem.size <= EASY_SIZE else math.inf,
    # Its rounds grow as long as the time allows, so it never gains by more starts than fill the cores.
    affordable_starts=lambda inputs, starts, threads, seconds: 0,
)
