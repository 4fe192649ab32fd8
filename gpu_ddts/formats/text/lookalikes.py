"""Code and printed tables, which split into fields like a list of edges.

Their signs could also be in the names of vertices, so they never refuse a text. They only explain why one
could not be read.
"""

import re
from typing import NamedTuple

from ..._errors import InputError

_LOOKED_AT = 4000  # characters at each end of a text
_FIRST = r"\A\s*+"
_LINE = r"^[ \t]*+"
_ASSIGNED = r"(?:\w[\w.]*+ ?)?(?:=|<-|:=) *+"
_WRITE_A_TABLE = "save it as a matrix of plain numbers, an edge on each line, or a table of terms"
WRITE_A_MODEL = "have the tool that made it write LP or MPS"

# For each remedy, what a text may be, with its sign. The first sign that is found anywhere counts.
_SURE_SIGNS = {
    WRITE_A_MODEL: {
        "in AMPL's .nl format": r"\A[gb]\d++.*+\n( \d++){5}",
        "in the SMT-LIB format": rf"{_LINE}\((set-logic|declare-(fun|const)) ",
        "a model in MiniZinc": rf"{_LINE}(var [\w.]++: *+\w|solve (satisfy|m(in|ax)imize))",
        "a model in ZIMPL": rf"{_LINE}subto \w++ ?:",
        "a model in AMPL or MathProg": rf"{_LINE}(var|param|set) \w[^;\n]*+;",
        "a model in GAMS": rf"{_LINE}((binary )?variables?|equations?)\s++\w[\w, ]*+;",
        "in SCIP's CIP format": rf"{_LINE}\[(binary|integer)\] <",
    },
    "pass the object itself to solve, or save it as LP": {
        "a program as Qiskit prints it": rf"{_FIRST}(Problem name|<QuadraticProgram): ",
        "a model as dimod prints it": rf"{_FIRST}(Binary|Constrained)?Quadratic ?Model",
    },
    "write a string of I and Z on each line, with its coefficient": {
        "a circuit in OpenQASM": rf"{_LINE}OPENQASM \d",
        "an operator as OpenFermion prints it": r"\[[XYZ]\d++( [XYZ]\d++)*+\]",
        "an operator on numbered qubits": r"[*@)] ?\(?Z(\(\d++\)|_\d++\))",
    },
    "save it as CSV": {
        "LaTeX": r"\\(begin\{|sum_)|\\\\$",
        "a table in Markdown, or drawn in text": rf"{_LINE}[|+]? ?:?[-=]{{2}}[-=:]*+ ?[|+]",
        "a table as it is printed": rf"{_FIRST}(shape: \(\d|<\w[\w ]*? sparse )|[┌╭╒]─",
        "a table as pandas prints it": rf"{_LINE}(\[\d++ rows x \d|(Name: .*?)?dtype: \w)",
    },
    _WRITE_A_TABLE: {
        "XML": rf"{_FIRST}<[?!A-Za-z][^<>]*+>",
        "R's code or output": rf"{_LINE}\[,?1,?\] |{_FIRST}{_ASSIGNED}(matrix|c|data\.frame|list)\(",
        "Julia's code or output": rf"{_FIRST}({_ASSIGNED})?(Dict[({{]|\d++\u00d7\d++ )",
        "a matrix in MATLAB or Julia": rf"{_FIRST}({_ASSIGNED})?\[[-+\d\s.,eE]*+;",
        "an array in C, Java or Mathematica": rf"{_FIRST}[^{{\n]*+\{{\s*+\{{ ?-?\d",
        "TOML or INI": rf"{_FIRST}\[\w++\]\n",
        "Python code": rf"{_FIRST}(import \w++(\n| as )|from [\w.]++ import|def \w++\()",
        "code, such as a printed list or array": rf"{_FIRST}({_ASSIGNED})?([\w.]*+\(\s*+[\[({{]|[\[{{])",
    },
}
# A title or one odd name may have these, so they count only if most lines do.
_COMMON_SIGNS = {
    _WRITE_A_TABLE: {
        "YAML, or lines of keys and values": rf"{_LINE}(- |\? |[^:]++:( |$))",
        "code, with a tuple on each line": rf"{_LINE}\([^()]*+\),?$",
        "a graph or a map drawn with arrows": r"\w ?(->|--|=>) ?\w",
        "a formula": r"[\w)\]] ?\* ?[A-Za-z]|\b[A-Za-z]\w*+ [-+] [\w.]",
        "code that assigns values": rf"{_LINE}[\w\[\], ]++= ?\S",
    },
}


class Lookalike(NamedTuple):
    """What a text seems to be, and what its user can do about that."""

    what: str
    remedy: str

    def refusal(self) -> InputError:
        return InputError(f"it seems to be {self.what}, which is not read: {self.remedy}")


def lookalike(text: str) -> Lookalike | None:
    """Return the first of the formats and languages that the text has signs of, outside its comments."""
    ends = text if len(text) <= 2 * _LOOKED_AT else f"{text[:_LOOKED_AT]}\n{text[-_LOOKED_AT:]}"
    ends = re.sub(r"(?m)(^|[ \t])(#|%|//).*", "", ends)
    for remedy, signs in _SURE_SIGNS.items():
        for what, sign in signs.items():
            if re.search(sign, ends, re.I | re.M):
                return Lookalike(what, remedy)
    lines = [line for line in ends.split("\n") if line.strip()]
    for remedy, signs in _COMMON_SIGNS.items():
        for what, sign in signs.items():
            if 2 * sum(re.search(sign, line) is not None for line in lines) > len(lines):
                return Lookalike(what, remedy)
    return None
