"""The elite memory: the best solutions that keep their distance from each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpu_reference.support.jit import kernel
from cpu_reference.support.start import Memory
from cpu_reference.support.vector import popcount
from ..._terms import Array

MAX_VOTERS = 32  # keeps the perturbation's integer scores within 32 bits


def packed(sides: Array) -> Array:
    """Rows of 0s and 1s as rows of uint64."""
    octets = np.packbits(sides, axis=-1)
    return np.hstack([octets, np.zeros((len(sides), -octets.shape[1] % 8), np.uint8)]).view(np.uint64)


@kernel
def _spread_out(words: Array, order: Array, whole: int, radius: int, kept: Array, is_far: Array) -> int:
    """Keep each solution that is `radius` from those kept so far, and from their complements if `whole`, the
    distance of a complement, is not 0. Note which are nearer the first one's complement. Return how many."""
    count = 0
    for candidate in order:
        is_apart, other = count < len(kept), 0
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
    """Best first. If the graph is `symmetric`, a solution equals its complement, and each elite is kept
    in the form that lies nearer to the best one."""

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
        """One after the other, so not in order."""
        scores, sides = np.append(self.scores, other.scores), np.vstack([self.sides, other.sides])
        return Pool(scores, sides, self.symmetric)

    def admit(self, scores: Array, sides: Array, capacity: int, radius: int = 1) -> tuple["Pool", Array]:
        """The best of old and new that are `radius` or more from every better one, and which new ones those
        are. An elite keeps its place against a newcomer of equal score."""
        elites, chosen = self.joined(Pool(scores, sides, self.symmetric), capacity, radius)
        return elites, chosen[chosen >= len(self)] - len(self)

    @cached_property
    def _words(self) -> Array:
        return packed(self.sides)

    def joined(self, other: "Pool", capacity: int, radius: int) -> tuple["Pool", Array]:
        """The best of both that are `radius` or more from every better one, and their places in self + other.
        It chooses on packed bits, and copies solutions only if the choice is a new one."""
        scores, whole = np.concatenate([self.scores, other.scores]), self.sides.shape[1] * self.symmetric
        kept, is_far = np.empty(capacity, np.intp), np.zeros(capacity, np.uint8)
        words = np.concatenate([self._words, other._words])
        chosen = kept[: _spread_out(words, np.argsort(-scores, kind="stable"), whole, radius, kept, is_far)]
        places, far = chosen.tolist(), np.flatnonzero(is_far[: len(chosen)])
        if places == list(range(len(self))) and not len(far):
            return self, chosen
        rows = [*self.sides, *other.sides]
        sides = np.array([rows[place] for place in places], np.uint8).reshape(
            len(places), self.sides.shape[1]
        )
        sides[far] ^= 1
        return Pool(scores[chosen], sides, self.symmetric), chosen

    def memory(self) -> Memory:
        voters = self.sides[:MAX_VOTERS]
        return Memory(self.sides, voters.sum(axis=0, dtype=np.int32), len(voters))


def warm_up_pool() -> None:
    Pool.empty(1, False).admit(np.zeros(1, np.int64), np.zeros((1, 1), np.uint8), 1)
