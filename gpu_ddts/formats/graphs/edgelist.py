"""Edge lists with no counts: SNAP, CSV and TSV, with numbered or named vertices.

Nearly any text is two or three words a line, so this reader checks that the words can be vertices.
"""

import re
from dataclasses import replace
from functools import cache, partial

from ..._errors import Doubt
from ..._terms import Terms
from ...core.model import Model
from ..common.columns import edge_columns, names_the_ends
from ..common.doubts import is_no_index, number_doubts, sharing_doubts, shown, spelling_doubts
from ..common.labels import Labels, from_triples, is_reordered
from ..common.problem_kind import graph_unless_told, problem_of, with_gaps
from ..common.request import Request
from ..text.lines import is_number
from ..text.names import is_a_formula, is_a_scrap, is_integer, labels_for, stray_name
from ..text.table import SAMPLE, Table, as_terms
from .headers import first_edge

_MOSTLY = 0.75  # of the lines. Fewer may be punctuation in a graph of words
_AS_TERMS = "if each line is a term's indices and then its weight, add --format terms"
_NAME_THE_ENDS = "if they are vertices, add a header that names the columns source and target"

_ENDS_IN_A_NUMBER = re.compile(r"[:=(/][-+]?[\d.]++\)?$")  # as `head:2.5` does

Cells = list[list[str]]  # for each edge, its two ends and perhaps its weight


def _columns(table: Table, rows: range, header: list[str] | None, request: Request) -> list[int]:
    holds = cache(partial(table.holds, rows))
    if header is not None:
        names = [f"column {name}" if name.isdigit() else name for name in header]
        return edge_columns(names, holds, request.notes)
    first = table.fields(rows[0])
    filled = [at for at, word in enumerate(first) if word or len(first) > SAMPLE or holds(at) != "nothing"]
    numbering = (table.fields(row)[0] == str(at) for at, row in enumerate(rows[:SAMPLE]))
    if len(filled) == 4 and all(numbering):
        note = "ignored the first column, which numbers the rows"
        request.notes.append(Doubt(f"{note}: add a header that names the columns, or {_AS_TERMS}"))
        filled = filled[1:]
    if len(filled) not in (2, 3):
        remedy = f": {_AS_TERMS}, and if it is an edge, leave only those three columns" * (len(filled) > 3)
        table.fail(
            rows[0], f"expected two vertices and perhaps a weight, but found {len(filled)} fields{remedy}"
        )
    return filled


def _cells(table: Table, rows: range, columns: list[int], width: int) -> Cells:
    cells = []
    for row in rows:
        words = table.fields(row)
        if not max(columns) < len(words) <= width or not all(words[at] for at in columns):
            table.fail(row, f"expected {width} fields that are not empty")
        cells.append([words[at] for at in columns])
    return cells


def _check_names(table: Table, rows: range, cells: Cells, names: set[str], request: Request) -> None:
    """Refuse a text whose lines are mostly scraps of code. A few odd names may be true ones."""
    scraps = set(filter(is_a_scrap, names))
    odd = scraps | set(filter(is_a_formula, names))
    if not odd:
        return
    row, name = next(
        (row, name) for row, cell in zip(rows, cells) for name in cell[:2] if name in (scraps or odd)
    )
    found = f"{shown(name)} looks more like a piece of code than like a vertex"
    if request.format is None and sum(not scraps.isdisjoint(cell[:2]) for cell in cells) > _MOSTLY * len(
        cells
    ):
        table.fail(row, f"{found}, and so do most lines: write two vertices and perhaps a weight on each")
    request.notes.append(Doubt(f"line {table.line_numbers[row]}: {found}: {_NAME_THE_ENDS}"))


def _check_for_weights(
    table: Table, rows: range, cells: Cells, is_vouched_for: bool, request: Request
) -> None:
    """Names on one side and numbers on the other are more often terms and their weights than edges."""
    tests = is_number, _ENDS_IN_A_NUMBER.search
    for side in (0, 1):
        if any(all(has(cell[side]) and not has(cell[1 - side]) for cell in cells) for has in tests):
            found = f"{shown(cells[0][side])} may be or hold a weight, and is taken for a vertex"
            if not is_vouched_for and any(is_no_index(cell[side]) for cell in cells):
                table.fail(rows[0], f"{found}: write each term as its variables and then its weight")
            remedy = "write each edge as two vertices and then a weight, if only 1"
            request.notes.append(Doubt(f"line {table.line_numbers[rows[0]]}: {found}: {remedy}"))


def _note_stray_names(table: Table, rows: range, cells: Cells, names: set[str], request: Request) -> None:
    """A name unlike all others is more often a second header, or a total, than a vertex."""

    def line_of(chosen: set[str]) -> int:
        return next(
            table.line_numbers[row] for row, cell in zip(rows, cells) if chosen.intersection(cell[:2])
        )

    words = {name for name in names if not is_integer(name)}
    if words and any(map(is_number, names)):
        request.notes.append(f"vertices are read as names, because of line {line_of(words)}")
    totals = [name for name in cells[-1][:2] if name.casefold() in ("total", "totals", "sum")]
    stray = stray_name(names) or next(iter(totals), None)
    if stray is not None and sum(stray in cell[:2] for cell in cells) == 1:
        found = (
            f"line {line_of({stray})}: {shown(stray)} is taken for a vertex, though it is unlike the others"
        )
        request.notes.append(Doubt(f"{found}: remove that line, or else rename the vertex"))


def _named(
    table: Table, rows: range, cells: Cells, has_ends: bool, request: Request
) -> tuple[Labels, Terms, bool]:
    """Also return whether sorting the labels changed their order."""
    weights = table.weights(rows, [(*cell, "1")[2] for cell in cells]).tolist()
    names = {name for cell in cells for name in cell[:2]}
    for row, cell in zip(rows, cells) if names & {"...", "…"} else ():
        if cell[0] == cell[1]:
            table.fail(row, "the '...' shows that the table was shortened for display: save all of it")
    if not has_ends:
        _check_names(table, rows, cells, names, request)
    if len(cells[0]) == 2:
        _check_for_weights(table, rows, cells, has_ends or request.format is not None, request)
    _note_stray_names(table, rows, cells, names, request)
    label = labels_for(names)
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
        request.notes.append(Doubt(f"{found}: {_NAME_THE_ENDS}"))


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
