"""The commands that look at a problem without searching it."""

import json
import math
import sys
from typing import Annotated

from typer import Argument, Exit, Option

from .._errors import InputError
from . import display
from . import options as shared

JSON_FORMAT_VERSION = 1


def list_instances() -> None:
    """List the named instances and their best known values."""
    from ..instances.catalogue import entries

    rows = [(e.name, e.suite, e.variables, e.terms, e.best_known) for e in entries().values()]
    display.show_table(("name", "suite", "variables", "edges", "best known"), rows)


def export(name: Annotated[str, Argument(help="A name from 'gpu-ddts list'.")]) -> None:
    """Print a named instance: a Gset graph byte for byte as published."""
    from ..instances import named
    from ..instances.catalogue import entries

    if name.lower() not in entries():
        raise InputError(f"{name}: no such named instance (see 'gpu-ddts list')")
    sys.stdout.buffer.writelines(named.text(entries()[name.lower()]))


def evaluate(
    instance: shared.Instance,
    solution: Annotated[str, Argument(help="A result, another solver's solution, or 0s and 1s.")],
    *,
    reading: shared.Reading,
) -> None:
    """Print the objective of a solution."""
    from ..formats.solutions.reading import read_solution

    _, problem = reading.read(instance)
    display.show_notes(problem.notes)
    notes: list[str] = []
    bits = problem.bits(read_solution(solution, problem, notes))
    display.show_notes(notes)
    print(problem.objective(bits))
    if violations := problem.violations(bits):
        display.tell(f"the solution is not feasible; constraints: {display.broken(violations)}")
        raise Exit(display.INFEASIBLE)


def info(
    instance: shared.Instance,
    as_json: shared.Json = False,
    *,
    reading: shared.Reading,
) -> None:
    """Show how a file was understood, and what presolve leaves of it."""
    from ..core.compilation import Compilation
    from ..core.control import Control
    from ..core.options import Options
    from ..presolve.constraints.narrowing import narrowed
    from ..presolve.exact.solver import Budget
    from ..presolve.formulations.choice import formulate
    from ..presolve.formulations.presolved import Presolved
    from ..presolve.formulations.rounding import erases_detail, only_snaps, rounding_step
    from ..run.exact_solvers import brief_findings

    display.show_log(quiet=False)
    format, problem = reading.read(instance)
    control = Control(math.inf)
    with Compilation(control).on_this_thread():
        presolved = Presolved(narrowed(problem), Options(without=frozenset({"proofs"})))
        findings = brief_findings(presolved, Budget(control))
        is_solved = any(finding.best is not None for finding in findings)
        formulation = None if is_solved else formulate(presolved)
        step = rounding_step(presolved, formulation)
        is_noise = step and only_snaps(step, presolved) and not erases_detail(step, presolved, formulation)
    recovered = formulation.recovered if formulation else None
    degrees, weights = problem.census()
    edges: int | None
    vertices, edges = (problem.size, None) if formulation else (0, 0)
    if formulation and problem.degree <= 2:
        vertices, edges = presolved.reduction.remainder.size, len(presolved.reduction.remainder.weights)
    facts = {
        "instance": problem.name,
        "format": format,
        "kind": problem.kind,
        "sense": problem.sense,
        "variables": problem.variables,
        "first_labels": list(problem.labels[:5]),
        "pair_terms": int((degrees == 2).sum()),
        "linear_terms": int((degrees == 1).sum()),
        "higher_terms": int((degrees > 2).sum()) or None,
        "degree": problem.degree if problem.degree > 2 else None,
        "weight_range": weights[[weights.argmin(), weights.argmax()]].tolist() if len(weights) else [],
        "weights_rounded": step is not None,
        "rounding_step": float(step) if step and not is_noise else None,
        "integer_bits": None if problem.integers is None else presolved.model.size,
        "constraints": 0 if problem.rows is None else len(problem.rows.names),
        "constraint_terms": None if problem.rows is None else len(problem.rows.entries.tails),
        "lowered_conflicts": len(presolved.conflicts.weaker) if presolved.conflicts else None,
        "recovered_constraints": recovered and recovered.census(),
        "offset": problem.offset,
        "best_known": problem.best_known,
        "presolved_vertices": vertices,
        "presolved_edges": edges,
    }
    if as_json:
        remarks = {"notes": problem.notes, "warnings": problem.doubts}
        print(json.dumps({"format_version": JSON_FORMAT_VERSION, **facts, **remarks}))
    else:
        kinds = recovered.census().items() if recovered else ()
        facts["recovered_constraints"] = ", ".join(f"{count} {kind}" for kind, count in kinds) or None
        known = [(name.replace("_", " "), value) for name, value in facts.items() if value is not None]
        display.show_facts([*known, *((display.weight_of(note), note) for note in problem.notes)])


def bound(
    instance: shared.Instance,
    presolve: Annotated[
        bool, Option("--presolve", help="Relax what presolve leaves, which is tighter.")
    ] = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For iterating; the proof follows.")] = 60.0,
    iterations: Annotated[int | None, Option(metavar="N", help="Stop iterating after N sweeps.")] = None,
    no_highs: Annotated[
        bool, Option("--no-highs", help="Leave out the linear relaxation of the rows.")
    ] = False,
    as_json: shared.Json = False,
    *,
    reading: shared.Reading,
) -> None:
    """Prove a bound on the objective."""
    from .. import _bound
    from .._problem import problem_of

    display.show_log(quiet=False)
    _, problem = reading.read(instance)
    display.show_notes(problem.notes)
    found = _bound.bound(
        problem_of(problem),
        presolve=presolve,
        time_limit=time_limit,
        iterations=iterations,
        highs=not no_highs,
    )
    if as_json:
        about = {"format_version": JSON_FORMAT_VERSION, "instance": problem.name, "sense": problem.sense}
        outcome = {"bound": found.value, "converged": found.converged, "elapsed": found.elapsed}
        print(json.dumps({**about, **outcome}))
        return
    state = "converged" if found.converged else "not converged, so it is loose"
    side = "upper bound" if problem.sense == "max" else "lower bound"
    proof = f"after {found.elapsed:.2f} s, {state}"
    display.show_facts([("instance", problem.name), (side, found.value), ("proven", proof)])
