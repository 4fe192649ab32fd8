"""MPS files, fixed or free, with a quadratic objective, parsed by HiGHS."""

import re
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ...core.model import Model
from ..common.request import Request, library
from .algebraic import Statement, quadratic_row, stated
from .constraints import Row

SECTIONS = re.compile(r"^ROWS\s*\n\s+[NELG]\s", re.M)


def _entries(starts: list[int], indices: list[int], values: list[float]) -> list[tuple[int, int, float]]:
    """Of a matrix that is stored by column: the column, the row and the value."""
    spans = enumerate(pairwise(starts))
    return [(column, indices[at], values[at]) for column, span in spans for at in range(*span)]


def _parsed(highspy: Any, text: str) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.setOptionValue("large_matrix_value", 1e300)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mps").write_text(text, "utf-8")
        if highs.readModel(str(Path(folder, "model.mps"))) == highspy.HighsStatus.kError:
            raise InputError("HiGHS cannot parse it as an MPS file with linear constraints")
    return highs.getModel()


def read_mps(text: str, request: Request) -> Model:
    highspy = library("highspy", "formats", "MPS files")
    if quadratic := re.search(r"^QCMATRIX\s+(\S+)", text, re.M):
        raise quadratic_row(quadratic[1])
    if not re.search(r"^ENDATA", text, re.M):
        raise InputError("the file is truncated: 'ENDATA' is missing")
    model = _parsed(highspy, text)
    linear = model.lp_
    matrix = model.lp_.a_matrix_
    hessian = model.hessian_
    names = list(model.lp_.col_names_)
    if len(names) != linear.num_col_:
        raise InputError("two of its columns have the same name")
    rows: list[list[tuple[Any, float]]] = [[] for _ in range(linear.num_row_)]
    for column, row, value in _entries(matrix.start_, matrix.index_, matrix.value_):
        rows[row].append((names[column], value))
    kinds = dict(zip(names, linear.integrality_))
    row_names = list(linear.row_names_) or [None] * len(rows)
    products = _entries(hessian.start_, hessian.index_, hessian.value_)  # one triangle of H, in x'Hx / 2
    statement = Statement(
        sense="max" if linear.sense_ == highspy.ObjSense.kMaximize else "min",
        bounds=dict(zip(names, zip(linear.col_lower_, linear.col_upper_))),
        continuous={name for name in names if kinds.get(name) != highspy.HighsVarType.kInteger},
        terms=[((), linear.offset_), *(((name,), cost) for name, cost in zip(names, linear.col_cost_))],
        rows=list(map(Row, rows, linear.row_lower_, linear.row_upper_, row_names)),
    )
    statement.terms += [((names[i], names[j]), value / 2 if i == j else value) for i, j, value in products]
    return stated(statement)
