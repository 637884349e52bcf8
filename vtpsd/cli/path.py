"""`vtpsd path`."""

from importlib.util import find_spec
from pathlib import Path as File
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from vtpsd.cli import desk
from vtpsd.cli.options import ConfigOption, JsonOption, PlotOption, SetOption, print_json, settings
from vtpsd.config.paths import read_path, write_path
from vtpsd.path import Path
from vtpsd.tools.path_report import doubts

if TYPE_CHECKING:
    from vtpsd.tools.clearance import Clearance


def command(
    file: Annotated[File, typer.Argument(help="Columns x_m,y_m,heading_deg; see docs/files.md.")],
    harbour_file: desk.HarbourOption = None,
    output: Annotated[
        File | None, typer.Option(metavar="FILE", help="Write it in local metres and degrees.")
    ] = None,
    force: desk.ForceOption = False,
    config_file: ConfigOption = None,
    assignments: SetOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check and describe a path.

    It warns where the hull would touch the harbour. With --harbour, that also exits 1.
    """
    desk.check_outputs(plot, output, force)
    config = settings(config_file, assignments)
    path = read_path(file, config.site, desk.note)
    harbour = desk.harbour_for(config, harbour_file)
    warnings, clearance = list(doubts(path, config)), None
    if harbour and (harbour_file or find_spec("shapely")):
        from vtpsd.tools.clearance import least_clearance

        clearance = least_clearance(path, config.ship, harbour)
    elif harbour:
        desk.note(
            "the clearance is not checked; in the vtpsd checkout, run: pip install '.[tools]'"
        )
    name = harbour_file or config.site.harbour
    touches = clearance is not None and not clearance.distance_m
    refused = touches and harbour_file is not None
    if output and not refused:
        write_path(output, path)
    if clearance and touches:
        warnings.append(
            f"the hull touches an obstacle of {name} at {desk.pose_text(clearance.pose)}"
        )
    if plot:
        from vtpsd.tools.pictures import plot_path

        plot_path(path, config, harbour, clearance, plot)
    desk.warn(warnings)
    if as_json:
        print_json(path_json(path, clearance) | {"warnings": warnings})
    else:
        desk.print_rows(path_text(path, clearance, name))
        if output:
            print(f"\n{output} was not written." if refused else f"\nWrote {output}.")
    if refused:
        raise typer.Exit(1)


def path_json(path: Path, clearance: "Clearance | None") -> dict[str, object]:
    switch = path.switch_index
    return {
        "poses": len(path),
        "length_m": path.length_m,
        "start": desk.pose_json(path.pose(0)),
        "switching_point": desk.pose_json(path.pose(switch)) if switch else None,
        "berth": desk.pose_json(path.berth),
        "clearance_m": clearance.distance_m if clearance else None,
    }


def path_text(path: Path, clearance: "Clearance | None", harbour: File | str) -> dict[str, str]:
    legs, switch = np.diff(path.distance), path.switch_index
    rows = {
        "Poses": f"{len(path):,}"
        + (f", {legs.min():.2f} to {legs.max():.2f} m apart" if legs.size else ""),
        "Length": f"{path.length_m:.2f} m",
        "Start": desk.pose_text(path.pose(0)),
        "Switching point": "none: it is docking all the way",
        "Berth": desk.pose_text(path.berth),
    }
    if switch:
        to_go = path.length_m - path.distance[switch]
        rows["Switching point"] = f"{desk.pose_text(path.pose(switch))}; {to_go:.1f} m to go"
    if clearance:
        rows["Harbour"] = str(harbour)
        rows["Clearance"] = f"{clearance.distance_m:.2f} m, at {desk.pose_text(clearance.pose)}"
    return rows
