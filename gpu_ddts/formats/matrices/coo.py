"""dimod's COO text: `i j bias`, with `# vartype=BINARY` or `# vartype=SPIN` above. `i i` is a linear term."""

from ..._errors import Doubt, InputError
from ...core.model import Model
from ..common.columns import names_the_ends
from ..common.problem_kind import problem_of, with_gaps
from ..common.request import Request
from ..graphs.edgelist import doubt_a_count_line, read_edgelist
from ..text.declarations import declared_kind
from ..text.names import is_numbered_header
from ..text.table import Table


def read_coo(table: Table, request: Request) -> Model:
    kind = request.kind or declared_kind(table.text, len(table.text))
    if not kind:
        raise InputError("it has no '# vartype=' line: say what it is with --kind qubo or --kind ising")
    if len(table) and names_the_ends(table.fields(0)):  # which may have the columns in any order
        request.kind = kind
        return read_edgelist(table, request)
    rows = range(table.skip_titles(request) if len(table) else 0, len(table))
    terms = table.entries(rows, weighted=True)
    doubt_a_count_line(table, rows, terms, request)
    if len(rows) and table.separator and is_numbered_header(table.fields(rows[0])):
        found = f"read line {table.line_numbers[rows[0]]} as an entry, but it may number the columns"
        request.notes.append(Doubt(f"{found}: remove it if it does, and otherwise move it down"))
    return problem_of(kind, *with_gaps(terms))
