"""The commands that look at a problem without searching it."""

import json
import sys
from typing import Annotated

from typer import Argument, Exit, Option

from .._errors import InputError
from . import display
from . import options as shared

JSON_FORMAT_VERSION = 1
_BOUND_NAMES = {"max": "upper bound", "min": "lower bound"}


def list_instances() -> None:
    """List the named instances and their best known values, some of which are proven optimal."""
    from ..instances.catalogue import entries

    rows = [
        (
            entry.name,
            entry.suite,
            entry.variables,
            entry.terms,
            entry.best_known,
            "yes" if entry.is_proven else "no",
        )
        for entry in entries().values()
    ]
    display.show_table(("name", "suite", "variables", "edges", "best known", "proven"), rows)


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
    from ..run.preview import preview

    display.show_log(quiet=False)
    format, problem = reading.read(instance)
    seen = preview(problem)
    degrees, weights = problem.census()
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
        "weights_rounded": seen.rounding_step is not None,
        "rounding_step": float(seen.rounding_step)
        if seen.rounding_step and not seen.is_rounding_noise
        else None,
        "integer_bits": None if problem.integers is None else seen.bits,
        "constraints": 0 if problem.rows is None else len(problem.rows.names),
        "constraint_terms": None if problem.rows is None else len(problem.rows.entries.tails),
        "lowered_conflicts": seen.lowered_conflicts,
        "recovered_constraints": seen.recovered_rows,
        "offset": problem.offset,
        "best_known": problem.best_known,
        "presolved_vertices": seen.vertices_left,
        "presolved_edges": seen.edges_left,
    }
    if as_json:
        remarks = {"notes": problem.notes, "warnings": problem.doubts}
        print(json.dumps({"format_version": JSON_FORMAT_VERSION, **facts, **remarks}))
    else:
        kinds = (seen.recovered_rows or {}).items()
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
    no_cycles: Annotated[
        bool, Option("--no-cycles", help="Leave out the odd-cycle relaxation, for the semidefinite bound.")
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
        cycles=not no_cycles,
    )
    if as_json:
        about = {"format_version": JSON_FORMAT_VERSION, "instance": problem.name, "sense": problem.sense}
        outcome = {"bound": found.value, "converged": found.converged, "elapsed": found.elapsed}
        print(json.dumps({**about, **outcome}))
        return
    state = "converged" if found.converged else "not converged, so it is loose"
    proof = f"after {found.elapsed:.2f} s, {state}"
    display.show_facts(
        [("instance", problem.name), (_BOUND_NAMES[problem.sense], found.value), ("proven", proof)]
    )


def verify(
    instance: shared.Instance,
    certificate: Annotated[str, Argument(help="A file from 'gpu-ddts run --certificate'.")],
    as_json: shared.Json = False,
    *,
    reading: shared.Reading,
) -> None:
    """Check a certificate, and say what it proves."""
    from .. import _verify
    from .._problem import problem_of

    _, problem = reading.read(instance)
    display.show_notes(problem.notes)
    verdict = _verify.verify(problem_of(problem), certificate)
    if as_json:
        about = {"format_version": JSON_FORMAT_VERSION, "instance": problem.name, "sense": problem.sense}
        outcome = {"optimal": verdict.optimal, "bound": verdict.bound, "objective": verdict.objective}
        print(json.dumps({**about, **outcome, "solution": verdict.solution.tolist()}))
        return
    proven = (
        "the solution is optimal" if verdict.optimal else "the bound, but not that the solution is optimal"
    )
    values = [("objective", verdict.objective), (_BOUND_NAMES[problem.sense], verdict.bound)]
    display.show_facts([("instance", problem.name), *values, ("proven", proven)])
