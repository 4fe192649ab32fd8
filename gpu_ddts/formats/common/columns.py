"""Which columns of an edge table hold the ends and the weight. Its header's names decide."""

import re
from collections.abc import Callable, Sequence

from ..._errors import InputError

_NODE = r"(node|vertex|var|variable)?(id|idx|index|name|label)?"
_TAIL = re.compile(rf"(source|src|from|tail|start|origin|row){_NODE}|(?=..){_NODE}(1|a|from|tail)|[ui]")
_HEAD = re.compile(
    rf"(target|dst|dest|destination|to|head|end|col|column){_NODE}|(?=..){_NODE}(2|b|to|head)|[vj]"
)
_WEIGHTS = [  # the first that matches wins
    re.compile(r"(edge)?(weights?|wt|wgt)|w"),
    re.compile(r"bias|coeff?|coefficient|coupling|q|[qj]ij"),
    re.compile(r"value|val|cost"),
]
_NEVER = re.compile(
    r"|unnamed\d*|(edge|row)?(id|idx|index|key|label|name|type|kind|no|nr|num|number)|level0|uuid"
    r"|directed|colou?r|category|class|group|comment|notes?|year|date|time|timestamp|timeset"
)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _places(pattern: re.Pattern[str], names: Sequence[str]) -> list[int]:
    return [at for at, name in enumerate(names) if pattern.fullmatch(_plain(name))]


def _ends(names: Sequence[str]) -> list[int]:
    tails, heads = _places(_TAIL, names), _places(_HEAD, names)
    if not (tails and heads):
        return []
    # In `row,source,target` the row is a number, and in `i,j,J` the second j is a coupling.
    tails.sort(key=lambda at: bool(_NEVER.fullmatch(_plain(names[at]))) or _plain(names[at]) in ("row", "i"))
    return [tails[0], heads[0]]


def names_the_ends(names: Sequence[str]) -> bool:
    return bool(_ends(names))


def names_a_column(names: Sequence[str]) -> bool:
    return any(_places(pattern, names) for pattern in (_NEVER, *_WEIGHTS))


def edge_columns(names: Sequence[str], holds: Callable[[int], str], notes: list[str]) -> list[int]:
    """The two ends, and the weight if there is one. A column `holds` "numbers", "text" or "nothing"."""
    ends = _ends(names)
    rest = [at for at in range(len(names)) if at not in ends and holds(at) != "nothing"]
    weight = [at for pattern in _WEIGHTS for at in _places(pattern, names) if at in rest][:1]
    never = _places(_NEVER, names) + (_places(re.compile("row|i"), names) if ends else [])
    rest = [at for at in rest if at not in weight and at not in never]
    if not ends:
        ends, rest = rest[:2], rest[2:]
        if len(ends) < 2 or len(rest) + len(weight) > 1:
            raise InputError("the header does not say where an edge's ends are: name them source and target")
    if not weight:
        weight = [at for at in rest if holds(at) == "numbers"]
        if len(weight) > 1:
            listed = " or ".join(repr(names[at]) for at in weight[:4])
            raise InputError(f"the weight may be {listed}: name its column weight, or remove those columns")
        notes += [f"took the column {names[at]!r} for the weight" for at in weight]
    ignored = [repr(name) for at, name in enumerate(names) if at not in ends + weight]
    if ignored:
        notes.append(f"ignored the column{'s' * (len(ignored) > 1)} {', '.join(ignored)}")
    return ends + weight
