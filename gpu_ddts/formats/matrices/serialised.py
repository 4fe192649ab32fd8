"""Models as JSON: dimod's `to_serializable`, and bqpjson."""

import json
import re
from typing import Any

from ..._errors import InputError
from ..._terms import coefficients
from ...core.model import Model, build
from ..common.labels import from_triples
from ..common.request import Request
from ..text.offsets import scaled

OPENING = re.compile(r'\A\s*(?:(?://|#).*\n\s*)*(\{\s*["}]|\[\s*[\[{])')


def _label(stored: Any) -> Any:
    return tuple(map(_label, stored)) if isinstance(stored, list) else stored


def _from_dimod(stored: dict[str, Any]) -> Model:
    names = [_label(label) for label in stored["variable_labels"]]
    triples = [(name, name, bias) for name, bias in zip(names, stored["linear_biases"], strict=True)]
    columns = (stored[f"quadratic_{part}"] for part in ("head", "tail", "biases"))
    name = dict(enumerate(names))
    triples += [(name[head], name[tail], bias) for head, tail, bias in zip(*columns, strict=True)]
    is_spin = {"SPIN": True, "BINARY": False}[stored["variable_type"]]
    return build("ising" if is_spin else "qubo", "min", *from_triples(triples), stored["offset"])


def _from_bqpjson(stored: dict[str, Any]) -> Model:
    triples = [(term["id"], term["id"], term["coeff"]) for term in stored["linear_terms"]]
    pairs = [(term["id_tail"], term["id_head"], term["coeff"]) for term in stored["quadratic_terms"]]
    if any(tail == head for tail, head, _ in pairs):
        raise InputError("a quadratic term couples a variable to itself, which bqpjson forbids")
    is_spin = {"spin": True, "boolean": False}[stored["variable_domain"]]
    labels, terms = from_triples(triples + pairs, stored["variable_ids"])
    model = build("ising" if is_spin else "qubo", "min", labels, terms)
    scale, offset = (coefficients([stored[name]]).tolist()[0] for name in ("scale", "offset"))
    return scaled(model, scale, offset)


def read_json(text: str, request: Request) -> Model:
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it begins as JSON but is damaged or truncated ({error})") from None
    keys = stored.keys() if isinstance(stored, dict) else set()
    try:
        if "variable_domain" in keys:
            return _from_bqpjson(stored)
        if "quadratic_biases" in keys:
            return _from_dimod(stored)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"its model is incomplete or damaged, at {error}") from None
    other = "a result" if "solution" in keys else "JSON of another kind"
    what = "node-link JSON" if "nodes" in keys else other
    raise InputError(f"it is {what}; of JSON, dimod's models, bqpjson and tables of terms are read")
