"""The controller of the default strategy. It picks each epoch's kind and length from counters and results."""

from dataclasses import dataclass, field

import numpy as np

from cpu_reference.graph import Graph
from cpu_reference.jit import Array

from ..backends.contract import Batch, Plan, is_dense
from .breeding import Breeding
from .context import Context
from .cooling import START_TEMPERATURES, Cooling, Survey
from .epoch import Epoch, X
from .plans import Random
from .pool import Pool
from .recombine import PARENTS

ANNEALING, TABU = 0, 1
ELITES = 16

# A sweep costs every edge, flipped or not, so tabu search wins on large dense problems.
MAX_ANNEALED_DEGREE = 256
MAX_ANNEALED_ENDS = 500_000

CHALLENGER_SHARE = 0.08  # of the leader's work, for the kind of epoch that has done worse so far
FIRST_SWEEPS = 3000
MAX_SWEEPS = 1 << 22
MIN_BREEDING_ROUNDS = 4


def can_anneal(graph: Graph) -> bool:
    return len(graph.neighbours) <= max(MAX_ANNEALED_DEGREE * graph.size, MAX_ANNEALED_ENDS)


def _costs(graph: Graph) -> tuple[float, float]:
    """Roughly, the CPU cycles of a word's sweep and of a move. Only their ratio matters."""
    degree = len(graph.neighbours) / graph.size
    return graph.size * (2.5 * degree + 20), 150 + (graph.size / 3 if is_dense(graph) else 20 * degree)


@dataclass
class Auto:
    elites: Pool  # the best of all epochs
    epochs: list[Epoch] = field(default_factory=list)  # the current one last; any before it await a result
    hot: int | None = None  # the start temperature that the survey chose
    length: float = 1.0  # of an annealing epoch, as a multiple of the first
    patience: float = 1.0  # of a tabu epoch, likewise
    work: list[float] = field(default_factory=lambda: [0.0, 0.0])  # by kind of epoch
    peaks: list[int | None] = field(default_factory=lambda: [None, None])

    lag = 1  # a round is planned while the one before it runs

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def plan(self, context: Context, random: Random) -> Plan:
        if not self.epochs or self.epochs[-1].exhausted():
            if self.epochs:
                self._learn_from(self.epochs[-1])
            self.epochs.append(self._next_epoch(context, random))
        epoch = self.epochs[-1]
        plan = epoch.plan(context, random)
        epoch.planned += 1
        return plan

    def absorb(self, context: Context, random: Random, plan: Plan, batch: Batch) -> None:
        epoch, (sweep_cost, move_cost) = self.epochs[0], _costs(context.graph)
        epoch.absorb(context, random, plan, batch)
        epoch.absorbed += 1
        work = sweep_cost * int(plan.schedules["sweeps"].sum()) + move_cost * int(batch.moves.sum())
        self.work[isinstance(epoch, Breeding)] += work
        self.adopt(epoch.champions.scores[:1], epoch.champions.sides[:1])
        if len(self.epochs) > 1 and epoch.absorbed == epoch.planned:
            self.epochs.pop(0)
            if context.landscape.lattice is not None:
                mixed = np.vstack([self.elites.sides[:4], epoch.champions.sides[:4]])
                pair = np.vstack([self.elites.sides[0], epoch.champions.sides[0]])
                self.adopt(*context.recombine(random, [self.elites.sides[:PARENTS], mixed, pair]))

    def _learn_from(self, epoch: Epoch) -> None:
        """Lengthen epochs while that finds better solutions, and shorten them while they find the same."""
        if isinstance(epoch, Survey):
            self.hot = epoch.best_start()
        if not len(epoch.champions):
            return
        kind, score = int(isinstance(epoch, Breeding)), int(epoch.champions.scores[0])
        peak = self.peaks[kind]
        self.peaks[kind] = score if peak is None else max(peak, score)
        if peak is not None:
            up, same, down = X.get("grow", (2.0, 0.8, 1.4))
            factor = up if score > peak else same if score == peak else down
            if kind == TABU:
                self.patience = float(np.clip(self.patience * factor**0.5, 1, 64))
            elif isinstance(epoch, Cooling):
                self.length = float(np.clip(self.length * factor, 1, MAX_SWEEPS / FIRST_SWEEPS))

    def _leader(self, graph: Graph) -> int:
        annealed, searched = self.peaks
        if annealed is not None and searched is not None and annealed != searched:
            return ANNEALING if annealed > searched else TABU
        return TABU if len(graph.neighbours) > 64 * graph.size else ANNEALING

    def _next_epoch(self, context: Context, random: Random) -> Epoch:
        graph, fresh = context.graph, Pool.empty(context.graph.size, self.elites.symmetric)
        patience = int(self.patience * max(graph.size * X.get("pat", 1), 500))
        if not self.epochs and len(self.elites):
            return Breeding(fresh, patience=patience, round_limit=MIN_BREEDING_ROUNDS, elites=self.elites)
        if context.landscape.lattice is None:
            return Breeding(fresh, patience=patience, round_limit=1 << 30)

        leader = self._leader(graph)
        credit = CHALLENGER_SHARE * self.work[leader] - self.work[1 - leader]
        round_cost = 3 * patience * context.starts * _costs(graph)[1]
        if leader == TABU and credit <= 0:
            rounds = MIN_BREEDING_ROUNDS * 2 + int(self.work[TABU] / round_cost)
            return Breeding(fresh, patience=patience, round_limit=rounds)
        if leader == ANNEALING and credit > max(MIN_BREEDING_ROUNDS * round_cost, self.work[TABU]):
            return Breeding(fresh, patience=patience, round_limit=int(credit / round_cost))
        if self.hot is None:
            return Survey(fresh)
        hot = np.clip(self.hot + random.choice([0, 0, 1, 1, 1, 2]), 0, len(START_TEMPERATURES) - 1)
        return Cooling(fresh, sweeps=int(self.length * X.get('first', FIRST_SWEEPS)), hot=START_TEMPERATURES[hot] * X.get('hm', 1))
