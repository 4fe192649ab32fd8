"""Formats that are recognised so that they can be refused by name, rather than be misread."""

import re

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
    r"\A\s*(strict\s+)?(di)?graph\s+(\S+\s*)?\{": "Graphviz DOT",
    r"\A>>(graph|sparse)6<<": "graph6",
    r"\A\s*<(!doctype html|html)": "HTML",
    r"\Aversion https://git-lfs": "Git LFS pointer",
}
_TERM = re.compile(r"""^[^#%\n{]*\{\s*"?\(\d+,[\d, ]*\)"?: *"?-?\d""", re.M)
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
    if suffix in _SUFFIXES:
        raise _refuse(_SUFFIXES[suffix])


def check_text(head: str) -> None:
    for pattern, name in _CONTENT.items():
        if re.search(pattern, head, re.I | re.M):
            raise _refuse(name)
    if _TERM.search(head):
        raise InputError("it has other text around a table of terms: leave only the table, from '{' to '}'")


def check_clauses(rows: list[list[str]]) -> None:
    """The newer WCNF has no header. Without hard clauses, each line is a weight, literals, and a 0."""
    rows = [words for words in rows if words[0] != "c"]
    clause = re.compile(r"((h|-?[1-9]\d*) ){2,}0")
    is_clause = [clause.fullmatch(" ".join(words)) for words in rows]
    if rows and all(is_clause) and max(map(len, rows)) > 3:
        remedy = "say which with --format wcnf or --format matrix"
        raise InputError(f"it may be WCNF (MaxSAT) or a table of numbers: {remedy}")
