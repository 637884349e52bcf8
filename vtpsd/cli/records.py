"""Arguments of the commands that read a flight record."""

from pathlib import Path
from typing import Annotated

import typer

RecordArgument = Annotated[
    Path,
    typer.Argument(
        metavar="RECORD", help="Any file of a run, or a folder for its newest.", show_default=False
    ),
]
FromOption = Annotated[
    float, typer.Option("--from", metavar="SECONDS", help="Start this long after the first tick.")
]
ToOption = Annotated[
    float,
    typer.Option(
        "--to", metavar="SECONDS", help="End this long after the first tick.", show_default=False
    ),
]
