"""dimod's COO text: `i j bias`, with `# vartype=BINARY` or `# vartype=SPIN` above. `i i` is a linear term."""

import re

from ..._errors import InputError
from ...core.model import Model
from ..common.problem_kind import problem_of, with_gaps
from ..common.request import Request
from ..text.table import Table

VARTYPE = re.compile(r"^\W*#.*vartype\s*[=:]\s*(BINARY|SPIN)", re.I | re.M)


def read_coo(table: Table, request: Request) -> Model:
    declared = VARTYPE.search(table.text)
    kind = request.kind or (declared and ("ising" if declared[1].upper() == "SPIN" else "qubo"))
    if not kind:
        raise InputError("it has no '# vartype=' line: say what it is with --kind qubo or --kind ising")
    rows = range(table.skip_titles(request) if len(table) else 0, len(table))
    return problem_of(kind, *with_gaps(table.entries(rows, weighted=True)))
