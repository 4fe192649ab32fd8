"""Formats that are recognised so that they can be refused by name, rather than be misread."""

import re

from ..._errors import InputError
from .lookalikes import WRITE_A_MODEL, Lookalike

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
        raise Lookalike("in AMPL's .nl format", WRITE_A_MODEL).refusal()
    if suffix in _SUFFIXES:
        raise _refuse(_SUFFIXES[suffix])


def check_text(head: str) -> None:
    for pattern, name in _CONTENT.items():
        if re.search(pattern, head, re.I | re.M):
            raise _refuse(name)
    if _TERM.search(head):
        raise InputError("it has other text around a table of terms: leave only the table, from '{' to '}'")
