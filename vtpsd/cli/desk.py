"""What the commissioning commands share. Importing this is cheap."""

import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vtpsd.config.shipped import EXAMPLE_CONFIG
from vtpsd.values import Pose

if TYPE_CHECKING:
    from vtpsd.config.harbour import Harbour
    from vtpsd.config.schema import Config

SettingsOutputOption = Annotated[
    Path | None,
    typer.Option("--output", metavar="FILE", help="Write a copy of the settings, with the result."),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")]
HarbourOption = Annotated[
    Path | None,
    typer.Option("--harbour", metavar="FILE", help="CSV or GeoJSON; by default site.harbour."),
]


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def check_outputs(plot: Path | None, output: Path | None = None, force: bool = False) -> None:
    """Find a bad name or a missing extra before the work, and before either file is written."""
    if plot:
        from vtpsd.tools.drawing import check_picture_file

        check_picture_file(plot)
    if output:
        from vtpsd.tools.settings_file import check_free

        check_free(output, force)


def save_settings(
    source: Path | None,
    assignments: list[str] | None,
    output: Path,
    changes: Mapping[str, object],
    remark: str,
    force: bool,
) -> None:
    """Write the settings of `--config` and `--set`, with a tool's changes."""
    from vtpsd.config.load import parse_overrides
    from vtpsd.tools.settings_file import write_settings

    given = parse_overrides(assignments or ())
    write_settings(source or EXAMPLE_CONFIG, output, {**given, **changes}, remark, force)


def harbour_for(config: "Config", file: Path | None) -> "Harbour":
    """The obstacles of `--harbour`, or else those of the settings."""
    from vtpsd.config.harbour import read_harbour

    name = file or config.site.harbour
    return read_harbour(Path(name), config.site, note) if name else ()


def pose_json(pose: Pose) -> dict[str, float]:
    return {"x_m": pose.x, "y_m": pose.y, "heading_deg": math.degrees(pose.yaw) % 360}


def pose_text(pose: Pose) -> str:
    heading = round(math.degrees(pose.yaw), 1) % 360
    return f"x {pose.x:z.2f} m, y {pose.y:z.2f} m, heading {heading:.1f} deg"


def print_rows(rows: Mapping[str, str]) -> None:
    width = max(map(len, rows)) + 2
    for label, text in rows.items():
        print(f"{label:{width}}{text}")
