"""The settings that a constrained trajectory may draw. The model's structure decides the choice."""

from typing import NamedTuple

import numpy as np

from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import LEAST_KICKED, NEWEST, OLDEST, RANDOM_TIES, STYLE
from ..._terms import Array


class Style(NamedTuple):
    """The settings of one tabu search under rows.

    The first eight are a STYLE record. A tenure is base + rand(1..span + share * units).
    """

    penalty: int = 16
    inertia: int = 0
    first_weight: int = 1
    weight_limit: int = 0
    ties: int = RANDOM_TIES
    broken_tenure: int = 0
    set_tenure: int = 16
    kick: int = 0
    base: int = 0
    span: int = 10
    share: float = 0.0
    patience: int = 1  # as a multiple of the round's


# These are from runs on QPLIB, quadratic knapsack, maximum diversity, QAPLIB, independent sets and colouring.
OSCILLATING = (Style(inertia=64, set_tenure=8), Style(inertia=16, ties=NEWEST, share=0.15))
WEIGHING = Style(inertia=1024, first_weight=8, weight_limit=3, ties=OLDEST, broken_tenure=10, set_tenure=0)
PACKING = (
    Style(penalty=24, ties=LEAST_KICKED, set_tenure=4, kick=8, base=3, patience=40),
    Style(ties=OLDEST, set_tenure=5, base=9, share=0.01),
)
SATISFYING = Style(first_weight=64, weight_limit=300, broken_tenure=10, set_tenure=0, span=2)
TRADING = (Style(span=1, share=1.0, set_tenure=0), Style(span=3, share=0.2, set_tenure=0))
UNCONSTRAINED = (Style(share=0.01), Style(base=2, span=2, share=0.15))

DENSE_CONFLICTS = 20  # for each variable


def units_of(model: RowModel) -> int:
    """Count what a move can change: a free bit, or a one-hot group."""
    return len(model.free) + len(model.tangled)


def is_packing(model: RowModel) -> bool:
    """Say whether all its rows are conflicts."""
    return bool(model.partners.min(initial=0) >= 0) and not len(model.tangled)


def has_dense_conflicts(model: RowModel) -> bool:
    """Tabu search does best on those, and any other arm only takes its time."""
    return is_packing(model) and len(model.members) > DENSE_CONFLICTS * len(model.linear)


def styles_for(model: RowModel) -> tuple[Style, ...]:
    if not len(model.limits):
        return TRADING if model.is_permutation else UNCONSTRAINED
    if not model.has_objective:
        return WEIGHING, SATISFYING
    if is_packing(model):
        return WEIGHING, *PACKING
    return WEIGHING, *OSCILLATING


def set_styles(rules: Array, model: RowModel, style: Array, patience: float) -> None:
    """Give each rule its style, with the tenure and the patience that this has."""
    units = units_of(model)
    styles = styles_for(model)
    tenures = np.array([(each.base, each.span + each.share * units) for each in styles])
    rules["style"] = style
    rules["tenure_base"], rules["tenure_span"] = np.minimum(tenures[style], units).T
    rules["patience"] = patience * np.array([each.patience for each in styles])[style]


def styled(model: RowModel) -> RowModel:
    """Return the model with the records of its styles, which the kernels read."""
    fields = len(STYLE.names or ())
    return model._replace(styles=np.array([style[:fields] for style in styles_for(model)], STYLE))
