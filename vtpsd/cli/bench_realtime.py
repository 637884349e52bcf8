"""`vtpsd bench realtime`."""

import sys
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table

from vtpsd.cli.interrupts import interrupt_once
from vtpsd.cli.options import ConfigOption, JsonOption, SetOption, print_json
from vtpsd.cli.progress import progress_bar
from vtpsd.config.load import parse_overrides
from vtpsd.config.shipped import EXAMPLE_CONFIG
from vtpsd.errors import InputError

if TYPE_CHECKING:
    from vtpsd.sim.bench.realtime_figures import Figure

_SHORTEST_S, _LONGEST_S = 2, 86400
_VERDICTS = {True: "[green]met", False: "[bold red]MISSED", None: ""}


def command(
    duration: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="With the client. The rest takes 30% as long again."),
    ] = 600.0,
    config: ConfigOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Time the real daemon on pseudo-terminals, with everything on, beside a bare timerfd loop.

    The simulated ship docks and holds while a client asks for the metrics, the console's state and
    the status, ten times a second. It then holds without the client, and sails a short and a long
    path in turn. Run it on a quiet computer. Exits 1 if a target is missed.
    """
    from vtpsd.sim.bench.realtime import measure
    from vtpsd.sim.bench.realtime_figures import figures
    from vtpsd.sim.trial import TrialError

    if not _SHORTEST_S <= duration <= _LONGEST_S:
        raise InputError(f"--duration {duration:g}: give {_SHORTEST_S} to {_LONGEST_S} seconds")
    file, overrides = config or EXAMPLE_CONFIG, parse_overrides(assignments or ())
    interrupt_once()
    try:
        with progress_bar("Timing") as progress:
            timings = measure(duration, file, overrides, progress)
    except TrialError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(1) from None

    results = figures(timings)
    met = all(figure.met is not False for figure in results)
    if as_json:
        about = {"met": met, "duration_s": duration, "real_time_priority": timings.real_time}
        print_json(about | {"figures": {figure.name: _as_dict(figure) for figure in results}})
    else:
        _print_table(results)
        priority = "real-time" if timings.real_time else "ordinary"
        print(f"The daemon and the bare loop ran at {priority} priority.")
    if not met:
        raise typer.Exit(1)


def _as_dict(figure: "Figure") -> dict[str, object]:
    return {key: getattr(figure, key) for key in ("value", "baseline", "ratio", "limit", "met")}


def _print_table(results: Sequence["Figure"]) -> None:
    numbers = (Column(name, justify="right") for name in ("vtpsd", "Beside", "Ratio", "Limit"))
    table = Table("", *numbers, "", box=box.SIMPLE_HEAD, pad_edge=False)
    for group, members in groupby(results, lambda figure: figure.group):
        table.add_row(group, style="bold")
        for figure in members:
            times = "" if figure.baseline is None else " x"
            table.add_row(
                f"  {figure.title}",
                f"{figure.value:z.3g}",
                "" if figure.baseline is None else f"{figure.baseline:.3g}",
                "" if figure.ratio is None else f"{figure.ratio:.2f} x",
                "" if figure.limit is None else f"{figure.limit:g}{times}",
                _VERDICTS[figure.met],
            )
    Console().print(table)
