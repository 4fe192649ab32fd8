"""Where the edges of a list begin, and which row above them names the columns."""

from collections import Counter

from ..._errors import Doubt, InputError
from ..common.columns import names_a_column, names_the_ends
from ..common.doubts import shown
from ..common.request import Request
from ..text.lines import is_number
from ..text.names import is_numbered_header
from ..text.table import SAMPLE, TITLES, Table

_SAY_WHICH = "say which with --header or --no-header"
_FEW = 5  # edges; in a list this short, names that occur once are no sign of a header


def _is_edge(table: Table, row: int, request: Request) -> bool:
    """Say whether a row at the top is the first edge, judged by the rows after it."""
    words, last = table.fields(row), table.fields(len(table) - 1)
    if row + 1 < len(table) and is_numbered_header(words[not words[0] :]) and len(words) - (not words[0]) > 1:
        if not words[0] or (len(words) < len(last) and table.is_indented(row)):
            return False
        if table.separator == "," and request.header is None:
            _doubt_first_edge(table, row, request)
    if table.is_numeric(row):
        return True
    has_no_numbers = not any(map(is_number, words))
    could_be_names = len(words) > 2 and has_no_numbers
    if could_be_names and (names_the_ends(words) or (names_a_column(words) and len(table) > 1)):
        return False
    if len(words) != len(last) or any(is_number(b) and not is_number(a) for a, b in zip(words[2:], last[2:])):
        return is_number(words[0])  # then it is a faulty edge, and is reported as one
    if len(words) > 2 or (request.header is False and not names_the_ends(words)):
        return True
    later = Counter(word for other in range(row + 1, len(table)) for word in table.fields(other))
    if any(word in later and not is_number(word) for word in words):
        return True
    if request.header is False:
        found = f"read {shown(table.lines[row])} as an edge, though no other has those vertices"
        request.notes.append(Doubt(f"{found}: if it is a header, leave out --no-header"))
        return True
    numbered = bool(later) and all(map(is_number, later))
    if names_the_ends(words) or (numbered and has_no_numbers):
        return False
    is_over_numbers = has_no_numbers and names_a_column(words) and any(map(is_number, last))
    if numbered or is_over_numbers or (len(table) > _FEW and later.total() > 1.5 * len(later)):
        table.fail(row, f"this may be a header or the first edge: {_SAY_WHICH}")
    if has_no_numbers and later.total() > len(later):
        found = f"read line {table.line_numbers[row]} as an edge, though no other has its vertices"
        request.notes.append(Doubt(f"{found}, so it may be a header: {_SAY_WHICH}"))
    return True


def _doubt_first_edge(table: Table, row: int, request: Request) -> None:
    """`0,1,2` is an edge, and is also how pandas numbers three columns."""
    words = table.fields(row)
    later = [table.fields(other) for other in range(row + 1, min(len(table), SAMPLE))]
    if any(edge[:2] == ["0", "1"] or not is_number(edge[0]) for edge in later) or len(words) == 3:
        table.fail(row, f"this may be pandas' column numbers or an edge: {_SAY_WHICH}")
    line = table.line_numbers[row]
    request.notes.append(Doubt(f"read line {line} as an edge, but it may number the columns: {_SAY_WHICH}"))


def _is_surely_a_header(table: Table, row: int, request: Request) -> bool:
    """The user's word settles that, unless the line is one of numbers like all the others."""
    words = table.fields(row)
    is_as_wide = len(words) == len(table.fields(-1))
    has_a_name = not is_number(words[-1] if words[2:] else words[0])
    is_vouched_for = bool(request.header) and row == 0 and is_as_wide and has_a_name
    return is_vouched_for or names_the_ends(words) or is_numbered_header(words[not words[0] :])


def first_edge(table: Table, request: Request) -> tuple[int, list[str] | None]:
    """Return its row, and the header if there is one."""
    row, header = 0, None
    while row < min(len(table), TITLES):
        if not (request.header and row == 0) and _is_edge(table, row, request):
            break
        table.skip(row, request, _is_surely_a_header(table, row, request))
        header, row = table.fields(row), row + 1
        if names_the_ends(header):
            break
    if row == len(table):
        raise InputError("it has no edges")
    width = max(len(table.fields(other)) for other in range(row, min(len(table), row + SAMPLE)))
    if header is None or not (names_the_ends(header) or width - 1 <= len(header) <= width):
        header = table.header_in_a_comment(row)
        return row, header if len(header) == width and names_the_ends(header) else None
    if len(header) == width - 1 and (table.is_indented(row - 1) or '"' in table.lines[row - 1]):
        return row, ["", *header]  # pandas leaves the index's cell blank, and R leaves it out
    ends_in_blanks = table.separator and table.lines[row - 1].endswith(table.separator)
    if len(header) < width and names_the_ends(header) and ends_in_blanks:
        return row, header + [""] * (width - len(header))
    if len(header) < width and names_the_ends(header):
        table.fail(row - 1, f"the header names {len(header)} of {width} columns: give each a name")
    return row, header if len(header) >= width else None
