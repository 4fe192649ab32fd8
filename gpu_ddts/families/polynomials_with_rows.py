"""Objectives with terms above degree 2, under rows that become hard terms."""

from dataclasses import replace

from ..presolve.presolved.polynomial import PresolvedPolynomialRows
from . import polynomials

FAMILY = replace(
    polynomials.FAMILY,
    presolve=PresolvedPolynomialRows,
    unknown_to_the_paper="constraints",
    polishes=False,
    awaits_subsolvers=True,
)
