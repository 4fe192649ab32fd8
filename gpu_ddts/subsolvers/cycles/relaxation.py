"""The odd-cycle relaxation of one graph, solved in rounds with no linear programming solver."""

import numpy as np

from cpu_reference.cycles.ascent import ascend
from cpu_reference.cycles.inequalities import EDGE_SHIFT, NEGATED, Cycles
from ..._terms import Array
from ...core.polling import poll, slices
from .dual import Costs, Dual
from .inequalities import carried_over, joined, keys_of, lengths_of
from .minor import Minor, Ties, sums_by
from .separator import violated_cycles

# These come from scans on lattices and meshes, in which half or twice each did about as well.
STEP_SIZE = 2.5  # how far a proximal step moves the point under a cost of the mean magnitude
STEPS = 8  # in a round
FIRST_REACH = 12.0  # the smallest budget of a search for cycles, in arcs
LEAST_REACH = 4.0
# The reach adapts until a round looks at so many arcs for each cycle, for each edge, and besides.
ARCS_PER_CYCLE = 12
ARCS_PER_EDGE = 2
LEAST_ARCS = 10_000

LITERALS_PER_CALL = 1 << 22  # in all the steps between two polls, unless one alone has more


class Relaxation:
    """A point between 0 and 1 on each edge, and the multipliers of the cycles that hold it back."""

    def __init__(self, minor: Minor, dual: Dual, costs: Costs, point: Array, reach: float) -> None:
        self.minor = minor
        self.point = point
        self.latest = costs.proven(dual)
        self.mean_cost = float(abs(costs.values).sum(dtype=np.float64)) / max(len(point), 1) or 1.0
        self._reach = reach

    @staticmethod
    def without_cycles(minor: Minor) -> "Relaxation":
        costs = Costs.of(minor, Dual())
        return Relaxation(minor, Dual(), costs, (costs.values > 0).astype(np.float64), FIRST_REACH)

    def _with_new_cycles(self, side: Array, random: np.random.Generator) -> Dual:
        """Cycles of equal length come together, so that the processor foresees the ends of its loops."""
        dual = self.latest.dual
        new, work = violated_cycles(self.minor, self.point, side, dual.cycles, self._reach, random)
        cycles = joined(dual.cycles, new)
        wanted = ARCS_PER_CYCLE * cycles.total + ARCS_PER_EDGE * len(self.point) + LEAST_ARCS
        factor = min(max(wanted / (work + 1), 0.5), 2)
        self._reach = max(min(self._reach * factor, 2 * len(self.point)), LEAST_REACH)
        zeros = np.zeros(new.total, np.int64)
        dual = Dual(cycles, np.append(dual.multipliers, zeros), np.append(dual.settled, zeros))
        poll()
        return dual.select(np.argsort(np.minimum(lengths_of(cycles), 255).astype(np.uint8), kind="stable"))

    def tighten(self, side: Array, random: np.random.Generator) -> None:
        """Make a round: add violated cycles, take some steps, and drop the cycles that have no multiplier.

        `side` is a solution near the point.
        """
        costs = self.latest.costs
        dual = self._with_new_cycles(side, random)
        step = STEP_SIZE / self.mean_cost
        multipliers = step * dual.multipliers
        floors = step * costs.floors(dual)
        pull = self.point - 0.5 + step * self.latest.reduced
        at_once = max(LITERALS_PER_CALL // (len(dual.cycles.literals) + 1), 1)
        for part in slices(STEPS, at_once):
            ascend(dual.cycles, multipliers, floors, pull, self.point, len(range(STEPS)[part]))
        np.clip(self.point, 0, 1, out=self.point)
        poll()
        is_used = (multipliers > 0) | (dual.settled != 0)
        self.latest = costs.proven(
            dual._replace(multipliers=multipliers / step).select(np.flatnonzero(is_used))
        )

    def contracted(self, ties: Ties, refines: bool = False) -> "Relaxation":
        """Return the relaxation of the graph of the groups, which goes on from where this one is."""
        minor, images = self.minor.contracted(ties)
        count = len(minor.edges.weights)
        dual = self.latest.dual
        if refines or dual.is_refined:
            dual = self.latest.costs.settle(dual)
        dual = _without_repeats(dual, *carried_over(dual.cycles, images, count))
        poll()
        costs = Costs.of(minor, dual)
        shift = min(self.latest.costs.exponent - costs.exponent, 64)  # any more, and all are too large anyway
        dual = dual._replace(multipliers=np.ldexp(dual.multipliers, shift))
        return Relaxation(minor, dual, costs, _mean_point(self.point, images, count), self._reach)


def _without_repeats(dual: Dual, cycles: Cycles, kept: Array) -> Dual:
    """Give the cycles of a contracted graph their multipliers. Those that have become equal are added up."""
    _, firsts, same = np.unique(keys_of(cycles), return_index=True, return_inverse=True)
    multipliers = sums_by(firsts[same], dual.multipliers[kept].astype(np.float64), cycles.total)
    settled = sums_by(firsts[same], dual.settled[kept], cycles.total)
    return Dual(cycles, multipliers, settled).select(np.sort(firsts))


def _mean_point(point: Array, images: Array, count: int) -> Array:
    """Return for each edge of a contracted graph the mean over the edges that it stands for."""
    stays = images >= 0
    edges = images[stays] >> EDGE_SHIFT
    values = abs(point[stays] - (images[stays] & NEGATED))
    return np.bincount(edges, values, count) / np.bincount(edges, minlength=count)
