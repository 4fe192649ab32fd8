"""The bounds that rows force on whole numbers, and a greedy solution that follows them."""

from typing import Any, NamedTuple

from ..support.jit import Array, kernel, step

# The columns of `rows`. A row may still RISE or FALL so far. Its members before NEXT have one value left, and
# that was at SAVED_NEXT before the decision ROW_STAMP. Its DEFICIT is with every variable at its low.
RISE, FALL, NEXT, SAVED_NEXT, ROW_STAMP, DEFICIT = range(6)
# Those of `bounds`. They were the saved ones before the decision STAMP. RANGE is the high at first.
LOW, HIGH, SAVED_LOW, SAVED_HIGH, STAMP, RANGE, IS_QUEUED = range(7)
# Those of `counts`: the DECISION under way, how many it has CHANGED, the queue's ends, and the work LEFT.
DECISION, CHANGED, HEAD, TAIL, LEFT = range(5)


class Matrix(NamedTuple):
    offsets: Array
    indices: Array
    coefficients: Array


class Domains(NamedTuple):
    by_row: Matrix  # each row's members, from the largest |coefficient| * range down
    by_column: Matrix
    bounds: Array  # int64 [variable, 7]
    rows: Array  # int64 [row, 6]
    changed: Array  # int64: variables
    queue: Array  # int64: a ring of the variables whose rows are still to be looked at
    counts: Array  # int64


@step
def _set_bounds(domains: Domains, variable: Any, low: int, high: int) -> None:
    own, columns = domains.bounds[variable], domains.by_column
    raised, lowered = low - own[LOW], own[HIGH] - high
    own[LOW], own[HIGH] = low, high
    for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
        row, coefficient = domains.rows[columns.indices[entry]], columns.coefficients[entry]
        row[RISE] -= abs(coefficient) * (raised if coefficient > 0 else lowered)
        row[FALL] -= abs(coefficient) * (lowered if coefficient > 0 else raised)
        row[DEFICIT] -= coefficient * raised


@step
def _narrow(domains: Domains, variable: Any, low: int, high: int) -> None:
    own, counts = domains.bounds[variable], domains.counts
    if own[STAMP] != counts[DECISION]:
        own[STAMP], own[SAVED_LOW], own[SAVED_HIGH] = counts[DECISION], own[LOW], own[HIGH]
        domains.changed[counts[CHANGED]] = variable
        counts[CHANGED] += 1
    if not own[IS_QUEUED]:
        own[IS_QUEUED], domains.queue[counts[TAIL] % len(domains.queue)] = 1, variable
        counts[TAIL] += 1
    _set_bounds(domains, variable, low, high)


@step
def _force(domains: Domains, number: Any) -> bool:
    """Narrow the members that are too wide for a row. Return whether it can still hold."""
    row, members = domains.rows[number], domains.by_row
    if row[ROW_STAMP] != domains.counts[DECISION]:
        row[ROW_STAMP], row[SAVED_NEXT] = domains.counts[DECISION], row[NEXT]
    for entry in range(row[NEXT], members.offsets[number + 1]):
        own, coefficient = domains.bounds[members.indices[entry]], members.coefficients[entry]
        domains.counts[LEFT] -= 1
        if not 0 <= min(row[RISE], row[FALL]) < abs(coefficient) * own[RANGE]:
            break
        if abs(coefficient) * (own[HIGH] - own[LOW]) > min(row[RISE], row[FALL]):
            up, down = (row[RISE], row[FALL]) if coefficient > 0 else (row[FALL], row[RISE])
            high = min(own[HIGH], own[LOW] + up // abs(coefficient))
            low = min(max(own[LOW], own[HIGH] - down // abs(coefficient)), high)
            _narrow(domains, members.indices[entry], low, high)
        row[NEXT] += entry == row[NEXT] and own[LOW] == own[HIGH]
    return min(row[RISE], row[FALL]) >= 0


@step
def _follow(domains: Domains, may_break: bool) -> bool:
    """Empty the queue. Return whether every row that was looked at can still hold."""
    columns, counts, is_possible = domains.by_column, domains.counts, True
    while counts[HEAD] < counts[TAIL]:
        variable = domains.queue[counts[HEAD] % len(domains.queue)]
        counts[HEAD] += 1
        domains.bounds[variable, IS_QUEUED] = 0
        if (is_possible or may_break) and counts[LEFT] > 0:
            for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
                is_possible &= _force(domains, columns.indices[entry])
    return is_possible


@kernel
def propagate(domains: Domains) -> None:
    for row in range(len(domains.rows)):
        _force(domains, row)
    _follow(domains, True)


@step
def _decide(domains: Domains, variable: Any, low: int, high: int, may_break: bool) -> bool:
    """Narrow a variable and propagate. Unless it `may_break` a row, take all that back if it does."""
    columns, counts = domains.by_column, domains.counts
    counts[DECISION], counts[CHANGED] = counts[DECISION] + 1, 0
    _narrow(domains, variable, low, high)
    if _follow(domains, may_break) or may_break:
        return True
    for own in domains.changed[: counts[CHANGED]]:
        _set_bounds(domains, own, domains.bounds[own, SAVED_LOW], domains.bounds[own, SAVED_HIGH])
        for entry in range(columns.offsets[own], columns.offsets[own + 1]):
            row = domains.rows[columns.indices[entry]]
            row[NEXT] = row[SAVED_NEXT] if row[ROW_STAMP] == counts[DECISION] else row[NEXT]
    return False


@step
def _needed(domains: Domains, variable: Any) -> int:
    """The least value that leaves none of its rows short, or else its high."""
    columns, own, rise = domains.by_column, domains.bounds[variable], 0
    for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
        if columns.coefficients[entry] > 0:
            rise = max(rise, -(-domains.rows[columns.indices[entry], DEFICIT] // columns.coefficients[entry]))
    return min(own[LOW] + rise, own[HIGH])


@kernel
def construct(domains: Domains, order: Array, field: Array, couplings: Matrix) -> None:
    """Give each variable in turn its high if that lowers the energy, or else what its rows need. A value that
    breaks a row is ruled out. Where the others do too, the row stays broken."""
    for variable in order:
        own, is_forced = domains.bounds[variable], False
        while own[LOW] < own[HIGH]:
            value = own[HIGH] if field[variable] < 0 else _needed(domains, variable)
            low, high, is_trial = value, value, not is_forced
            while not _decide(domains, variable, low, high, is_forced) and is_trial:
                low, high = (own[LOW], value - 1) if value == own[HIGH] else (value + 1, own[HIGH])
                is_trial = False
            is_forced = not is_trial and own[LOW] <= value <= own[HIGH]
        for edge in range(couplings.offsets[variable], couplings.offsets[variable + 1]):
            field[couplings.indices[edge]] += couplings.coefficients[edge] * own[LOW]


@kernel
def take_disjoint(offsets: Array, members: Array, candidates: Array, number: Array, is_taken: Array) -> None:
    """Take each row in turn that shares no variable with an earlier one, and give its members its number."""
    count = 0
    for row in candidates:
        is_taken[row] = True
        for member in members[offsets[row] : offsets[row + 1]]:
            is_taken[row] &= number[member] < 0
        if is_taken[row]:
            for member in members[offsets[row] : offsets[row + 1]]:
                number[member] = count
            count += 1
