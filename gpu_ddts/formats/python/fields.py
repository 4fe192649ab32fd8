"""The fields h of an Ising model, matched to the spins that its couplings J name."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ..._arrays import as_numpy, as_scalar
from ..._errors import Doubt, InputError
from ..._terms import Array, coefficients
from ...core.model import is_frame, is_series
from ..common.doubts import shown
from ..common.labels import Labels, relabelled
from .frames import with_labels
from .pairs import Pairs

Fields = list[tuple[Any, Any]]  # a label may occur twice


def without_brackets(key: Any, coupled: Collection[Any]) -> Any:
    """A field is often keyed as a term, (label,), unless the couplings name their spins like that."""
    if not isinstance(key, tuple | frozenset) or len(key) != 1 or not coupled or key in coupled:
        return key
    (label,) = key
    are_labels_like_it = any(isinstance(other, tuple) and len(other) == 1 for other in islice(coupled, 10))
    return key if are_labels_like_it and label not in coupled else label


def _by_position(values: Array, pairs: Pairs) -> Fields:
    if values.ndim > 2 or values.size != max(values.shape, default=0) > 0 or not values.ndim:
        raise InputError(f"h must be a dict or a flat sequence, but it has the shape {values.shape}")
    labels: Labels = range(values.size) if pairs.rows is None else pairs.rows
    if values.size > len(labels):
        raise InputError(f"h has entries beyond the {len(labels)} rows of J")
    if pairs.rows is None and values.size and not all(isinstance(label, int) for label in pairs.labels):
        if values.any():
            raise InputError("J has labels, but h has none: pass h as a dict {label: field}")
        return []
    if values.any() and len(pairs.labels) and (pairs.rows is None or values.size < len(labels)):
        counts_from_1 = pairs.rows is None and pairs.labels[0] == 1 and pairs.labels[-1] == values.size
        if counts_from_1 or pairs.rows is not None:
            other = f"J has the spins 1 to {values.size}" if counts_from_1 else f"J has {len(labels)} rows"
            found = f"h is taken as the fields of the first {values.size} spins, counted from 0, but {other}"
            pairs.notes.append(Doubt(f"{found}: pass h as a dict {{label: field}}"))
    return list(zip(labels, values.ravel().tolist()))


def _stray_key_doubts(fields: Fields, coupled: Collection[Any]) -> list[Doubt]:
    """Look for keys of h that were meant as spins of J, or as couplings."""
    strays = [label for label, _ in fields if label not in coupled]
    for label in strays:
        if isinstance(label, tuple | frozenset) and label and all(part in coupled for part in label):
            found = f"the key {shown(label)} of h is taken as the label of one more spin"
            return [Doubt(f"{found}: put a coupling in J, or else give this spin another label")]
    if coupled and len(strays) == len(fields) > 1:
        examples = f"h has {shown(strays[0])}, and J {shown(next(iter(coupled)))}"
        found = f"h and J have no spin in common: {examples}"
        return [Doubt(f"{found}: use the same labels in both, or give a spin of J the field 0")]
    return []


def _by_label(fields: Mapping[Any, Any], pairs: Pairs) -> Fields:
    coupled = pairs.labels if isinstance(pairs.labels, range) else dict.fromkeys(pairs.labels)
    listed = [(without_brackets(as_scalar(key), coupled), field) for key, field in fields.items()]
    if () in fields and () not in coupled:
        raise InputError("h has the empty term (): pass a constant as `offset`")
    if isinstance(pairs.rows, range) and not all(label in pairs.rows for label, _ in listed):
        raise InputError(f"h has entries beyond the {len(pairs.rows)} rows of J")
    pairs.notes += _stray_key_doubts(listed, coupled)
    return listed


def _as_series(frame: Any, pairs: Pairs) -> Any:
    if 1 not in frame.shape:
        raise InputError(f"h must be one column or one row, but it has the shape {frame.shape}")
    is_row = frame.shape[1] > 1 or (
        len(frame) == 1 and frame.columns[0] in pairs.labels and frame.index[0] not in pairs.labels
    )
    return frame.iloc[0] if is_row else frame.iloc[:, 0]


def _from_series(series: Any, pairs: Pairs) -> Fields:
    index = series.index.tolist()
    if len(set(index)) < len(index):
        raise InputError("a label occurs twice in h: make them distinct")
    if isinstance(pairs.rows, range) and len(index) == len(pairs.rows) and set(index) != set(pairs.rows):
        pairs.labels, pairs.terms = relabelled(pairs.terms, index, index)  # J is in the order of h
        pairs.rows = index
        pairs.is_reordered = tuple(index) != pairs.labels
    if index == list(range(len(index))) and not any(label in pairs.labels for label in index):
        return _by_position(coefficients(series.to_numpy()), pairs)
    return _by_label(dict(series.items()), pairs)


def read_fields(fields: Any, pairs: Pairs) -> Fields:
    """Return each field with its spin's label. The couplings may get labels from h, and doubts about it."""
    fields = with_labels(fields)
    if is_frame(fields):
        fields = _as_series(fields, pairs)
    if is_series(fields):
        return _from_series(fields, pairs)
    if isinstance(fields, Mapping):
        return _by_label(fields, pairs)
    fields = as_numpy(fields)
    if isinstance(fields, str | bytes | set | frozenset) or not isinstance(fields, Iterable | None):
        raise InputError(f"h must be a dict or a sequence, not {type(fields).__name__}")
    if fields is not None and hasattr(fields, "toarray"):
        fields = fields.toarray()
    listed = fields if isinstance(fields, np.ndarray) else [] if fields is None else list(fields)
    return _by_position(coefficients(listed), pairs)
