"""Files that other libraries parse: GraphML and GML through networkx, and workbooks through openpyxl."""

import csv
import io
import re
import warnings
from typing import Any

from ..._errors import Doubt, InputError
from ...core.model import Model
from ..common.request import Request, library
from ..python import objects
from ..text.names import labels_for
from ..text.source import check_archive

GRAPHML = re.compile(r"<graphml\b")
GML = re.compile(r"\A(\s*+(#|Creator\b|Version\b).*+\n)*+\s*+graph\s*+\[")


def _from_graph(graph: Any, request: Request) -> Model:
    default = graph.graph.get("edge_default", {})
    for _, _, data in graph.edges(data=True):
        spelled = {name.lower(): value for name, value in {**default, **data}.items()}
        for name in ("value", "bias", "weight"):  # GML's own word is value; the last one found stands
            if name in spelled:
                data["weight"] = float(spelled[name]) if isinstance(spelled[name], str) else spelled[name]
        data.pop("id", None)
    return objects.of_graph(graph, request.kind)


def _parsed(format: str, text: str, request: Request) -> Model:
    networkx = library("networkx", "formats", format)
    try:
        if format == "GML":
            is_labelled = re.search(r"\bnode\s*+\[[^\[\]]{0,1000}?(\[[^\[\]]{0,1000}?)?\blabel\b", text)
            graph = networkx.parse_gml(text, label="label" if is_labelled else "id")
        else:
            graph = networkx.parse_graphml(re.sub(r"\A\s*<\?xml.*?\?>", "", text))
        label = labels_for(map(str, graph.nodes))
        if len(set(label.values())) == len(graph):
            graph = networkx.relabel_nodes(graph, {node: label[str(node)] for node in graph})
        return _from_graph(graph, request)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # networkx lets the errors of its XML parser and tokenizer through
        raise InputError(f"networkx cannot parse it as {format}: {str(error)[:200]}") from None


def read_graphml(text: str, request: Request) -> Model:
    if "<!ENTITY" in text:
        raise InputError("it defines XML entities, which are never expanded")
    return _parsed("GraphML", text, request)


def read_gml(text: str, request: Request) -> Model:
    return _parsed("GML", text, request)


def workbook_as_text(data: bytes, request: Request) -> str:
    """Its first sheet with content, as CSV."""
    openpyxl, text = library("openpyxl", "formats", ".xlsx"), io.StringIO()
    check_archive(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            for sheet in sheets:
                csv.writer(text, delimiter=";", lineterminator="\n").writerows(sheet.values)
                if text.getvalue().strip(';"\n'):
                    break
                text = io.StringIO()
            later = sheets[sheets.index(sheet) + 1 :]
            has_more = any(cell is not None for other in later for row in other.values for cell in row)
    except Exception as error:  # zip, XML and openpyxl each have their own
        raise InputError(f"openpyxl cannot read it as a workbook: {error}") from None
    if len(sheets) > 1:
        note = f"read the sheet {sheet.title!r} alone, of {len(sheets)}"
        request.notes.append(Doubt(f"{note}: save it as a file of its own") if has_more else note)
    return text.getvalue()
