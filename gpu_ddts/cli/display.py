"""Everything that is shown to a user. Their text passes through `printable` and is never markup."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .._errors import Doubt
from ..core.log import log

if TYPE_CHECKING:
    from .._result import Progress, Result
    from ..core.model import Model
    from ..run.supervise import Callback

INFEASIBLE, INTERRUPTED = 3, 130  # exit statuses
LISTED_VIOLATIONS = 5

_ENDINGS = {
    "time_limit": "time limit",
    "rounds": "all rounds done",
    "target": "target reached",
    "patience": "no better solution within the patience",
    "optimal": "proven optimal",
    "exhausted": "solved exactly, but on rounded weights",
    "infeasible": "proven infeasible",
    "device_error": "device error",
    "scheduler_lost": "scheduler lost",
}


def printable(text: str) -> str:
    """Control characters, escape sequences among them, are spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def csv_text(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


lost_messages: list[str] = []  # those that standard error has not taken, each with the cause


def tell(message: str) -> None:
    """A message that cannot be written must not cost the result."""
    try:
        if sys.stderr is not None:
            print(printable(message), file=sys.stderr, flush=True)
    except OSError as error:
        lost_messages.append(f"cannot write to standard error ({error.strerror}): {message}")


def complain(message: str) -> None:
    tell(f"error: {message}")


def written(path: str | None, write: Callable[[str], None]) -> bool:
    """Write a file, if there is one to write. If that fails, name it and return False."""
    try:
        if path is not None:
            write(path)
    except OSError as error:
        complain(f"cannot write {path}: {error.strerror}")
        return False
    return True


class _LogHandler(logging.Handler):
    """While there is a progress line, a status takes its place."""

    show_status: Callable[[str], None] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if self.show_status and hasattr(record, "is_status"):
            self.show_status(record.getMessage())
        else:
            tell(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


_HANDLER = _LogHandler()


def show_log(quiet: bool) -> None:
    log.handlers[:] = [_HANDLER]
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    logging.getLogger("distributed.client").disabled = True  # it repeats our messages, with tracebacks


def weight_of(note: str) -> str:
    return "warning" if isinstance(note, Doubt) else "note"


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"{weight_of(note)}: {note}")


def show_facts(facts: Iterable[tuple[str, object]]) -> None:
    facts = list(facts)
    width = max(len(name) for name, _ in facts)
    for name, value in facts:
        print(f"{name:<{width}}  {printable(str(value))}")


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(heading, justify="right" if place else "left", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(width=10_000).print(table)


def count(number: float) -> str:
    for size, unit in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size:
            return f"{number / size:.1f} {unit}"
    return f"{number:.0f} "


def _gap(objective: float, other: float, sense: str) -> str:
    short = (other - objective) if sense == "max" else (objective - other)
    return f"gap {short:.10g}" + (f" ({100 * short / abs(other):.3f}%)" if short and other else "")


def _rates(run: "Progress | Result") -> str:
    """Of the kinds of work that it has done."""
    done = {unit: own for unit, own in (("moves", run.moves), ("sweeps", run.sweeps)) if own} or {"moves": 0}
    return ", ".join(f"{count(own / max(run.elapsed, 1e-3))}{unit}/s" for unit, own in done.items())


def _progress_text(problem: "Model", progress: "Progress") -> str:
    parts = [f"best {progress.objective}" if progress.feasible else "nothing feasible yet"]
    if problem.best_known is not None and progress.feasible:
        parts.append(_gap(progress.objective, problem.best_known, problem.sense))
    if progress.bound is not None:
        parts.append(f"bound {progress.bound}")
    return " | ".join([*parts, f"{progress.elapsed:.1f} s", _rates(progress)])


@contextmanager
def progress_line(problem: "Model", wanted: bool) -> Iterator["Callback | None"]:
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    live = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)

    def show(line: str) -> None:
        live.update(Text(line, no_wrap=True), refresh=True)

    with live:
        _HANDLER.show_status = show
        yield lambda progress: show(_progress_text(problem, progress))


def broken(violations: dict[str, int | float]) -> str:
    listed = [f"{name} by {amount:.10g}" for name, amount in list(violations.items())[:LISTED_VIOLATIONS]]
    more = ", ..." * (len(violations) > LISTED_VIOLATIONS)
    return f"{len(violations)} broken: {', '.join(listed)}{more}" if violations else ""


def _device(name: str) -> str:
    from ..backends.gpu.installation import has_nvidia_driver

    return name if name != "cpu" or has_nvidia_driver() else "cpu, as this machine has no NVIDIA driver"


def _record_name(problem: "Model") -> str:
    from ..instances.catalogue import entries

    entry = entries().get(str(problem.name).lower())
    return "proven optimum" if entry and entry.is_proven else "best known"


def show_summary(problem: "Model", result: "Result") -> None:
    from ..core.partitions import PartsModel

    kind = {"maxcut": "Max-Cut", "qubo": "QUBO", "ising": "Ising"}[problem.kind]
    kind = f"Max-{problem.parts}-Cut" if isinstance(problem, PartsModel) else kind
    if problem.degree > 2:
        kind = f"polynomial of degree {problem.degree} in {'spins' if problem.kind == 'ising' else 'bits'}"
    what = "cut" if kind.endswith("Cut") else "objective"
    facts = [
        ("instance", f"{result.instance}: {kind}, {result.variables} variables, {result.sense}imise"),
        (what, f"{result.objective}, verified, found after {result.time_to_best:.2f} s"),
    ]
    if not result.feasible:
        facts[1] = what, f"{result.objective}, of the least violating solution, which is NOT feasible"
    if problem.rows is not None:
        facts.append(("constraints", broken(result.violations) or f"all {len(problem.rows.names)} hold"))
        facts.append(("found by", {"highs": "HiGHS"}.get(str(result.found_by), str(result.found_by))))
    for name, other in ((_record_name(problem), result.best_known), ("bound", result.bound)):
        if other is not None:
            gap = f", {_gap(result.objective, other, result.sense)}" if result.feasible else ""
            facts.append((name, f"{other}{gap}"))
    if len(result.top) > 1 or result.all_optima:
        listed = ", ".join(str(objective) for objective, _ in result.top)
        listed += (
            "; proven the best" * result.top_proven + ", with every optimal solution" * result.all_optima
        )
        facts.append((f"top {len(result.top)}", listed))
    work = f"{result.rounds} rounds of {result.starts} starts, {_rates(result)}"
    ending = _ENDINGS.get(result.stop_reason, result.stop_reason)
    ending += ", and proven optimal" * (result.optimal and result.stop_reason != "optimal")
    facts.append(("device", _device(result.device)))
    facts.append(("search", f"{work}, seed {result.seed}"))
    facts.append(("stopped", f"{ending}, after {result.elapsed:.2f} s"))
    show_facts([*facts, *(("warning", message) for message in lost_messages)])


def show_statistics(result: "Result") -> None:
    headings = ("method", "kind", "seconds", "calls", "improvements")
    rows = [
        (row["name"], row["kind"], f"{row['seconds']:.3f}", row["calls"], row["improvements"])
        for row in result.statistics
    ]
    print()
    show_table(headings, rows)
