"""From a proof to its file."""

from collections.abc import Iterator

from .._terms import Array
from ..core.files import FilePath, atomically
from ..core.model import Model
from .proof import BOUND_WORDS, FIRST_WORDS, FORMAT_VERSION, Branch, Packing, Proof


def _lines(model: Model, bits: Array, proof: Proof) -> Iterator[str]:
    yield f"{FIRST_WORDS} {FORMAT_VERSION}"
    yield f"variables {model.size}"
    yield f"{BOUND_WORDS[model.sense]} {proof.bound}"
    yield "solution " + "".join("01"[bit] for bit in bits.tolist())
    for step in proof.steps:
        if isinstance(step, Packing):
            yield f"cycles {step.unit}"
            yield from (" ".join(map(str, cycle)) for cycle in step.cycles)
        elif isinstance(step, Branch):
            yield f"branch {step.first} {step.second}"
        else:
            yield "leaf"


def write_certificate(path: FilePath, model: Model, bits: Array, proof: Proof) -> None:
    """Write the proof of a bound, with the best solution that is known."""
    with atomically(path) as file:
        file.writelines(f"{line}\n".encode() for line in _lines(model, bits, proof))
