"""Whether a tree is worth another round."""

import math
from fractions import Fraction
from typing import NamedTuple

from .tree import Tree

JUDGED_ROUNDS = 8  # no root is judged on fewer
JUDGED_SECONDS = 1.0  # a tree is judged once it has had these, and as many as its root


class Effort(NamedTuple):
    """How long to go on without success."""

    widest_gap: int  # on which the root branches, in typical weights
    closing_share: Fraction  # of what is left of a gap: so much the later half of the rounds must have closed


# Lattices that are proven close several times what is left. Random graphs fall below a quarter in 10 rounds.
BRIEF = Effort(6, Fraction(1, 4))
LONG = Effort(12, Fraction(1, 50))


def is_closing(tree: Tree, goal: Fraction | int, effort: Effort) -> bool:
    """Say whether the root's bound is still on its way down to the goal."""
    return tree.rounds < JUDGED_ROUNDS or tree.progress > effort.closing_share * (tree.bound - goal)


def may_beat(tree: Tree, rival: Fraction | None) -> bool:
    """Say whether more rounds may give a noticeably better bound, with a rival's bound on the cut at hand."""
    return is_closing(tree, tree.cut, LONG) and (rival is None or is_closing(tree, rival, BRIEF))


def seconds_needed(tree: Tree, root_seconds: float, seconds: float) -> float:
    """Guess how long a tree will take that has branched for so many seconds. At first the guess is 0.

    The larger child of each node goes first, so the closed share understates the progress. The guess uses
    its square root instead.
    """
    if seconds < max(JUDGED_SECONDS, root_seconds):
        return 0.0
    return seconds / math.sqrt(max(tree.closed_share, 0.5 ** min(tree.depth + 1, 99)))
