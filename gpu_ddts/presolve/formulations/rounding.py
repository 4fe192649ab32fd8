"""Whether the rounding of a problem's weights is worth a word to its user."""

from fractions import Fraction

import numpy as np

from ...core.polynomial import PolynomialModel
from ..penalties.detection import hides_rows
from ..scaling.detail import ENOUGH_STEPS, detail, detail_of_weights
from .formulation import Formulation
from .presolved import Presolved


def rounding_step(presolved: Presolved, formulation: Formulation | None) -> Fraction | None:
    """In the objective's units, or None where nothing is rounded. A tiny problem is enumerated exactly."""
    if formulation:
        return formulation.rounding()
    if presolved.is_tiny or presolved.model.degree > 2:
        return None
    return None if presolved.encoding.exact else presolved.encoding.unit


def only_snaps(step: Fraction, presolved: Presolved) -> bool:
    """Whether the weights were all but multiples of the step already, as decimals are."""
    return presolved.model.degree <= 2 and step == presolved.encoding.unit and not presolved.encoding.lossy


def erases_detail(step: Fraction, presolved: Presolved, formulation: Formulation | None) -> bool:
    """Squared rows spread their weights out, and the objective then lies in the last digits of those."""
    if isinstance(model := presolved.model, PolynomialModel):
        return ENOUGH_STEPS * step > detail_of_weights(model.products.weights, model.products.denominator)
    encoding = presolved.encoding
    if only_snaps(step, presolved):
        step = encoding.error / len(model.exact.terms.weights)
    if ENOUGH_STEPS * step > detail(model.exact):
        return True
    if formulation and formulation.recovered is not None and encoding.lossy:
        rest = formulation.problem.constrained[0].model
        return max(np.abs(own).max(initial=0) for own in (rest.linear, rest.couplings)) < ENOUGH_STEPS
    return model.is_whole and model.kind != "maxcut" and hides_rows(presolved.unlowered, model.size)
