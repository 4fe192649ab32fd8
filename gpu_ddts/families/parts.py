"""Cuts into three or more parts. They are solved as bits under rows, from a first answer of their own."""

from dataclasses import replace

from ..presolve.presolved.parts import PresolvedParts
from . import rows

FAMILY = replace(rows.FAMILY, presolve=PresolvedParts)
