"""The ways in. Each makes a run with the keywords of `solve`, and returns the (objective, assignment)
pairs that its user gets."""

import json
import shutil
import sys
from itertools import pairwise
from unittest.mock import patch

import dimod
import pytest

from gpu_ddts import solve, solve_many
from gpu_ddts._problem import model_of
from gpu_ddts.cli import _dispatch
from gpu_ddts.core.integers import domains
from gpu_ddts.core.log import log
from gpu_ddts.core.partitions import PartsModel
from gpu_ddts.dimod import DDTSSampler
from .features import z_strings_text


def _listed(result):
    return [(objective, dict(zip(result.labels, values.tolist()))) for objective, values in result.top]


def by_solve(problem, options, folder):
    return _listed(solve(problem, **options))


def by_solve_many(problem, options, folder):
    return [pair for result in solve_many([problem, problem], **options) for pair in _listed(result)]


def _table(model):
    offsets, literals, weights, _ = model.products
    terms = (tuple((literals[first:end] >> 1).tolist()) for first, end in pairwise(offsets))
    return {tuple(model.labels[at] for at in term): weight for term, weight in zip(terms, weights.tolist())}


def _rows(model):
    """Each as its pairs of a variable and a coefficient, and its upper bound."""
    for number, upper in enumerate(model.rows.upper.tolist()):
        _, variables, weights = model.rows.entries.select(model.rows.entries.tails == number)
        yield list(zip(variables.tolist(), weights.tolist())), upper


def _constrained(model):
    """Of a linear objective."""
    cqm = dimod.CQM()
    highs = domains(model.integers)[1] if model.integers else [1] * model.variables
    for variable, high in enumerate(highs):
        cqm.add_variable("INTEGER" if model.integers else "BINARY", variable, upper_bound=high)
    variables, _, weights = model.integers.objective if model.integers else model.terms
    cqm.set_objective(zip(variables.tolist(), (-model.sign * weights).tolist()))
    for number, (pairs, upper) in enumerate(_rows(model)):
        cqm.add_constraint_from_iterable(pairs, "<=", upper, label=f"c{number}")
    return cqm


def as_dimod(model):
    """dimod minimises, so its energy is minus the objective of a problem that is maximised."""
    vartype = "BINARY" if model.kind == "qubo" else "SPIN"
    if model.degree > 2:
        return dimod.BinaryPolynomial(_table(model), vartype)
    if model.rows is not None:
        return _constrained(model)
    bqm = dimod.BQM(dict.fromkeys(model.labels, 0), {}, 0, vartype)
    for tail, head, weight in zip(*(column.tolist() for column in model.terms)):
        if tail == head:
            bqm.add_linear(tail, weight)
        elif model.kind == "maxcut":
            bqm.add_quadratic(tail, head, weight / 2)
            bqm.offset -= weight / 2
        else:
            bqm.add_quadratic(tail, head, weight)
    return bqm


def by_dimod(problem, options, folder):
    model, sampler = model_of(problem), DDTSSampler()
    stated, shared = as_dimod(model), {name: options[name] for name in ("seed", "threads", "device")}
    target = options.get("target") and -model.sign * options["target"]
    lowest = -1 if problem.kind == "maxcut" else None  # the spin that stands for the side 0
    initial = options.get("initial")
    if model.rows is not None:
        limits = {name: options[name] for name in ("time_limit", "rounds", "top") if name in options}
        samples = sampler.sample_cqm(stated, target=target, **limits, **shared)
    else:
        samples = sampler.sample(
            stated,
            None if initial is None else {label: value or lowest or 0 for label, value in initial.items()},
            num_reads=2,
            timeout=None if "rounds" in options else 1000 * options["time_limit"],
            num_restarts=options["rounds"] - 1 if "rounds" in options else None,
            energy_threshold=target,
            **shared,
        )
    return [
        (
            pytest.approx(-model.sign * energy),
            {at: 0 if value == lowest else value for at, value in sample.items()},
        )
        for sample, energy in samples.data(["sample", "energy"])
    ]


def _as_opb(model):
    """Numbers of four digits keep their order when they are sorted as text."""

    def product(term):
        return " ".join(f"x{variable + 1000}" for variable in term)

    objective = " ".join(f"{weight:+} {product(term)}" for term, weight in _table(model).items())
    rows = [
        " ".join(f"{-weight:+.0f} x{variable + 1000}" for variable, weight in pairs) + f" >= {-upper:.0f};"
        for pairs, upper in _rows(model)
    ]
    return "\n".join([f"min: {objective};", *rows])


def _write(model, path):
    """Return the flags that read the file as this model, and the sign that its objective then has."""
    graph = model.graph if isinstance(model, PartsModel) else model
    if graph.kind == "maxcut":
        edges = [f"{tail + 1} {head + 1} {weight}\n" for tail, head, weight in zip(*graph.terms)]
        path.write_text("".join([f"{graph.variables} {len(edges)}\n", *edges]))
        is_balanced = getattr(model, "is_balanced", model.rows is not None)
        return ["--parts", getattr(model, "parts", 2), *["--balanced"] * is_balanced], 1
    if model.doubts:
        path.write_text(z_strings_text(_table(model), model.variables))
        return [], 1
    if model.degree > 2:
        path.write_text(repr(_table(model)) if model.rows is None else _as_opb(model))
        return (["--kind", model.kind] if model.rows is None else ["--format", "opb"]), 1
    with as_dimod(model).to_file() as source, path.open("wb") as file:
        shutil.copyfileobj(source, file)
    return [], -model.sign


def by_command(problem, options, folder):
    """In this process, so that its threads can be counted. The file has the variables in the same order."""
    flags, sign = _write(model_of(problem), folder / "problem")
    options = {**options, "output": folder / "result"}
    if "target" in options:
        options["target"] *= sign
    if "initial" in options:
        (folder / "initial").write_text(" ".join(map(str, options["initial"].values())))
        options["initial"] = folder / "initial"
    for name, value in options.items():
        flags += [] if value is None else [f"--{name.replace('_', '-')}", *[value] * (value is not True)]
    arguments = ["gpu-ddts", "run", folder / "problem", "--quiet", *flags]
    with (
        patch.object(sys, "argv", list(map(str, arguments))),
        patch.multiple(log, handlers=[], level=log.level),
    ):
        status = _dispatch()
    result = json.loads((folder / "result").read_text())
    assert status == (130 if result["stop_reason"] == "interrupted" else 0)
    return [(sign * row["objective"], dict(zip(problem.labels, row["solution"]))) for row in result["top"]]


WAYS = {"solve": by_solve, "solve_many": by_solve_many, "dimod": by_dimod, "command": by_command}
