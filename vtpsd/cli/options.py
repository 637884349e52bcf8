"""Options and output that commands share. Importing this is cheap."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vtpsd.config.shipped import EXAMPLE_CONFIG
from vtpsd.errors import InputError
from vtpsd.values import Pose

if TYPE_CHECKING:
    from vtpsd.config.schema import Config

ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The settings file.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a setting; repeatable."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as PNG, SVG or PDF.")
]


def settings(file: Path | None, assignments: list[str] | None) -> "Config":
    """The settings that `--config` and `--set` ask for: by default, the example ship's."""
    from vtpsd.config.load import load_config, parse_overrides

    return load_config(file or EXAMPLE_CONFIG, parse_overrides(assignments or ()))


def parse_pose(option: str, text: str) -> Pose:
    try:
        x, y, heading = (float(part) for part in text.split(","))
    except ValueError:
        x = y = heading = math.nan
    if not math.isfinite(x + y + heading):
        raise InputError(f"{option} {text}: write X,Y,HEADING_DEG, such as 2.5,0,90")
    return Pose(x, y, math.radians(heading))


def print_json(report: object) -> None:
    print(json.dumps(report, allow_nan=False))
