"""What a user can say about a file."""

from dataclasses import dataclass, field

from ..._errors import InputError
from ...core.model import Kind
from .square_tables import Shape

FORMATS = (
    *("gset", "edgelist", "mtx", "dimacs", "metis", "graphml", "gml", "matrix", "npy", "npz", "xlsx"),
    *("biqmac", "mqlib", "orlib", "qbsolv", "coo", "bqm", "json", "qplib", "lp", "mps", "opb"),
)
_ALIASES = {
    "qs": "biqmac",
    "bqpjson": "json",
    "cqm": "bqm",
    "rudy": "gset",
    "sparse": "biqmac",
    "snap": "edgelist",
    "csv": "edgelist",
    "tsv": "edgelist",
}


@dataclass
class Request:
    """What the user said about a file, and the notes that its reader leaves for them."""

    suffix: str = ""
    kind: Kind | None = None
    problem: int | None = None
    header: bool | None = None
    shape: Shape | None = None  # what an array holds
    notes: list[str] = field(default_factory=list)


def known_format(name: str) -> str:
    if _ALIASES.get(name, name) not in FORMATS:
        raise InputError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return _ALIASES.get(name, name)
