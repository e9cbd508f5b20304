"""The `seisapp` command."""

import importlib
import os
import sys
from typing import Annotated

import typer

from seisapp import __version__
from seisapp.cli import commands
from seisapp.model.discovery import module_names
from seisapp.model.errors import SeisappError


def main(arguments: list[str] | None = None) -> None:
    # Before numpy loads: on matrices this small, BLAS threads only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        _application(arguments[0] if arguments else "")(arguments, prog_name="seisapp")
    except SeisappError as error:
        print(f"seisapp: {error}", file=sys.stderr)
        sys.exit(1)


def _application(requested: str) -> typer.Typer:
    application = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    application.callback()(_root)
    modules = {name.rstrip("_").replace("_", "-"): name for name in module_names(commands)}
    # Importing only the command asked for keeps start-up short.
    for name in [requested] if requested in modules else modules:
        application.command(name)(importlib.import_module(f"{commands.__name__}.{modules[name]}").command)
    return application


def _show_version(asked: bool) -> None:
    if asked:
        print(f"seisapp {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """A workbench for hammer seismology."""
