"""METIS graphs: a line `n m [format [constraints]]`, then a line of neighbours for each vertex."""

import numpy as np

from ..._terms import Terms
from ...core.model import Model
from ..common.problem_kind import ignored_vertex_weights, problem_of
from ..common.request import Request
from ..text.table import Table


def _vertex_rows(table: Table, header: int, size: int) -> dict[int, int]:
    """The vertex of each row. Blank lines are isolated vertices, unless the count is right without them."""
    rows = range(header + 1, len(table))
    if len(rows) >= size:
        return {row: vertex for vertex, row in enumerate(table.body(header, size))}
    lines = table.text.split("\n")
    after = range(table.line_numbers[header] + 1, len(lines) + 1)
    content = set(table.line_numbers)
    vertex_at = {n: v for v, n in enumerate(n for n in after if n in content or not lines[n - 1].strip())}
    if len(vertex_at) < size:
        table.fail(-1, f"the file is truncated: {size} vertices are announced, and {len(rows)} follow")
    for row in rows:
        if vertex_at[table.line_numbers[row]] >= size:
            table.fail(row, f"more lines than the {size} vertices that are announced")
    return {row: vertex_at[table.line_numbers[row]] for row in rows}


def read_metis(table: Table, request: Request) -> Model:
    header = table.skip_titles(request)
    words = table.fields(header)
    defaults = ["0", "1"][max(len(words) - 2, 0) :]
    size, count, code, constraints = table.sizes(header, "n m format constraints", words + defaults)
    table.check_claim(header, size, count)
    if set(str(code)) - {"0", "1"} or code > 111:
        table.fail(header, f"{code} is not a METIS format code")
    skipped, stride = code // 100 + code // 10 % 10 * constraints, 1 + code % 10
    if skipped:
        request.notes.append(ignored_vertex_weights(request))

    rows, pairs, texts = [], [], []
    for row, vertex in _vertex_rows(table, header, size).items():
        words = table.fields(row)[skipped:]
        if len(words) % stride:
            table.fail(row, "a neighbour has no weight")
        for at in range(0, len(words), stride):
            rows.append(row)
            pairs.append((vertex, min(table.whole(row, words[at]), 2**62)))
            texts.append(words[at + 1] if stride == 2 else "1")
    tails, heads = np.array(pairs, np.int64).reshape(-1, 2).T
    labels, terms = table.numbered(rows, Terms(heads, heads, table.weights(rows, texts)), size)
    terms = terms._replace(tails=tails)

    entries = list(zip(*(column.tolist() for column in terms)))
    listed = set(entries)
    for row, (tail, head, weight) in zip(rows, entries):
        if (head, tail, weight) not in listed:
            table.fail(row, f"vertex {labels[head]} does not list this vertex in turn, with the same weight")
    if len(rows) != 2 * count:
        table.fail(header, f"{count} edges are announced, but {len(rows) // 2} are listed")
    return problem_of(request.kind or "maxcut", labels, terms.select(terms.tails <= terms.heads))
