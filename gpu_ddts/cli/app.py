"""The list of commands."""

from collections.abc import Callable
from typing import Annotated

import typer

from . import bench, doctor, inspect, run
from .options import with_groups

_COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "evaluate": inspect.evaluate,
    "bound": inspect.bound,
    "verify": inspect.verify,
    "info": inspect.info,
    "list": inspect.list_instances,
    "export": inspect.export,
    "bench": bench.bench,
    "doctor": doctor.doctor,
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gpu-ddts {version('gpu-ddts')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Only here to hold the options of the program as a whole."""


def app_for(arguments: list[str]) -> typer.Typer:
    """With only the command that the arguments name, if any, since typer builds all the parsers at once."""
    app = typer.Typer(
        help="Max-Cut, QUBO and Ising by Diversification-Driven Tabu Search, on GPUs and CPUs.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in _COMMANDS.keys() & arguments[:1] or _COMMANDS:
        settings = {"ignore_unknown_options": name == "evaluate"}  # a solution may begin with -1
        app.command(name, context_settings=settings)(with_groups(_COMMANDS[name]))
    return app
