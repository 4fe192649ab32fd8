"""What solvers have added to MPS: the sense, a quadratic objective, SOS1 sets and indicators."""

import re

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array, Terms
from ...core.model import Sense
from ..models.statement import Indicator, Sos1, quadratic_row
from .mps_sections import MpsFile, repeats
from .numerals import check_finite, halved, read_numbers
from .words import SENSE, shown, text_of

_OMMX = re.compile(r"^NAME[ \t]++Converted[ \t]++OMMX\b", re.I | re.M)
_SENSE_COMMENT = re.compile(r"^\*[ \t]*SENSE[ \t]*:[ \t]*(\S*)", re.I | re.M)  # PuLP's


def read_sense(file: MpsFile) -> Sense:
    stated = [(int(file.lines[at]), file.word(at)) for at in file.argument("OBJSENSE OBJSENS")]
    if comment := _SENSE_COMMENT.search(file.head):
        stated.append((file.head.count("\n", 0, comment.start()) + 1, comment[1].encode(errors="replace")))
    for line, word in stated:
        if not SENSE.fullmatch(word):
            raise InputError(f"line {line}: the sense {shown(word)} is neither MAX nor MIN")
    senses = [word[:3].lower() for _, word in stated]
    if len(set(senses)) > 1:
        note = f"took the sense from OBJSENSE, and not from the comment on line {stated[1][0]}"
        file.notes.append(Doubt(f"{note}: remove the one that is wrong"))
    return "max" if senses[:1] == [b"max"] else "min"


def product_lines(file: MpsFile, objective_row: int) -> Array:
    for keyword, header, row, *_ in file.sections("QSECTION QCMATRIX"):
        if not len(row):
            file.fail(header, f"{keyword.decode()} needs the name of a row")
        if file.numbers_of("ROWS", row)[0] != objective_row or keyword == b"QCMATRIX":
            file.fail(header, quadratic_row(text_of(file.word(row[0]))))
    return file.records("QUADOBJ QMATRIX QSECTION", [3], "two columns and a value")[0]


def read_products(file: MpsFile, firsts: Array) -> Terms:
    """Of x'Qx / 2. QMATRIX has both triangles of Q, and the other sections have one, or both alike."""
    tails, heads = file.numbers_of("COLUMNS", firsts), file.numbers_of("COLUMNS", firsts + 1)
    values, keys, mirrored_keys = read_numbers(file, firsts + 2), tails << 32 | heads, heads << 32 | tails
    check_finite(file, firsts + 2, values)
    file.refuse(firsts[repeats(keys)], "this product of {} has a second value")
    order = np.argsort(keys)
    mirrors = order[np.minimum(np.searchsorted(keys[order], mirrored_keys), len(keys) - 1)]
    is_mirrored = keys[mirrors] == mirrored_keys
    is_uneven = np.where(is_mirrored, values[mirrors] != values, bool(file.sections("QMATRIX")))
    file.refuse(firsts[is_uneven], "the quadratic objective is not symmetric in this product of {}")
    if _OMMX.search(file.head) and values[tails == heads].any():
        found = "took each square as half its entry, as MPS defines it, but OMMX 2.9 means the whole entry"
        remedy = "if it wrote this, double those entries, and then change the NAME line"
        file.notes.append(Doubt(f"{found}: {remedy}"))
    values[tails == heads] = halved(values[tails == heads])
    return Terms(tails, heads, values).select(~is_mirrored | (tails <= heads))


def read_sets(file: MpsFile) -> list[Sos1]:
    """A set begins `S1 [SOS] name [priority]`, and a member is `[name] column weight`."""
    sets, (firsts, counts) = list[Sos1](), file.records("SOS", [2, 3, 4], "a set or a member")
    weights, owners = [], []
    for first, count in zip(firsts.tolist(), counts.tolist()):
        word, second, *_ = file.words(slice(first, first + count))
        is_a_type = re.fullmatch(rb"[Ss]\d", word) and word not in file.declared["COLUMNS"]
        is_member = sets and (not is_a_type if count == 2 else count == 3 and text_of(word) == sets[-1].name)
        if is_member:
            weights.append(first + count - 1)
            owners.append(sets[-1])
        elif word.upper() == b"S1":
            sets.append(Sos1(text_of(file.word(first + 1 + (count > 2 and second.upper() == b"SOS"))), []))
        else:
            file.fail(first, f"only sets of the type S1 are solved, and not {shown(word)}")
    places = np.array(weights, np.intp)
    read_numbers(file, places)
    for owner, member in zip(owners, file.numbers_of("COLUMNS", places - 1).tolist()):
        owner.members.append(member)
    return sets


def read_indicators(file: MpsFile, is_free: Array) -> list[Indicator]:
    """Their rows are numbered without the free ones."""
    firsts, _ = file.records("INDICATORS", [4], "IF, a row, a column and a value")
    file.refuse(firsts[file.in_capitals(firsts) != b"IF"], "only IF is solved, and not {}")
    rows, columns = file.numbers_of("ROWS", firsts + 1), file.numbers_of("COLUMNS", firsts + 2)
    values = read_numbers(file, firsts + 3)
    file.refuse(firsts[is_free[rows]] + 1, "the free row {} can have no indicator")
    file.refuse(firsts[repeats(rows)] + 1, "the row {} has a second indicator")
    file.refuse(firsts[~np.isin(values, (0, 1))] + 3, "an indicator's value is 0 or 1, and not {}")
    numbers = (np.cumsum(~is_free) - 1)[rows]
    return list(map(Indicator, numbers.tolist(), columns.tolist(), values.astype(int).tolist()))
