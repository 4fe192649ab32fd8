"""The check of a certificate."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._errors import InputError
from ._load import as_model
from ._problem import Problem
from ._terms import Array
from .certificates.checker import check
from .certificates.proof import obstacle
from .certificates.reading import Reader
from .core.files import FilePath
from .core.model import Model
from .core.rational import rounded_towards
from .formats.text.source import decode, read_bytes, unpacked


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a certificate proves about a problem.

    Attributes:
        bound: No objective is above it when maximising, or below it when minimising.
        solution, objective: The certificate's solution, and its value on the problem, as in `Result`.
        optimal: Whether the solution attains the bound exactly.
    """

    bound: int | float
    solution: Array = field(repr=False)
    objective: int | float
    optimal: bool


def _verdict(model: Model, text: str) -> Verdict:
    reader = Reader(text, model)
    try:
        digits, proof = reader.read()
        check(model, proof)
    except InputError as error:
        raise InputError(f"line {reader.line_number}: {error}") from None
    bits = np.array(digits, np.uint8)
    value = model.value(bits)
    is_optimal = value == proof.bound
    bound = model.reported(value) if is_optimal else rounded_towards(proof.bound, model.sign)
    return Verdict(bound, model.values(bits), model.reported(value), is_optimal)


def verify(problem: Problem | FilePath | Any, certificate: FilePath) -> Verdict:
    """Check a certificate in exact arithmetic, and return what it proves about the problem.

    Whatever is wrong with it raises an `InputError`. docs/certificates.md has the format.
    """
    model = as_model(problem)
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"the certificate must be the path of a file, not {type(certificate).__name__}")
    if reason := obstacle(model):
        raise InputError(f"no certificate can be about this problem, which has {reason}")
    try:
        data, _ = unpacked(read_bytes(certificate), "")
        return _verdict(model, decode(data, []))
    except InputError as error:
        raise InputError(f"{os.fspath(certificate)}: {error}") from None
