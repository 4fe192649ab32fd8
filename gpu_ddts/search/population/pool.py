"""The elite memory: the best solutions that keep their distance from each other."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.start import Memory
from ..._terms import Array

MAX_VOTERS = 32  # keeps the perturbation's integer scores within 32 bits


def packed(sides: Array) -> Array:
    """Rows of 0s and 1s as rows of uint64."""
    octets = np.packbits(sides, axis=-1)
    return np.pad(octets, ((0, 0), (0, -octets.shape[1] % 8))).view(np.uint64)


def distances(first: Array, second: Array) -> Array:
    """Hamming distances between packed rows."""
    return np.bitwise_count(first ^ second).sum(axis=-1, dtype=np.int64)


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
        scores, sides = np.concatenate([self.scores, scores]), np.concatenate([self.sides, sides])
        size, words = sides.shape[1], packed(sides)
        kept: list[int] = []
        waiting = np.argsort(-scores, kind="stable")
        while len(waiting) and len(kept) < capacity:
            kept.append(waiting[0])
            apart = distances(words[waiting], words[waiting[0]])
            waiting = waiting[(np.minimum(apart, size - apart) if self.symmetric else apart) >= radius]
        chosen = np.array(kept, np.intp)
        elites = sides[chosen]
        if self.symmetric and kept:
            elites ^= (2 * distances(words[chosen], words[kept[0]]) > size)[:, None]
        return Pool(scores[chosen], elites, self.symmetric), chosen[chosen >= len(self)] - len(self)

    def memory(self) -> Memory:
        voters = self.sides[:MAX_VOTERS]
        return Memory(self.sides, voters.sum(axis=0, dtype=np.int32), len(voters))
