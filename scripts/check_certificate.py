"""Check the certificate of a maximum cut with Python's standard library alone.

python scripts/check_certificate.py GRAPH CERTIFICATE

The graph is in Gset's form, with whole weights. This shares no code with gpu-ddts, and is slower than
`gpu-ddts verify`. It prints the cut of the solution and the proven bound, or else fails.
"""

import math
import sys
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

Term = tuple[int, int, Fraction]  # a weight that counts where two literals differ
Case = tuple[list[Term], dict[int, int], Fraction | float]  # its terms, its merges, and its bound
IMPOSSIBLE: Case = [], {}, -math.inf
ALWAYS = 1, -1  # these two literals differ in every solution


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(f"error: {fault}")


def leader(literal: int, merges: dict[int, int]) -> int:
    while literal in merges:
        merges[literal] = merges.get(merges[literal], merges[literal])
        literal = merges[literal]
    return literal


def collected(terms: list[Term], merges: dict[int, int]) -> tuple[Fraction, dict[tuple[int, int], Fraction]]:
    """Return the sum of the terms as a constant and a weight for each pair of leading variables."""
    constant = Fraction(0)
    weights: dict[tuple[int, int], Fraction] = {}
    for first, second, weight in terms:
        first, second = sorted((leader(first, merges), leader(second, merges)), key=abs)
        if first * second < 0:
            constant += weight
            weight = -weight
        if abs(first) != abs(second):
            weights[abs(first), abs(second)] = weights.get((abs(first), abs(second)), 0) + weight
    return constant, weights


def merged(case: Case, equal: list[tuple[int, int]]) -> Case:
    terms, merges, bound = case[0], dict(case[1]), case[2]
    for pair in equal:
        first, second = (leader(literal, merges) for literal in pair)
        if first == -second:
            return IMPOSSIBLE
        if first != second:
            merges.update({first: second, -first: -second})
    return terms, merges, bound


def packed(case: Case, unit: Fraction, cycles: list[list[int]], claim: Fraction) -> Case:
    terms, merges, bound = case
    constant, weights = collected(terms, merges)
    degrees = Counter[int]()
    for pair, weight in weights.items():
        degrees.update(dict.fromkeys(pair, int(weight)))
    step = math.gcd(*degrees.values(), *(2 * int(weight) for weight in weights.values())) or 1
    added: list[Term] = []
    for multiplier, *literals in cycles:
        require(multiplier * unit >= 0, "a multiplier is negative")
        added += [(*pair, multiplier * unit) for pair in pairwise([*literals, -literals[0]])]
        added.append((*ALWAYS, -multiplier * unit))
    most, reduced = collected(terms + added, merges)
    most += sum(weight for weight in reduced.values() if weight > 0)
    better = claim - (claim - constant) % step + step  # the least cut above the claim
    forced = [
        (a, -b if weight > 0 else b) for (a, b), weight in reduced.items() if most - abs(weight) < better
    ]
    return merged((terms, merges, min(bound, most - (most - constant) % step)), forced)


def main(graph: str, certificate: str) -> None:
    size, _, *numbers = map(int, Path(graph).read_text().split())
    edges = list(zip(numbers[::3], numbers[1::3], map(Fraction, numbers[2::3])))
    head, variables, upper, solution, *lines = map(str.split, Path(certificate).read_text().splitlines())
    require(
        [*head, *variables, upper[0]] == f"gpu-ddts certificate 1 variables {size} upper".split(),
        "wrong head",
    )
    claim = Fraction(upper[1])
    cases: list[Case] = [(edges, {}, math.inf)]
    cycles: list[list[int]] = []
    steps = []
    for words in lines:
        if words[0].isalpha():
            cycles = []
            steps.append((words, cycles))
        else:
            cycles.append(list(map(int, words)))
            require(0 not in cycles[-1][1:], "0 is no literal")
    for words, cycles in steps:
        case = cases.pop()
        if words[0] == "cycles":
            cases.append(packed(case, Fraction(words[1]), cycles, claim))
        elif words[0] == "branch":
            first, second = map(int, words[1:])
            require(first * second != 0, "0 is no literal")
            cases += [merged(case, [(first, -second)]), merged(case, [(first, second)])]
        else:
            require(case[2] <= claim, "a leaf does not prove the bound")
    require(not cases, "a case has no leaf")
    cut = sum(weight for tail, head, weight in edges if solution[1][tail - 1] != solution[1][head - 1])
    print(f"cut {cut}, bound {claim}")


if __name__ == "__main__":
    main(*sys.argv[1:])
