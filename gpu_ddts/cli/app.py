"""The list of commands."""

from typing import Annotated

import typer

from . import bench, doctor, inspect, run
from .options import with_groups

app = typer.Typer(
    help="Max-Cut, QUBO and Ising by Diversification-Driven Tabu Search, on GPUs and CPUs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gpu-ddts {version('gpu-ddts')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Only here to hold the options of the program as a whole."""


app.command("run")(with_groups(run.run))
app.command("evaluate", context_settings={"ignore_unknown_options": True})(with_groups(inspect.evaluate))
app.command("bound")(with_groups(inspect.bound))
app.command("info")(with_groups(inspect.info))
app.command("list")(inspect.list_instances)
app.command("export")(inspect.export)
app.command("bench")(with_groups(bench.bench))
app.command("doctor")(doctor.doctor)
