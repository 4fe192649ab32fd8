"""The elite memory: the best solutions that keep their distance from each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpu_reference.support.jit import kernel
from cpu_reference.support.start import Memory
from cpu_reference.support.vector import popcount
from ..._terms import Array
from ...backends.contract import Batch
from ..plans.rules import best_rows

MAX_VOTERS = 32  # keeps the perturbation's integer scores within 32 bits


def packed(sides: Array) -> Array:
    """Return rows of 0s and 1s as rows of uint64."""
    count, size = sides.shape
    octets = np.zeros((count, (size + 63) // 64 * 8), np.uint8)
    octets[:, : (size + 7) // 8] = np.packbits(sides, axis=-1)
    return octets.view(np.uint64)


@kernel
def _spread_out(words: Array, order: Array, whole: int, radius: int, kept: Array, is_far: Array) -> int:
    """Keep each solution that is `radius` or more from those kept so far, and return how many are kept.

    If a solution equals its complement, `whole` is the distance between the two, and otherwise 0. `is_far`
    notes those that are nearer to the first one's complement than to itself.
    """
    count = 0
    for candidate in order:
        is_apart = count < len(kept)
        other = 0
        while is_apart and other < count:
            distance = 0
            for word in range(words.shape[1]):
                distance += popcount(words[candidate, word] ^ words[kept[other], word])
            is_apart = distance >= radius and (whole == 0 or whole - distance >= radius)
            if other == 0:
                is_far[count] = 0 < whole < 2 * distance
            other += 1
        if is_apart:
            kept[count] = candidate
            count += 1
    return count


@dataclass(frozen=True)
class Pool:
    """Solutions with their scores, usually best first.

    If the problem is `symmetric`, a solution equals its complement, and each elite is kept in the form that
    lies nearer to the best one.
    """

    scores: Array
    sides: Array
    symmetric: bool

    @staticmethod
    def empty(size: int, symmetric: bool) -> "Pool":
        return Pool(np.zeros(0, np.int64), np.zeros((0, size), np.uint8), symmetric)

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, which: slice | Array) -> "Pool":
        return Pool(self.scores[which], self.sides[which], self.symmetric)

    def __add__(self, other: "Pool") -> "Pool":
        """Return the one after the other, and so not in order."""
        scores = np.concatenate([self.scores, other.scores])
        return Pool(scores, np.concatenate([self.sides, other.sides]), self.symmetric)

    def ranked(self) -> "Pool":
        """Return a copy that is best first. Equals keep their order."""
        return self[np.argsort(-self.scores, kind="stable")]

    def admit(self, scores: Array, sides: Array, capacity: int, radius: int = 1) -> tuple["Pool", Array]:
        """Return the pool that `joined` makes with these newcomers, and which of them are in it."""
        elites, chosen = self.joined(Pool(scores, sides, self.symmetric), capacity, radius)
        return elites, chosen[chosen >= len(self)] - len(self)

    @cached_property
    def _words(self) -> Array:
        return packed(self.sides)

    def joined(self, other: "Pool", capacity: int, radius: int) -> tuple["Pool", Array]:
        """Return the best of both that are `radius` or more from every better one, and their places in both.

        An elite keeps its place against a newcomer of equal score. The choice is made on packed bits, and
        solutions are copied only if it is a new one.
        """
        size = self.sides.shape[1]
        scores = np.concatenate([self.scores, other.scores])
        words = np.concatenate([self._words, other._words])
        kept = np.empty(capacity, np.intp)
        is_far = np.zeros(capacity, np.uint8)
        whole = size if self.symmetric else 0
        count = _spread_out(words, np.argsort(-scores, kind="stable"), whole, radius, kept, is_far)
        chosen = kept[:count]
        places = chosen.tolist()
        far = is_far[:count].nonzero()[0]
        if places == list(range(len(self))) and not len(far):
            return self, chosen
        rows = [*self.sides, *other.sides]
        sides = np.array([rows[place] for place in places], np.uint8).reshape(count, size)
        sides[far] ^= 1
        return Pool(scores[chosen], sides, self.symmetric), chosen

    def memory(self) -> Memory:
        """Return the solutions as a kernel gets them, with how often the best have each bit set."""
        voters = self.sides[:MAX_VOTERS]
        return Memory(self.sides, voters.sum(axis=0, dtype=np.int32), len(voters))


def best_results(batch: Batch, count: int) -> tuple[Pool, Array]:
    """Fetch the best results of a batch from its device. Return them, and their rows in the batch."""
    rows = best_rows(batch, count)
    return Pool(batch.scores[rows], batch.solutions(rows), False), rows


def warm_up_pool() -> None:
    Pool.empty(1, False).admit(np.zeros(1, np.int64), np.zeros((1, 1), np.uint8), 1)
