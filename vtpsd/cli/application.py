"""The command line as typer sees it, with only the chosen command's module imported."""

from collections.abc import Mapping
from importlib import import_module

import typer

from vtpsd.errors import InputError


def application(panels: Mapping[str, Mapping[str, str]], chosen: str) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",  # which reflows a docstring's paragraphs
    )
    app.callback()(_options)
    for panel, commands in panels.items():
        for name, summary in commands.items():
            command = import_module(f"vtpsd.cli.{name}").command if name == chosen else _listed
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name)
            else:
                app.command(name, short_help=summary, rich_help_panel=panel)(command)
    return app


def _listed() -> None:
    raise InputError("put the command first: vtpsd COMMAND [OPTIONS]")


def _version(wanted: bool) -> None:
    if wanted:
        print("vtpsd", import_module("importlib.metadata").version("vtpsd"))
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Show the version."),
) -> None:
    """Docks a ship with VecTwin rudders and holds it in place."""
