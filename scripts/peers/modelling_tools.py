"""A small model, stated in each modelling tool and written to a file by that tool, with its defaults."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from scripts.generators.small_models import Row, SmallModel, Variable


def _high(variable: Variable, infinity: Any = math.inf) -> Any:
    return float(variable.high) if variable.is_bounded else infinity


def _kind(variable: Variable, binary: Any, integer: Any, continuous: Any) -> Any:
    return binary if variable[1:] == (0, 1, True, True) else integer if variable.is_integer else continuous


def _objective(model: SmallModel, x: Sequence[Any]) -> Any:
    return sum(math.prod((x[at] for at in own), start=float(weight)) for own, weight in model.terms.items())


def _activity(row: Row, x: Sequence[Any]) -> Any:
    return sum(float(weight) * x[at] for at, weight in row.weights.items())


def _ends(row: Row, infinity: float = math.inf) -> tuple[float, float]:
    return -infinity if row.lower is None else float(row.lower), infinity if row.upper is None else float(
        row.upper
    )


def _comparisons(row: Row, x: Sequence[Any]) -> list[Any]:
    lower, upper = _ends(row)
    if lower == upper:
        return [_activity(row, x) == lower]
    return [_activity(row, x) >= lower for _ in range(lower > -math.inf)] + [
        _activity(row, x) <= upper for _ in range(upper < math.inf)
    ]


def _pulp(model: SmallModel, path: Path) -> None:
    import pulp

    problem = pulp.LpProblem("small", pulp.LpMaximize if model.is_maximum else pulp.LpMinimize)
    x = [
        problem.add_variable(
            own.name, float(own.low), _high(own, None), _kind(own, "Binary", "Integer", "Continuous")
        )
        for own in model.variables
    ]
    if model.terms:
        problem += pulp.lpSum([_objective(model, x)])
    for number, row in enumerate(model.rows):
        for side, comparison in enumerate(_comparisons(row, x)):
            problem += comparison, row.name and f"{row.name}{number}{side}"
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def _pyomo(model: SmallModel, path: Path) -> None:
    import pyomo.environ as pyomo

    concrete, variables = pyomo.ConcreteModel(), {own.name: own for own in model.variables}
    concrete.x = pyomo.Var(
        list(variables),
        domain=lambda _, name: _kind(variables[name], pyomo.Binary, pyomo.Integers, pyomo.Reals),
        bounds=lambda _, name: (float(variables[name].low), _high(variables[name], None)),
    )
    x = [concrete.x[name] for name in variables]
    concrete.cost = pyomo.Objective(
        expr=_objective(model, x), sense=pyomo.maximize if model.is_maximum else pyomo.minimize
    )
    concrete.rows = pyomo.ConstraintList()
    for row in model.rows:
        concrete.rows.add((_ends(row)[0], _activity(row, x), _ends(row)[1]))
    for number, members in enumerate(model.sets):
        names = [model.variables[at].name for at in members]
        concrete.add_component(f"set{number}", pyomo.SOSConstraint(var=concrete.x, index=names, sos=1))
    concrete.write(str(path), io_options={"symbolic_solver_labels": len(x) % 2 == 0})


def _highs(model: SmallModel, path: Path) -> None:
    import highspy
    import numpy as np
    from scipy import sparse

    from .highs import silent

    highs = silent()
    size = len(model.variables)
    for at, own in enumerate(model.variables):
        kind = highspy.HighsVarType.kInteger if own.is_integer else highspy.HighsVarType.kContinuous
        highs.addVariable(float(own.low), _high(own), float(model.terms.get((at,), 0)), kind, own.name)
    for number, row in enumerate(model.rows):
        highs.addRow(*_ends(row), len(row.weights), list(row.weights), list(map(float, row.weights.values())))
        highs.passRowName(number, row.name or f"r{number}")
    triangle = np.zeros((size, size))
    for (tail, head), weight in ((own, weight) for own, weight in model.terms.items() if len(own) == 2):
        triangle[head, tail] = weight * (1 + (tail == head))
    if (hessian := sparse.csc_array(triangle)).nnz:
        highs.passHessian(size, hessian.nnz, 1, hessian.indptr, hessian.indices, hessian.data)
    highs.changeObjectiveOffset(float(model.terms.get((), 0)))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if model.is_maximum else highspy.ObjSense.kMinimize)
    highs.writeModel(str(path))


def _dimod(model: SmallModel, path: Path) -> None:
    """It only minimises, and refuses some names."""
    import dimod

    cqm, x = dimod.ConstrainedQuadraticModel(), []
    for own in model.variables:
        name, ends = (
            "_" + own.name.replace("[", "(").replace("]", ")"),
            {"lower_bound": float(own.low), "upper_bound": _high(own, None)},
        )
        kind = _kind(own, None, dimod.Integer, dimod.Real)
        x.append(kind(name, **ends) if kind else dimod.Binary(name))
    cqm.set_objective(dimod.QM() + _objective(model, x))
    for comparison in (comparison for row in model.rows for comparison in _comparisons(row, x)):
        cqm.add_constraint(comparison, label=f"c{len(cqm.constraints)}")
    path.write_text(dimod.lp.dumps(cqm))


def _or_tools(model: SmallModel, path: Path) -> None:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SAT")
    x = [solver.Var(float(own.low), _high(own), own.is_integer, own.name) for own in model.variables]
    for row in model.rows:
        constraint = solver.RowConstraint(*_ends(row), row.name or "")
        for at, weight in row.weights.items():
            constraint.SetCoefficient(x[at], float(weight))
    (solver.Maximize if model.is_maximum else solver.Minimize)(_objective(model, x))
    is_lp, is_fixed = path.suffix == ".lp", len(x) % 2 == 0
    path.write_text(
        solver.ExportModelAsLpFormat(False) if is_lp else solver.ExportModelAsMpsFormat(is_fixed, False)
    )


def _gurobi(model: SmallModel, path: Path) -> None:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as own:
        x = [
            own.addVar(float(v.low), _high(v), vtype=_kind(v, "B", "I", "C"), name=v.name)
            for v in model.variables
        ]
        own.setObjective(_objective(model, x), -1 if model.is_maximum else 1)
        for row in model.rows:
            if len(comparisons := _comparisons(row, x)) == 2 and path.suffix == ".opb":
                own.addConstrs(side for side in comparisons)
            elif len(comparisons) == 2:
                own.addRange(_activity(row, x), *_ends(row))  # two of one name would share their slack
            elif row.condition:
                own.addConstr((x[row.condition[0]] == row.condition[1]) >> comparisons[0], row.name or "")
            else:
                own.addConstr(comparisons[0], row.name or "").Lazy = int(row.is_lazy)
        for members in model.sets:
            own.addSOS(1, [x[at] for at in members])
        own.write(str(path))


def _docplex(model: SmallModel, path: Path) -> None:
    from docplex.mp.model import Model

    own = Model("small")
    kinds = own.binary_vartype, own.integer_vartype, own.continuous_vartype
    x = [own.var(_kind(v, *kinds), float(v.low), _high(v, None), v.name) for v in model.variables]
    own.set_objective("max" if model.is_maximum else "min", _objective(model, x))
    for row in model.rows:
        if len(comparisons := _comparisons(row, x)) == 2:
            own.add_range(_ends(row)[0], _activity(row, x), _ends(row)[1])
        elif row.condition:
            own.add_indicator(x[row.condition[0]], comparisons[0], row.condition[1])
        else:
            (own.add_lazy_constraint if row.is_lazy else own.add_constraint)(comparisons[0], row.name)
    for members in model.sets:
        own.add_sos1([x[at] for at in members])
    own.export_as_lp(str(path))


def _scip(model: SmallModel, path: Path) -> None:
    import pyscipopt

    own = pyscipopt.Model()
    own.hideOutput()
    x = [own.addVar(v.name, _kind(v, "B", "I", "C"), float(v.low), _high(v, None)) for v in model.variables]
    own.setObjective(pyscipopt.Expr() + _objective(model, x), "maximize" if model.is_maximum else "minimize")
    for row in model.rows:
        if row.condition:
            for side, end in zip((-1, 1), _ends(row)):
                if abs(end) < math.inf:
                    own.addConsIndicator(
                        side * _activity(row, x) <= side * end, x[row.condition[0]], bool(row.condition[1])
                    )
        else:
            own.addCons(pyscipopt.ExprCons(_activity(row, x), *_ends(row, own.infinity())))
    for members in model.sets:
        own.addConsSOS1([x[at] for at in members])
    own.writeProblem(str(path), verbose=False)


class Writer(NamedTuple):
    write: Callable[[SmallModel, Path], None]
    formats: dict[str, str]  # and the features that the tool keeps in each


WRITERS = {
    "pulp": Writer(_pulp, {"lp": "thirds", "mps": "thirds"}),
    "pyomo": Writer(_pyomo, dict.fromkeys(("lp", "mps"), "quadratic constant sets thirds")),
    "highs": Writer(_highs, dict.fromkeys(("lp", "mps"), "quadratic constant thirds")),
    "dimod": Writer(_dimod, {"lp": "minimum constant thirds quadratic"}),
    "or-tools": Writer(_or_tools, dict.fromkeys(("lp", "mps"), "constant")),
    "gurobi": Writer(
        _gurobi,
        {
            **dict.fromkeys(("lp", "mps"), "quadratic constant sets indicators lazy thirds"),
            "opb": "binary minimum constant",
        },
    ),
    "docplex": Writer(_docplex, {"lp": "quadratic constant sets indicators lazy thirds"}),
    "scip": Writer(
        _scip,
        {
            **dict.fromkeys(("lp", "mps"), "constant sets indicators thirds"),
            "opb": "binary quarters constant",
        },
    ),
}
