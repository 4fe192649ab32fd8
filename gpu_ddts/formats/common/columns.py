"""Which columns of a table hold the variables of a term, and which its weight. The header's names decide."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from ..._errors import Doubt, InputError
from .doubts import shown

Content = Literal["numbers", "text", "nothing"]
Holds = Callable[[int], Content]  # says what the column at a place holds

_NODE = r"(node|vertex|var|variable)?(id|idx|index|name|label)?"
_TAIL = re.compile(rf"(source|src|from|tail|start|origin|row){_NODE}|(?=..){_NODE}(1|a|from|tail)|[ui]")
_HEAD = re.compile(
    rf"(target|dst|dest|destination|to|head|end|col|column){_NODE}|(?=..){_NODE}(2|b|to|head)|[vj]"
)
_WEIGHTS = [  # the first that matches wins
    re.compile(r"(edge)?(weights?|wt|wgt)|w"),
    re.compile(r"bias|coeff?s?|coefficients?|coupling|q|[qj]ij"),
    re.compile(r"value|val|cost"),
]
_ROW_NUMBER = re.compile(r"|unnamed\d*|(edge|row)?(id|idx|index|no|nr)|row|level0|uuid")
_NEVER = re.compile(
    r"|unnamed\d*|(edge|row)?(id|idx|index|key|label|name|type|kind|no|nr|num|number)|level0|uuid"
    r"|directed|colou?r|category|class|group|comment|notes?|year|date|time|timestamp|timeset"
)
_FIRST_OF_A_SERIES = re.compile(r"(.*?)(0|1|[aipux])")
_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth"]
_MOST_STARTS = 20  # columns at which a series of names may begin
_LISTED = 5  # columns in one message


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


def spelled_out(header: Sequence[str]) -> list[str]:
    """Return the header with a name for each column that has only a number, as messages show it."""
    return [f"column {name}" if name.isdigit() else name for name in header]


def names_the_ends(names: Sequence[str]) -> bool:
    return bool(_ends(names))


def names_a_column(names: Sequence[str]) -> bool:
    return any(_places(pattern, names) for pattern in (_NEVER, *_WEIGHTS))


def names_a_weight(name: str) -> bool:
    return any(pattern.fullmatch(_plain(name)) for pattern in _WEIGHTS)


def _series_from(first: str, length: int) -> list[str]:
    """Return so many names that go on as the first begins: i, j, k, or var1, var2, var3."""
    if first == _ORDINALS[0]:
        return _ORDINALS
    match = _FIRST_OF_A_SERIES.fullmatch(first)
    if match is None:
        return []
    stem, start = match.groups()
    if start.isdigit():
        return [f"{stem}{int(start) + step}" for step in range(length)]
    return [stem + chr(ord(start) + step) for step in range(min(length, 26))]


def _longest_series(names: Sequence[str]) -> list[int]:
    """Return the places of the longest series of names that begins in one of the first columns."""
    place = {_plain(name): at for at, name in reversed(list(enumerate(names)))}
    longest: list[int] = []
    for first in names[:_MOST_STARTS]:
        series = []
        for name in _series_from(_plain(first), len(names)):
            if name not in place:
                break
            series.append(place[name])
        longest = max(longest, series, key=len)
    return longest


def index_columns(names: Sequence[str]) -> list[int]:
    """Return the places of three or more indices, as in `i,j,k,weight`, or nothing for any other header."""
    series = _longest_series(names)
    if len(series) < 3 or not set(_ends(names)) <= set(series):
        return []
    others = [
        name for at, name in enumerate(names) if at not in series and not _NEVER.fullmatch(_plain(name))
    ]
    if _plain(names[series[2]]) == "w":  # in `u,v,w,cost` it is the weight, and in `u,v,w,weight` it is not
        others = [name for name in others if any(_places(pattern, [name]) for pattern in _WEIGHTS[:2])]
    return series if others else []


def _weight_column(names: Sequence[str], holds: Holds, rest: list[int], notes: list[str]) -> list[int]:
    """Choose among the rest by name, or else the only one that holds numbers. There may be none."""
    named = [at for pattern in _WEIGHTS for at in _places(pattern, names) if at in rest]
    if named:
        return named[:1]
    never = _places(_NEVER, names) + _places(re.compile("row|i"), names) * names_the_ends(names)
    numeric = [at for at in rest if at not in never and holds(at) == "numbers"]
    if len(numeric) > 1:
        listed = " or ".join(shown(names[at]) for at in numeric[:4])
        raise InputError(f"the weight may be {listed}: name its column weight, or remove those columns")
    for at in numeric:
        note = f"took the column {shown(names[at])} for the weight"
        if at in _longest_series(names)[2:]:
            note = Doubt(f"{note}: name it weight, or add a column of that name if it holds a third index")
        notes.append(note)
    return numeric


def _ignored(names: Sequence[str], holds: Holds, used: list[int]) -> list[str]:
    """Return a note on the other columns. It is a doubt, unless they are empty or only number the rows."""
    ignored = sorted(set(range(len(names))) - set(used))
    if not ignored:
        return []
    listed = ", ".join(shown(names[at]) for at in ignored[:_LISTED]) + ", ..." * (len(ignored) > _LISTED)
    note = f"ignored the column{'s' * (len(ignored) > 1)} {listed}"

    def is_harmless(at: int) -> bool:
        name = _plain(names[at])
        numbers_the_rows = _ROW_NUMBER.fullmatch(name) and (at < min(used) or name.endswith("id"))
        return bool(numbers_the_rows) or holds(at) == "nothing"

    if all(map(is_harmless, ignored)):
        return [note]
    remedy = "remove what is not needed, name the weights' column weight, and three indices i, j and k"
    return [Doubt(f"{note}: {remedy}")]


def edge_columns(names: Sequence[str], holds: Holds, notes: list[str]) -> list[int]:
    """Return the places of the two ends, and of the weight if there is one."""
    ends = _ends(names)
    rest = [at for at in range(len(names)) if at not in ends and holds(at) != "nothing"]
    if not ends:
        weight = [at for pattern in _WEIGHTS for at in _places(pattern, names) if at in rest][:1]
        no_ends = {*weight, *_places(_NEVER, names)}
        unnamed = [at for at in rest if at not in no_ends]
        if len(unnamed) < 2 or len(unnamed) + len(weight) > 3:
            remedy = "if two columns hold them, name them source and target"
            raise InputError(f"the header does not say where an edge's ends are: {remedy}")
        ends = unnamed[:2]
        rest = [at for at in rest if at not in ends]
    used = ends + _weight_column(names, holds, rest, notes)
    notes += _ignored(names, holds, used)
    return used


def term_columns(names: Sequence[str], holds: Holds, notes: list[str]) -> list[int]:
    """Return the places of a term's indices, and last that of its weight."""
    indices = index_columns(names) or _ends(names)
    rest = [at for at in range(len(names)) if at not in indices and holds(at) != "nothing"]
    weight = _weight_column(names, holds, rest, notes) if indices else []
    if not indices:
        rest = [at for at in rest if not _NEVER.fullmatch(_plain(names[at]))]
        weight = [at for at in rest if names_a_weight(names[at])][:1] or rest[-1:]
        indices = [at for at in rest if at not in weight]
        for name in (names[at] for at in weight if not names_a_weight(names[at])):
            notes.append(Doubt(f"took the last column, {shown(name)}, for the weight: name it weight"))
    if not (indices and weight):
        remedy = "name them as in i, j, k and weight"
        raise InputError(f"the header does not say where a term's indices and weight are: {remedy}")
    notes += _ignored(names, holds, indices + weight)
    return indices + weight
