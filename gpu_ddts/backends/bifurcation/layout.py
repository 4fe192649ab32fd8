"""Bifurcation runs on the layout of dense annealing, and its own is the `Dynamics` of that.

Its plans are like that kernel's too. The row `mate` of their elites is where the stiff mode is relaxed.
"""

from ..dense_annealing.layout import sweeps as sweeps
