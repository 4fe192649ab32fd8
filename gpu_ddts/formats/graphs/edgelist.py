"""Edge lists with no counts: SNAP, CSV and TSV, with numbered or named vertices."""

from dataclasses import replace
from functools import cache, partial

from ..._errors import Doubt
from ..._terms import Terms
from ...core.model import Model
from ..common.columns import edge_columns, names_the_ends, spelled_out
from ..common.doubts import number_doubts, sharing_doubts, shown, spelling_doubts
from ..common.labels import Labels, from_triples, is_reordered
from ..common.problem_kind import graph_unless_told, problem_of, with_gaps
from ..common.request import Request
from ..text.names import labels_for
from ..text.table import SAMPLE, Table, as_terms
from .headers import first_edge
from .vertex_names import NAME_THE_ENDS, VertexNames

_AS_TERMS = "if each line is a term's indices and then its weight, add --format terms"

Cells = list[list[str]]  # for each edge, its two ends and perhaps its weight


def _columns(table: Table, rows: range, header: list[str] | None, request: Request) -> list[int]:
    holds = cache(partial(table.holds, rows))
    if header is not None:
        return edge_columns(spelled_out(header), holds, request.notes)
    first = table.fields(rows[0])
    filled = [at for at, word in enumerate(first) if word or len(first) > SAMPLE or holds(at) != "nothing"]
    numbering = (table.fields(row)[0] == str(at) for at, row in enumerate(rows[:SAMPLE]))
    if len(filled) == 4 and all(numbering):
        note = "ignored the first column, which numbers the rows"
        request.notes.append(Doubt(f"{note}: add a header that names the columns, or {_AS_TERMS}"))
        filled = filled[1:]
    if len(filled) not in (2, 3):
        remedy = f": {_AS_TERMS}, and if it is an edge, leave only those three columns" * (len(filled) > 3)
        found = f"found {len(filled)} fields{remedy}"
        table.fail(rows[0], f"expected two vertices and perhaps a weight, but {found}")
    return filled


def _cells(table: Table, rows: range, columns: list[int], width: int) -> Cells:
    cells = []
    for row in rows:
        words = table.fields(row)
        if not max(columns) < len(words) <= width or not all(words[at] for at in columns):
            table.fail(row, f"expected {width} fields that are not empty")
        cells.append([words[at] for at in columns])
    return cells


def _named(
    table: Table, rows: range, cells: Cells, has_ends: bool, request: Request
) -> tuple[Labels, Terms, bool]:
    """Also return whether sorting the labels changed their order."""
    weights = table.weights(rows, [(*cell, "1")[2] for cell in cells]).tolist()
    names = VertexNames(table, rows, cells, request)
    names.check(has_ends)
    label = labels_for(names.distinct)
    triples = [(label[cell[0]], label[cell[1]], weight) for cell, weight in zip(cells, weights)]
    labels, terms = from_triples(triples)
    request.notes += spelling_doubts(labels) + number_doubts(() if has_ends else labels)
    return labels, terms, is_reordered((end for triple in triples for end in triple[:2]), labels)


def doubt_a_count_line(table: Table, rows: range, terms: Terms, request: Request) -> None:
    """MatrixMarket's `n n m`, and the `n m offset` of others, look like one more edge."""
    tails, heads, weights = terms
    count = len(rows) - 1
    if count < 3 or tails[0] < max(tails[1:].max(), heads[1:].max()):
        return
    if (heads[0] == count > 3) or (tails[0] == heads[0] and weights[0] == count):
        found = f"read line {table.line_numbers[rows[0]]} as an edge, but it may count the vertices and edges"
        request.notes.append(Doubt(f"{found}: remove it if it does, and otherwise move it down"))


def _doubt_a_short_text(table: Table, rows: range, titles: int, model: Model, request: Request) -> None:
    """Any two words are an edge, so a text of little else than titles has not shown that it is a graph."""
    if len(rows) <= max(titles, 1) and not all(isinstance(label, int) for label in model.labels):
        found = f"it has few edges, from {shown(table.lines[rows[0]])} on, so it may be other text"
        request.notes.append(Doubt(f"{found}: {NAME_THE_ENDS}"))


def read_edgelist(table: Table, request: Request) -> Model:
    first, header = first_edge(table, request)
    rows = range(first, len(table))
    columns = _columns(table, rows, header, request)
    width = len(header or table.fields(first))
    has_ends = header is not None and names_the_ends(header)
    quick = table.quickly(rows, width)
    labels: Labels
    if quick is not None and (terms := as_terms(quick[:, columns])) is not None:
        if header is None and len(columns) == 3:
            doubt_a_count_line(table, rows, terms, request)
        labels, terms = with_gaps(terms)
        reordered = False
    else:
        if quick is not None and len(columns) == width and quick[:, :2].min() >= 0:
            table.entries(rows)  # which names the line with a fractional index
        labels, terms, reordered = _named(table, rows, _cells(table, rows, columns, width), has_ends, request)
    model = problem_of(graph_unless_told(terms, request), labels, terms)
    if request.format is None and not has_ends:
        request.notes += sharing_doubts(model, "if they are, add --format edgelist")
        _doubt_a_short_text(table, rows, first - (header is not None), model, request)
    if len(columns) == 3 and not terms.weights.any():
        remedy = "if the lines are clauses, add 'p cnf VARIABLES CLAUSES' above them"
        request.notes.append(Doubt(f"each line ends with 0, which is taken for its weight: {remedy}"))
    return replace(model, is_reordered=reordered)
