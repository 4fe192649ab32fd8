"""Objectives with terms above degree 2, and no rows."""

from ..presolve.formulations.polynomial import whole_polynomial
from ..presolve.presolved.polynomial import PresolvedPolynomial
from ..subsolvers.heuristics.polynomial import AnnealingOpening, PolynomialDescent
from ..subsolvers.proofs.polynomials import (
    LongPolynomialElimination,
    QuickPolynomialElimination,
    TermwiseBound,
)
from ..subsolvers.small.enumeration import Enumeration
from ..subsolvers.small.scores import polynomial_scores
from .family import Family

FAMILY = Family(
    presolve=PresolvedPolynomial,
    formulations=(whole_polynomial,),
    subsolvers=(
        PolynomialDescent(),
        Enumeration(polynomial_scores),
        TermwiseBound(),
        QuickPolynomialElimination(),
        AnnealingOpening(),
        LongPolynomialElimination(),
    ),
    all_scores=polynomial_scores,
    unknown_to_the_paper="terms above degree 2",
    polishes=True,
)
