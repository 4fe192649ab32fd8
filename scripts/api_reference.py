"""Write docs/api.md from the docstrings of the public names. A test fails while the page is out of date.

python scripts/api_reference.py
"""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gpu_ddts
from gpu_ddts.dimod import DDTSSampler

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
WIDTH = 110  # of a signature on one line
OPENING = """\
# API reference

These are all the public names. Import them from `gpu_ddts`, and `DDTSSampler` from `gpu_ddts.dimod`.
[Python](python.md) shows them in use. `scripts/api_reference.py` writes this page from the docstrings."""


def _signature(name: str, function: Callable[..., Any]) -> str:
    """Return a block of code with the names and defaults of the parameters. The text gives their types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    listed = str(inspect.Signature([parameter for parameter in bare if parameter.name != "self"]))
    lines = [name]
    for piece in re.split(r"(?<=,)(?= )", listed):
        if len(lines[-1] + piece) > WIDTH:
            lines.append(" " * len(name))
        lines[-1] += piece
    return "\n".join(["```python", *lines, "```"])


def _as_list(section: str) -> str:
    """Return a docstring's section of arguments or attributes as a Markdown list."""
    items = []
    for entry in re.split(r"\n    (?=\S)", section)[1:]:
        names, _, meaning = entry.partition(": ")
        quoted = ", ".join(f"`{name}`" for name in names.split(", "))
        items.append(f"- {quoted}: {' '.join(meaning.split())}")
    return "\n".join(items)


def _paragraphs(documented: Any) -> Iterator[str]:
    if not documented.__doc__:
        raise ValueError(f"{documented} is public, and has no docstring")
    for paragraph in inspect.cleandoc(documented.__doc__).split("\n\n"):
        is_section = paragraph.startswith(("Args:\n", "Attributes:\n"))
        yield _as_list(paragraph) if is_section else paragraph


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        if name.startswith("_") or not (callable(member) or isinstance(member, property)):
            continue
        yield f"### `{owner.__name__}.{name}`"
        if callable(member):
            yield _signature(name, getattr(owner, name))
        yield from _paragraphs(member)


def _blocks() -> Iterator[str]:
    yield OPENING
    public = [getattr(gpu_ddts, name) for name in gpu_ddts.__all__]
    for function in filter(inspect.isfunction, public):
        yield f"## `{function.__name__}`"
        yield _signature(function.__name__, function)
        yield from _paragraphs(function)
    for owner in (*filter(inspect.isclass, public), DDTSSampler):
        yield f"## class `{owner.__name__}`"
        yield from _paragraphs(owner)
        yield from _members(owner)


def reference() -> str:
    """Return the text of the page."""
    return "\n\n".join(_blocks()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
