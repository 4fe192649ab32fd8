"""Small random problems of each kind, with their optima by brute force."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

LABELS = {
    "from 0": list(range(9)),
    "from 1": list(range(1, 10)),
    "names": ["ann", "bo", "cy", "di", "ed", "flo", "gus", "hal", "ivy"],
    "numbered names": [f"x{at}" for at in range(9)],
}
WEIGHTS = {"signs": [-1, 1], "whole": [1, 2, 3, 5, 7], "real": [-2.5, -1.25, -0.5, 0.75, 1.5, 3]}


class Small(NamedTuple):
    """A problem whose terms map rising tuples of places in `labels` to weights. A graph's are its edges."""

    kind: str
    labels: list
    terms: dict

    @property
    def size(self):
        return len(self.labels)

    @property
    def degree(self):
        return max(map(len, self.terms))

    @property
    def by_label(self):
        return {tuple(self.labels[at] for at in term): weight for term, weight in self.terms.items()}

    def value(self, values):
        if self.kind == "maxcut":
            return sum(Fraction(weight) for (u, v), weight in self.terms.items() if values[u] != values[v])
        return sum(Fraction(w) * math.prod(values[at] for at in term) for term, w in self.terms.items())

    def optimum(self):
        solutions = itertools.product((-1, 1) if self.kind == "ising" else (0, 1), repeat=self.size)
        return (max if self.kind == "maxcut" else min)(map(self.value, solutions))


def small_problem(draw, kind, degrees):
    """Each variable is in some term, and there is a term of each degree."""
    size = draw.randint(5, 7)
    weights = draw.choice(list(WEIGHTS.values()))
    terms = set()
    for degree in degrees:
        terms.update(draw.sample(list(itertools.combinations(range(size), degree)), draw.randint(3, 5)))
    for lacking in sorted(set(range(size)) - set(itertools.chain(*terms))):
        others = draw.sample([at for at in range(size) if at != lacking], degrees[-1] - 1)
        terms.add(tuple(sorted([lacking, *others])))
    listed = sorted(terms)
    if draw.random() < 0.5:
        draw.shuffle(listed)
    labels = draw.choice(list(LABELS.values()))[:size]
    return Small(kind, labels, {term: draw.choice(weights) for term in listed})
