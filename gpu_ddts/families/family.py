"""All that a run has to know of one family of problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._terms import Array
from ..core.compilation import WarmUps
from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.formulation import Formulation
from ..presolve.presolved.base import Presolved
from ..subsolvers.seam.subsolver import Subsolver

Formulator = Callable[[Any], Formulation | None]  # it takes the family's own class of `Presolved`


@dataclass(frozen=True)
class Family:
    """The methods for one family. A run chooses it once, and then never asks what kind its problem is.

    The arms of the search follow from the formulation, whose `SearchProblem` names their lineup.
    """

    presolve: Callable[[Model, Options], Presolved]
    formulations: tuple[Formulator, ...]  # the first that takes a problem gets it, and the last takes all
    subsolvers: tuple[Subsolver[Any], ...]  # those of the same timing begin in this order
    all_scores: Callable[[Any], Array]  # gives the exact score of every solution of a tiny problem
    unknown_to_the_paper: str | None = None  # what it has that the published method cannot take
    polishes: bool = False  # whether single flips on the user's own weights may follow a rounded search
    awaits_subsolvers: bool = False  # whether they get to their next finding when the search has ended
    # Gives the kernels that spare cores can begin to compile before presolve has told more.
    likely_warm_ups: Callable[[Model, Options], WarmUps] = lambda model, options: {}
    # Recovers the rows behind penalties that an optimum may break, where no search has looked for them.
    suspected_rows: Formulator = lambda presolved: None

    def check(self, options: Options) -> None:
        """Raise an `InputError` if the options do not suit this family."""
        if options.strategy == "paper" and self.unknown_to_the_paper:
            raise InputError(f"the strategy 'paper' knows no {self.unknown_to_the_paper}: use 'auto'")

    def subsolvers_for(self, presolved: Any) -> tuple[Subsolver[Any], ...]:
        return self.subsolvers

    def formulate(self, presolved: Presolved) -> Formulation:
        attempts = (formulator(presolved) for formulator in self.formulations)
        return next(formulation for formulation in attempts if formulation is not None)
