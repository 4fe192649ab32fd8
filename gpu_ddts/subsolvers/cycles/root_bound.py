"""The bound of the root alone, for a caller that has no search."""

from collections.abc import Callable
from fractions import Fraction

from ...core.rational import Exact
from . import outlook
from .cut_problem import CutProblem
from .tree import Tree


class RootBound:
    """The odd-cycle bound on a problem, which can be tightened in several goes of so many rounds in all."""

    def __init__(self, problem: CutProblem, rounds: int) -> None:
        self._problem = problem
        self._rounds_left = rounds
        self._tree = Tree(problem.edges, problem.side(None), widest_gap=0)

    @property
    def value(self) -> Fraction:
        return self._problem.objective(self._tree.bound)

    @property
    def is_attained(self) -> bool:
        """Whether it has found a solution with that value."""
        return self._tree.bound == self._tree.cut

    def _advance_while(self, is_worth_it: Callable[[], bool]) -> None:
        while self._rounds_left and not self.is_attained and is_worth_it():
            self._rounds_left -= 1
            self._tree.advance()

    def tighten_while_closing(self, is_late: Callable[[], bool]) -> None:
        """Go on while the bound is on its way to the optimum."""
        tree = self._tree
        self._advance_while(lambda: not is_late() and outlook.is_closing(tree, tree.cut, outlook.BRIEF))

    def tighten_against(self, rival: Exact, is_late: Callable[[], bool]) -> None:
        """Go on while it may still end noticeably below both itself and another bound."""
        cut = self._problem.cut(rival)
        self._advance_while(lambda: not is_late() and outlook.may_beat(self._tree, cut))
