"""What a user can say about a file."""

from dataclasses import dataclass, field

from ...core.model import Kind
from .square_tables import Shape


@dataclass
class Request:
    """What the user said about a file, and the notes that its reader leaves for them."""

    suffix: str = ""
    kind: Kind | None = None
    problem: int | None = None
    header: bool | None = None
    shape: Shape | None = None  # what an array holds
    notes: list[str] = field(default_factory=list)
