"""Models as JSON: dimod's `to_serializable`, and bqpjson."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..._errors import Doubt, InputError
from ...core.model import Model, build
from ...core.scaling import scaled
from ..common.doubts import shown
from ..common.labels import from_triples, is_reordered
from ..common.request import Request
from ..text.literals import COMMENTS
from ..text.lookalikes import lookalike

OPENING = re.compile(rf'\A{COMMENTS}(\{{\s*+["}}]|\[\s*+[\[{{])')
_KEYS = {
    "bqpjson": "version id metadata description solutions variable_ids variable_domain scale offset"
    " linear_terms quadratic_terms",
    "dimod": "type version use_bytes index_type bias_type num_variables num_interactions variable_labels"
    " variable_type offset info linear_biases quadratic_biases quadratic_head quadratic_tail",
    "term": "id id_tail id_head coeff",
}


def _label(stored: Any) -> Any:
    return tuple(map(_label, stored)) if isinstance(stored, list) else stored


def _from_dimod(stored: dict[str, Any]) -> Model:
    names = [_label(label) for label in stored["variable_labels"]]
    triples = [(name, name, bias) for name, bias in zip(names, stored["linear_biases"], strict=True)]
    columns = (stored[f"quadratic_{part}"] for part in ("head", "tail", "biases"))
    name = dict(enumerate(names))
    triples += [(name[head], name[tail], bias) for head, tail, bias in zip(*columns, strict=True)]
    is_spin = {"SPIN": True, "BINARY": False}[stored["variable_type"]]
    model = build("ising" if is_spin else "qubo", "min", *from_triples(triples), stored["offset"])
    return replace(model, is_reordered=is_reordered(names, model.labels))


def _from_bqpjson(stored: dict[str, Any]) -> Model:
    triples = [(term["id"], term["id"], term["coeff"]) for term in stored["linear_terms"]]
    pairs = [(term["id_tail"], term["id_head"], term["coeff"]) for term in stored["quadratic_terms"]]
    if any(tail == head for tail, head, _ in pairs):
        raise InputError("a quadratic term couples a variable to itself, which bqpjson forbids")
    is_spin = {"spin": True, "boolean": False}[stored["variable_domain"]]
    labels, terms = from_triples(triples + pairs, stored["variable_ids"])
    model = build("ising" if is_spin else "qubo", "min", labels, terms)
    return scaled(model, stored["scale"], stored["offset"])


def _unknown_keys(keys: Iterable[str], format: str) -> list[Doubt]:
    unknown = set(keys) - set(_KEYS[format].split())
    if not unknown:
        return []
    return [Doubt(f"ignored the key {shown(min(unknown))}, which the format does not have: remove it")]


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    stored = dict(items)
    if len(stored) < len(items):
        for key, value in items:
            if stored[key] != value:
                raise InputError(f"the key {shown(key)} occurs twice, with different values")
    return stored


def _parsed(text: str) -> Any:
    if text.lstrip().startswith(("#", "//")):
        raise InputError("it begins with a comment, which JSON does not allow: remove that line")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if text.lstrip().startswith("[") and (other := lookalike(text)):
            raise other.refusal() from None
        raise InputError(f"it begins as JSON but is damaged or truncated ({error})") from None


def read_json(text: str, request: Request) -> Model:
    stored = _parsed(text)
    keys = stored.keys() if isinstance(stored, dict) else set()
    try:
        if "variable_domain" in keys:
            in_terms = (key for term in (*stored["linear_terms"], *stored["quadratic_terms"]) for key in term)
            request.notes += _unknown_keys(keys, "bqpjson") + _unknown_keys(in_terms, "term")
            return _from_bqpjson(stored)
        if "quadratic_biases" in keys:
            request.notes += _unknown_keys(keys, "dimod")
            return _from_dimod(stored)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"its model is incomplete or damaged, at {error}") from None
    other = "a result" if "solution" in keys else "JSON of another kind"
    what = "node-link JSON" if "nodes" in keys else other
    raise InputError(f"it is {what}; of JSON, dimod's models, bqpjson and tables of terms are read")
