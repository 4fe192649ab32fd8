"""What comments declare about a problem, in any format. Its objective is scale * (terms + offset)."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._errors import Doubt, InputError
from ...core.model import Kind, Model
from ...core.scaling import scaled
from ..common.doubts import shown
from ..common.request import Request
from .lines import is_number, number_in

QOBLIB = re.compile(r"^[^\w\n#]*+#++[ \t]*+(ObjectiveOffset\b|Vars Non-zeros)", re.M)
_HEAD = 10_000  # characters, in which a vartype or a sense is looked for
_LONGEST_COMMENT = 1000  # characters of it that are read

_MARKS = {"lp": r"\\\*?", "mps": r"\*", "opb": r"\*"}
_USUAL_MARKS = r"[#%!]++|//++|c(?=[ \t])"
_MODEL_FORMATS = ("lp", "mps", "opb", "qplib")  # which state their own sense and variables
# Each of these is far quicker to find than any one of them is.
_WORDS = [re.compile(word) for word in ("offset", "shift", r"const(?:ant)?\b", "scale")]
_VARTYPE = re.compile(
    r"^[^\w\n#]*+(?:#|(?<![^\n])c[ \t]).*?vartype[ \t]*+[=:][ \t]*+(BINARY|SPIN)", re.I | re.M
)
_BEFORE_A_DECLARATION = re.compile(r"(?:.*vartype[ \t]*+[=:][ \t]*+(?:binary|spin))?[ \t,;]*+")
_DECLARATION = re.compile(
    r"(?<![a-z])(?P<owner>(?:objective|obj\.?|energy)[ \t_]*+)?"
    r"(?P<name>offset|const(?:ant)?(?:\s++term(?: of objective)?)?|scale(?:\s++factor)?)"
    r"(?P<link>[ \t]*+[:=][ \t]*+|[^\w.+-]++(?:is |of )?)(?P<value>[^\s*\\]*)"
)
_AFTER_AN_OFFSET = re.compile(r"(?:offset|shift\b).*?(?<![\w.])([-+]?\d[\d.]*+)")
_SENSE = re.compile(
    r"^[^\w\n]*+(?:c[ \t]++)?"
    r"(?:(?:sense|objective|goal)[ \t]*+[:=][ \t]*+(max|min)\w*+|(max|min)imi[sz]e)[^\w\n]*+$",
    re.I | re.M,
)


class _Declaration(NamedTuple):
    """A name and a value that follows it in a comment."""

    name: str  # "offset" or "scale"
    value: str
    is_certain: bool  # whether it has a form that declares, rather than one that may only mention
    is_all: bool  # whether the comment says nothing else
    line: str


def declared_kind(text: str, characters: int = _HEAD) -> Kind | None:
    """Return what a comment such as dimod's `# vartype=SPIN` says, among the first characters."""
    declared = _VARTYPE.search(text, 0, characters)
    return None if declared is None else "ising" if declared[1].upper() == "SPIN" else "qubo"


def _lines_with_a_word(text: str) -> Iterator[str]:
    """Yield, in lower case, each line that has one of the words. Most files have none."""
    lowered = text.lower()
    begins = {}
    for word in _WORDS:
        position = 0
        while found := word.search(lowered, position):
            position = lowered.find("\n", found.start()) % (len(lowered) + 1)
            begins[lowered.rfind("\n", 0, found.start()) + 1] = position
    for begin in sorted(begins):
        yield lowered[begin : begins[begin]]


def _comments(text: str, format: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each line that may declare something, its comment, and whether that is all of the line."""
    opening = re.compile(rf'[ \t"]*+(?:{_MARKS.get(format, _USUAL_MARKS)})[ \t]*+')
    after_data = re.compile(r"\\" if format == "lp" else r"[ \t][#%][ \t]")
    for line in _lines_with_a_word(text):
        whole = opening.match(line)
        if mark := whole or after_data.search(line):
            yield line.strip(), line[mark.end() :][:_LONGEST_COMMENT], whole is not None


def _declarations(text: str, format: str) -> Iterator[_Declaration]:
    """One is certain if a colon or `=` follows its name, and only other declarations come before it."""
    for line, comment, is_the_whole_line in _comments(text, format):
        rest = _BEFORE_A_DECLARATION.sub("", _DECLARATION.sub("", comment), count=1)
        is_all = not re.search(r"\w", rest)
        has_a_number = False
        position = 0
        for match in _DECLARATION.finditer(comment):
            owner = (match["owner"] or "").strip(" \t_")
            name = "scale" if match["name"].startswith("scale") else "offset"
            value = match["value"].rstrip(',;"')
            has_a_number = has_a_number or is_number(value)
            is_next = is_the_whole_line and _BEFORE_A_DECLARATION.fullmatch(comment, position, match.start())
            position = match.end() if is_next else position
            is_of_qoblib = owner == "objective" and match["name"] == "offset"  # which needs no colon
            is_certain = bool(is_next) and (is_of_qoblib or match["link"].strip() in (":", "="))
            is_of_scip = format == "opb" and owner in ("obj", "obj.")  # which also gives that format's sense
            if not is_of_scip:
                yield _Declaration(name, value, is_certain, is_all, line)
        if not has_a_number and (mention := _AFTER_AN_OFFSET.search(comment)):
            yield _Declaration("offset", mention[1], False, False, line)


def _value(text: str) -> Any:
    """Return None for what is no finite number."""
    if not is_number(text) or text.lstrip("+-")[0].isalpha() or len(text) > 400:
        return None
    value = number_in(text)
    return None if abs(value) > 1e307 else value


def _stated_constant(model: Model) -> Any:
    if model.integers is None:
        return model.offset
    tails, heads, weights = model.integers.objective
    return float(sum(weights[(tails < 0) & (heads < 0)].tolist()) / model.integers.denominator)


def _numbers(model: Model, text: str, format: str, notes: list[str]) -> dict[str, Any]:
    """Return the offset and the scale that count, and leave a doubt on each that might."""
    found: dict[str, Any] = {}
    doubts: dict[str, Doubt] = {}
    for name, written, is_certain, is_all, line in _declarations(text, format):
        value = _value(written)
        if value == {"offset": 0, "scale": 1}[name] and name not in found and not is_certain:
            continue
        if model.kind == "maxcut":  # a graph's `scale` is more often its size
            note = f"ignored the {name} in a comment, since this is read as a graph"
            if name == "offset" and value:
                doubts[name] = Doubt(f"{note}: remove the comment, or add --kind if this is no graph")
            elif is_certain and note not in notes:
                notes.append(note)
        elif is_certain and value is not None:
            if found.setdefault(name, value) != value:
                raise InputError(f"its comments declare two different values of the {name}: remove one")
            if not is_all:
                doubts[name] = Doubt(f"took the {name} from {shown(line)}: leave only its name and number")
        elif is_certain and not model.rows and format not in (*_MARKS, "cnf", "wcnf"):
            raise InputError(f"the {name} in the comment {shown(line)} is not a finite number")
        elif value is not None or (is_certain and re.search(r"\d", written)):
            remedy = f"if it counts, write a comment that is just '{name}: NUMBER', and otherwise reword it"
            doubts.setdefault(name, Doubt(f"did not apply the {name} in {shown(line)}: {remedy}"))
    notes += doubts.values()
    return found


def _conflicts(model: Model, text: str, request: Request) -> Iterator[Doubt]:
    kind = declared_kind(text)
    if kind not in (None, model.kind):
        remedy = f"add --kind {kind} and no other, or remove the comment"
        yield Doubt(f"read it as {model.kind}, though a comment declares the vartype of {kind}: {remedy}")
    declared = _SENSE.search(text, 0, _HEAD)
    if declared and request.sense is None and (sense := (declared[1] or declared[2]).lower()) != model.sense:
        remedy = "say which with --maximize or --minimize"
        found = f"it is {model.sense}imised as its format says, though a line says {sense}imise"
        yield Doubt(f"{found}: {remedy}")


def with_declared(model: Model, text: str, format: str, request: Request) -> Model:
    """Apply the offset and the scale that the text's comments declare."""
    if format not in _MODEL_FORMATS:
        request.notes += _conflicts(model, text, request)
    found = _numbers(model, text, format, request.notes)
    if found.get("offset") and found["offset"] == _stated_constant(model):
        note = f"did not add the offset {found.pop('offset'):.15g}, since the objective has it too"
        remedy = "remove the comment, and put all of the constant in the objective"
        request.notes.append(Doubt(f"{note}: {remedy}"))
    scale, offset = found.get("scale", 1), found.get("offset", 0)
    if (scale, offset) == (1, 0):
        return model
    for name, value in found.items():
        request.notes.append(f"applied the {name} {value:.15g} that a comment declares")
    return scaled(model, scale, offset)
