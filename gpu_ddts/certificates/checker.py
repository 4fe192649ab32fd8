"""The check of a proof, in Python's integers and fractions.

The score is the objective, negated if that is to be minimised. It is written as an offset, plus a weight for
each pair of variables that differ. A proof goes through cases, in each of which some variables are merged.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from .._errors import InputError
from ..core.model import Model
from ..core.rational import as_whole
from .proof import Branch, Packing, Proof

Pair = tuple[int, int]


class Case:
    """The solutions in which each literal equals its leader, and their scores times a denominator."""

    def __init__(self, leaders: list[int], denominator: int, offset: int = 0, bound: Fraction | None = None):
        self.leaders = leaders  # by literal, so that the negative ones count from the end
        self.denominator = denominator
        self.offset = offset
        self.weights = defaultdict[Pair, int](int)
        self.bound = bound  # on the score, once one is known

    def add(self, first: int, second: int, weight: int) -> None:
        """Add a weight that counts where two literals differ."""
        first = self.leaders[first]
        second = self.leaders[second]
        if (first < 0) != (second < 0):  # the literals differ just where their variables do not
            self.offset += weight
            weight = -weight
        first = abs(first)
        second = abs(second)
        if first != second:
            self.weights[(first, second) if first < second else (second, first)] += weight

    def merged(self, equal: Iterable[Pair]) -> "Case | None":
        """Return the case in which these pairs of literals are equal too, or None if that cannot be."""
        links = list(self.leaders)

        def leader(literal: int) -> int:
            while links[literal] != literal:
                links[literal] = links[links[literal]]
                literal = links[literal]
            return literal

        for pair in equal:
            first, second = map(leader, pair)
            if first == -second:
                return None
            links[first] = second
            links[-first] = -second
        case = Case(list(map(leader, links)), self.denominator, self.offset, self.bound)
        for (first, second), weight in self.weights.items():
            case.add(first, second, weight)
        return case

    def granularity(self) -> int:
        """Return a number that divides the difference of each score from the offset.

        A cut's weight is the sum of the weighted degrees on one side, less twice the weights within it.
        """
        degrees = defaultdict[int, int](int)
        for (first, second), weight in self.weights.items():
            degrees[first] += weight
            degrees[second] += weight
        return math.gcd(*degrees.values(), 2 * math.gcd(*self.weights.values())) or 1

    def packed(self, packing: Packing, claim: Fraction) -> "Case | None":
        """Bound the score by a packing. Return the case that is left for solutions that beat the claim."""
        unit, scale = (packing.unit * self.denominator).as_integer_ratio()
        reduced = Case(self.leaders, self.denominator * scale, self.offset * scale)
        reduced.weights.update({pair: weight * scale for pair, weight in self.weights.items()})
        # On the way from a literal to its negation, two neighbours differ at least once. So a cycle adds
        # nothing negative to any score, and no score exceeds the sum of all that is then positive.
        for multiplier, *literals in packing.cycles:
            weight = multiplier * unit
            if weight < 0:
                raise InputError("a multiplier is negative")
            reduced.offset -= weight
            for first, second in itertools.pairwise([*literals, -literals[0]]):
                reduced.add(first, second, weight)
        most = reduced.offset + sum(weight for weight in reduced.weights.values() if weight > 0)
        step = self.granularity() * scale  # by which the scores of this case differ
        some_score = self.offset * scale
        bound = Fraction(most - (most - some_score) % step, reduced.denominator)
        self.bound = bound if self.bound is None else min(bound, self.bound)
        if self.bound <= claim:
            return None
        # A solution that goes against the sign of a pair's weight falls short of the most by that weight.
        least_better = some_score + ((claim * reduced.denominator - some_score) // step + 1) * step
        room = most - least_better
        forced = ((pair, weight) for pair, weight in reduced.weights.items() if abs(weight) > room)
        return self.merged((first, -second if weight > 0 else second) for (first, second), weight in forced)


def whole_case(model: Model) -> Case:
    """Return the case of all solutions."""
    (tails, heads, numbers), constant, denominator = model.exact
    weights, common = as_whole(numbers, as_decimals=False)
    offset, factor = (Fraction(constant) * common).as_integer_ratio()
    zero = model.size + 1  # the variable that is always 0
    case = Case(
        [*range(zero + 1), *range(-zero, 0)], 2 * factor * common * denominator, 2 * model.sign * offset
    )
    terms = zip((tails + 1).tolist(), (heads + 1).tolist(), (model.sign * factor * weights).tolist())
    for first, second, weight in terms:
        if model.kind == "maxcut":
            case.add(first, second, 2 * weight)
        elif model.kind == "qubo":  # x y = (x + y - [x != y]) / 2, also if both are the same variable
            case.add(first, zero, weight)
            case.add(second, zero, weight)
            case.add(first, second, -weight)
        else:  # s t = 1 - 2 [s != t], and a linear term is a product with the spin that is always +1
            case.offset += 2 * weight
            case.add(first, -zero if first == second else second, -4 * weight)
    return case


def check(model: Model, proof: Proof) -> None:
    """Raise an `InputError` unless the steps show that no solution beats the bound."""
    claim = model.sign * proof.bound
    cases: list[Case | None] = [whole_case(model)]  # the last is the current one. None needs no more proof
    for step in proof.steps:
        if not cases:
            raise InputError("the proof goes on after its last leaf")
        case = cases.pop()
        if isinstance(step, Packing):
            cases.append(case and case.packed(step, claim))
        elif isinstance(step, Branch):
            cases += [case and case.merged([(step.first, other)]) for other in (-step.second, step.second)]
        elif case and (case.bound is None or case.bound > claim):
            raise InputError(
                "the steps do not prove the bound: it is for another problem, or has been changed"
            )
    if cases:
        raise InputError("the proof ends before each of its cases has a leaf")
