"""Formats that are recognised so that they can be refused by name, rather than be misread."""

import re
from typing import NamedTuple

from ..._errors import InputError

_CONVERT = "convert it to a format that docs/formats.md lists"
_MAGIC = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    b"PAR1": "Parquet",
    b"ARROW1": "Feather",
    b"\x89HDF": "HDF5",
    b"MATLAB ": "MATLAB",
    b"\xd0\xcf\x11\xe0": "Excel 97 (.xls)",
    b"%PDF-": "PDF",
    b"DIMODDQM": "dimod's discrete model",
    **{bytes([0x80, protocol]): "pickle" for protocol in range(2, 6)},
}
_CONTENT = {
    r"<gexf\b": "GEXF",
    r"^\*vertices\s+\d": "Pajek",
    r"^(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE\s*:)": "TSPLIB",
    r"\A\s*+(strict\s++)?(di)?graph\s++([^\s{]++\s*+)?\{": "Graphviz DOT",
    r"\Ap (mip|lp) m(in|ax) \d": "GLPK",
    r"\A>>(graph|sparse)6<<": "graph6",
    r"\A\s*<(!doctype html|html)": "HTML",
    r"\Aversion https://git-lfs": "Git LFS pointer",
}
_TERM = re.compile(r"""^[^#%\n{]*+\{\s*+"?\(\d++,[\d, ]*+\)"?: *+"?-?\d""", re.M)
_WRITE_A_MODEL = "have the tool that made it write LP or MPS"
_WRITE_A_TABLE = "save it as a matrix of plain numbers, an edge on each line, or a table of terms"
_WRITE_Z_STRINGS = "write a string of I and Z on each line, with its coefficient"
_WRITE_TERMS = "write it as a table of terms, such as {(0, 1, 2): -1, (0,): 0.5}"
_FIRST = r"\A(?:\s++|[#%].*+)*+"
_LINE = r"^[ \t]*+"
_VALUE = r"(?:\w[\w.]*+ ?)?(?:=|<-|:=) *+"
# These could also be the names of vertices, so they only explain why a text is no list of edges.
_LOOKALIKES = [
    (r"\A[gb]\d++( \d++)*+[^\n]*+\n( \d++){5}", "in AMPL's .nl format", _WRITE_A_MODEL),
    (rf"{_LINE}OPENQASM \d", "a circuit in OpenQASM", _WRITE_Z_STRINGS),
    (rf"{_LINE}\((set-logic|declare-(fun|const)) ", "in the SMT-LIB format", _WRITE_A_MODEL),
    (rf"{_LINE}(var [\w.]++: *+\w|solve (satisfy|m(in|ax)imize))", "a model in MiniZinc", _WRITE_A_MODEL),
    (rf"{_LINE}subto \w++ ?:", "a model in ZIMPL", _WRITE_A_MODEL),
    (rf"{_LINE}(var|param|set) \w[^;\n]*+;", "a model in AMPL or MathProg", _WRITE_A_MODEL),
    (rf"{_LINE}((binary )?variables?|equations?)\s++\w[\w, ]*+;", "a model in GAMS", _WRITE_A_MODEL),
    (rf"{_LINE}\[(binary|integer)\] <", "in SCIP's CIP format", _WRITE_A_MODEL),
    (
        rf"{_FIRST}(Problem name|<QuadraticProgram): ",
        "a program as Qiskit prints it",
        "pass the object to solve, or write LP",
    ),
    (rf"{_FIRST}(Binary|Constrained)?Quadratic ?Model", "a model as dimod prints it", "save it with to_file"),
    (r"\[[XYZ]\d++( [XYZ]\d++)*+\]", "an operator as OpenFermion prints it", _WRITE_Z_STRINGS),
    (r"\bZ(\(\d++\)|_\d++\))", "an operator on numbered qubits", _WRITE_Z_STRINGS),
    (r"\\(begin\{|sum_)|\\\\$", "LaTeX", _WRITE_A_TABLE),
    (rf"{_LINE}[|+]? ?:?[-=]{{2}}[-=:]*+ ?[|+]", "a table in Markdown, or drawn in text", "save it as CSV"),
    (rf"{_FIRST}(shape: \(\d|<\w[\w ]*+ sparse )|[┌╭╒]─", "a table as it is printed", "save it as CSV"),
    (
        rf"{_LINE}(\[\d++ rows x \d|(Name: .*?)?dtype: \w)",
        "a table as pandas prints it",
        "save it with to_csv",
    ),
    (rf"{_FIRST}<[?!A-Za-z][^<>]*+>", "XML", _CONVERT),
    (
        rf"{_LINE}\[,?1,?\] |{_FIRST}{_VALUE}(matrix|c|data\.frame|list)\(",
        "R's code or output",
        _WRITE_A_TABLE,
    ),
    (rf"{_FIRST}({_VALUE})?(Dict[({{]|\d++×\d++ )", "Julia's code or output", _WRITE_A_TABLE),  # noqa: RUF001
    (rf"{_FIRST}({_VALUE})?\[[-+\d\s.,eE]*+;", "a matrix in MATLAB or Julia", _WRITE_A_TABLE),
    (rf"{_FIRST}[^{{\n]*+\{{\s*+\{{ ?-?\d", "an array in C, Java or Mathematica", _WRITE_A_TABLE),
    (rf"{_FIRST}(---|- |\? |[\w'\"]++:( |$))", "YAML, or lines of keys and values", _WRITE_A_TABLE),
    (rf"{_FIRST}\[\w++\]\n", "TOML or INI", _WRITE_A_TABLE),
    (rf"{_FIRST}(import \w|from [\w.]++ import|def \w++\()", "Python code", _WRITE_A_TABLE),
    (
        rf"{_FIRST}({_VALUE})?([\w.]*+\(\s*+[\[({{]|[\[{{]|\([^()]*+\),?$)",
        "code, such as a printed list or array",
        _WRITE_A_TABLE,
    ),
    (r"[\w)\]] ?\* ?[A-Za-z]|[A-Za-z]\w*+ [-+] [\w.]", "a formula", _WRITE_TERMS),
    (r"\w ?(->|--|=>) ?\w", "a graph or a map drawn with arrows", _WRITE_A_TABLE),
    (rf"{_FIRST}[\w\[\], ]++= ?\S", "code that assigns values", _WRITE_A_TABLE),
]
_LOOKED_AT = 4000  # characters at each end of a text
_SUFFIXES = {
    ".g6": "graph6",
    ".s6": "sparse6",
    ".adjlist": "networkx adjacency list",
    ".tsp": "TSPLIB",
    ".ods": "OpenDocument",
}


def _refuse(name: str) -> InputError:
    return InputError(f"it is in the {name} format, which is not read: {_CONVERT}")


def check_bytes(data: bytes, suffix: str) -> None:
    for magic, name in _MAGIC.items():
        if data.startswith(magic) and (name != "MATLAB" or b"MAT-file" in data[:30]):
            raise _refuse(name)
    if data[257:262] == b"ustar":
        raise InputError("it is a tar archive: unpack it first")
    if re.match(rb"b\d+( \d+)*\s+# problem", data[:100]):
        raise Lookalike("in AMPL's .nl format", _WRITE_A_MODEL).refusal()
    if suffix in _SUFFIXES:
        raise _refuse(_SUFFIXES[suffix])


def check_text(head: str) -> None:
    for pattern, name in _CONTENT.items():
        if re.search(pattern, head, re.I | re.M):
            raise _refuse(name)
    if _TERM.search(head):
        raise InputError("it has other text around a table of terms: leave only the table, from '{' to '}'")


class Lookalike(NamedTuple):
    what: str
    remedy: str

    def refusal(self) -> InputError:
        return InputError(f"it seems to be {self.what}, which is not read: {self.remedy}")


def lookalike(text: str) -> Lookalike | None:
    """Return the first of the formats and languages that the text has a sign of, outside its comments."""
    ends = text if len(text) <= 2 * _LOOKED_AT else f"{text[:_LOOKED_AT]}\n{text[-_LOOKED_AT:]}"
    ends = re.sub(r"(?m)(^|[ \t])(#|%|//).*", "", ends)
    for pattern, what, remedy in _LOOKALIKES:
        if re.search(pattern, ends, re.I | re.M):
            return Lookalike(what, remedy)
    return None
